"""Avram schemas as rule sets."""

from logicmarc.language.avram.rules import rules_from_avram

__all__ = ["rules_from_avram"]
