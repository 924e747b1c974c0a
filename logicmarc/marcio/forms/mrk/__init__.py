"""MarcEdit's text."""
