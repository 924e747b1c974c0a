"""From a program to a plan: one pass a file, listed in passes.py."""
