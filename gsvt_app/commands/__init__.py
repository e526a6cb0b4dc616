"""One module for each `gsvt` command, with a `run(options)`."""
