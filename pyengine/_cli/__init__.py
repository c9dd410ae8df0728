"""The command line: it reads arguments and calls the runner or a function."""
