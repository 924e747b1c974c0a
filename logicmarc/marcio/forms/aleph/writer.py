"""Writes Aleph sequential."""

import re
from collections.abc import Sequence

from logicmarc.facts.build import control_number
from logicmarc.facts.field import Field
from logicmarc.marcio.forms.aleph.reader import FORM
from logicmarc.marcio.forms.writer import Writer, indicators, read_back
from logicmarc.marcio.spelling import FIXED_TAGS

FIELD_BYTES = 2000  # the most that Aleph holds in one line


def encode(fields: Sequence[Field], ordinal: int) -> bytes:
    """The system number is the 001 where that has nine digits, and otherwise the ordinal."""
    own = control_number(fields) or ""
    number = int(own) if re.fullmatch("[0-9]{9}", own) else ordinal

    def line(field: Field) -> str:
        if field.text is None:
            text = "".join(f"$${code}{text}" for code, text in field.subfields)
        else:
            text = field.text.replace(" ", "^") if field.tag in FIXED_TAGS else field.text
        start = f"{number:09} {field.tag}{indicators(field, ' '):2} L "
        return "".join(f"{start}{part}\n" for part in (split_field(text) if field.subfields else [text]))

    return read_back("".join(map(line, fields)), fields, FORM)


def split_field(text: str) -> list[str]:
    """The subfields of a long field in several lines, cut between subfields or at a space.

    A word that is longer than a line stays whole, since a cut in it would be read back as a space.
    """
    if _size(text) <= FIELD_BYTES:
        return [text]
    lines = [""]
    for subfield in re.split(r"(?=\$\$[!-#%-~])", text)[1:]:
        first, *words = subfield.split(" ")
        if lines[-1] and _size(lines[-1] + subfield) >= FIELD_BYTES:
            lines[-1] += "^" * lines[-1].endswith("^")  # one caret at a cut is not text
            lines.append("$$9^")
        lines[-1] += first
        for word in words:
            if _size(f"{lines[-1]} {word}") < FIELD_BYTES:
                lines[-1] += f" {word}"
            else:
                lines[-1] += "^"
                lines.append(f"$$9^^{subfield[:3]}{word}")
    return lines


def _size(text: str) -> int:
    return len(text.encode(errors="replace"))


WRITER = Writer("Aleph sequential", encode)
