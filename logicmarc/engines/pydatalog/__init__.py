"""The pyDatalog engine."""
