"""MARCXML as a string in JSON."""
