"""Writes the handbook's line notation."""

from collections.abc import Sequence

from logicmarc.facts.field import BLANK, Field
from logicmarc.marcio.forms.line.reader import FORM
from logicmarc.marcio.forms.writer import Writer, read_back
from logicmarc.marcio.spelling import FIXED_TAGS
from logicmarc.wording import Phrase


def encode(fields: Sequence[Field], ordinal: int) -> bytes:
    def line(field: Field) -> str:
        subfields = tuple((code, text.replace("$", "{dollar}")) for code, text in field.subfields)
        if field.text is not None and field.tag in FIXED_TAGS:
            field = field._replace(text=field.text.replace(" ", BLANK))
        return f"{field._replace(subfields=subfields)}\n"

    return read_back("".join(map(line, fields)), fields, FORM) + b"\n"


WRITER = Writer(Phrase("line notation"), encode)
