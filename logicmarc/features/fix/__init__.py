"""Fixes: from the rows of their rules to changed records, and from those to a file. See docs/fixes.md."""
