"""Compares rule sets, by their logic and by what they find."""
