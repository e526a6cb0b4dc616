"""Heavy work, run in other processes so that pages stay quick and Cancel is immediate."""
