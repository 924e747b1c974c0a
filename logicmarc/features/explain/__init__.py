"""Finds out, after the fact, how a rule came to hold or to fail. Checking itself records nothing for this."""
