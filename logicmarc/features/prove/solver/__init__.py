"""Proves that no record has some property. Only this folder needs Z3."""
