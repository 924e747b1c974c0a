"""Looks for a record with some property. It only guesses; the engine judges."""
