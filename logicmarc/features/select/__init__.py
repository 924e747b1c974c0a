"""`select` and `check --flagged`: some records of the input, written as they came."""
