"""Reading and writing users' files. Nothing here depends on the solvers."""
