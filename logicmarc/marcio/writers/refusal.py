"""What a form cannot hold."""

import re
from collections.abc import Sequence

from logicmarc.errors import LogicMarcError
from logicmarc.facts.field import Field


class WriteError(LogicMarcError):
    """A record cannot be written in the form that was asked for."""


def require_plain_structure(fields: Sequence[Field]) -> None:
    if not fields:
        raise WriteError("it has no fields")
    for position, field in enumerate(fields):
        if not re.fullmatch(r"[0-9A-Za-z]{3}", field.tag) or field.tag == "000":
            raise WriteError(f"{field.tag!r} is not a tag")
        if field.tag == "LDR" and (position or field.text is None):
            raise WriteError("a leader must be a control field, and the first")
        marks = [field.ind1, field.ind2, *(code for code, _ in field.subfields)]
        if field.text is None and not all(mark and len(mark) == 1 and "!" <= mark <= "~" for mark in marks):
            raise WriteError(f"field {field.tag} has an indicator or code that is not one ASCII character")


def forbid(fields: Sequence[Field], characters: str) -> None:
    """`characters` is the inside of a character class. Lone surrogates are always forbidden."""
    pattern = re.compile(f"[{characters}\ud800-\udfff]")
    for field in fields:
        if found := pattern.search(str(field)):
            raise WriteError(f"field {field.tag} holds the character U+{ord(found[0]):04X}")
