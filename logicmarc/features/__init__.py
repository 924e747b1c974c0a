"""One folder for each thing that is done with rules besides checking and querying, each with its own report."""
