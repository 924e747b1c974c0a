"""Lints: warnings about what is allowed in rules, but probably not meant.

They are part of the plan, but for those of `format.py`, whose tables need an engine.
"""
