"""Runs a plan over the input, on threads, in worker processes or on Spark."""
