"""MARC in JSON."""
