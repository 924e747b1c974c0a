"""Writes Aleph sequential."""

import re
from collections.abc import Sequence

from logicmarc.facts.build import control_number
from logicmarc.facts.field import Field
from logicmarc.marcio.forms.aleph.reader import FORM
from logicmarc.marcio.forms.writer import Writer, indicators, read_back
from logicmarc.marcio.spelling import FIXED_TAGS


def encode(fields: Sequence[Field], ordinal: int) -> bytes:
    """The system number is the 001 where that has nine digits, and otherwise the ordinal."""
    own = control_number(fields) or ""
    number = int(own) if re.fullmatch("[0-9]{9}", own) else ordinal

    def line(field: Field) -> str:
        if field.text is None:
            text = "".join(f"$${code}{text}" for code, text in field.subfields)
        else:
            text = field.text.replace(" ", "^") if field.tag in FIXED_TAGS else field.text
        return f"{number:09} {field.tag}{indicators(field, ' '):2} L {text}\n"

    return read_back("".join(map(line, fields)), fields, FORM)


WRITER = Writer("Aleph sequential", encode)
