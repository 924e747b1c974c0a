"""The command line: a thin layer over the API, one command a file."""
