"""Runs the rules that stay within a record on a batch's own columns, with NumPy and Arrow."""
