"""Findings as one self-contained page."""

from logicmarc.reports.html.page import write_html

__all__ = ["write_html"]
