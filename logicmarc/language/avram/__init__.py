"""Avram schemas as rule sets."""

from logicmarc.language.avram.rules import rules_from_avram

# A table of these that a schema leaves empty is not missing: the schema has no such constraint.
FILLED_LIBRARIES = ("avram/tables", "lib/avram", "lib/schema")

__all__ = ["FILLED_LIBRARIES", "rules_from_avram"]
