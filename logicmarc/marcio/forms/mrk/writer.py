"""Writes MarcEdit's text."""

import re
from collections.abc import Sequence

from logicmarc.facts.field import Field
from logicmarc.marcio.forms.mrk.reader import FORM
from logicmarc.marcio.forms.writer import Writer, indicators, read_back
from logicmarc.wording import Phrase

_MNEMONICS = str.maketrans({"$": "{dollar}", "{": "{lcub}", "}": "{rcub}", "\\": "{bsol}"})


def encode(fields: Sequence[Field], ordinal: int) -> bytes:
    def escaped(text: str) -> str:
        return re.sub(r"&(?=#x)", "&#x0026;", text.translate(_MNEMONICS))

    def line(field: Field) -> str:
        if field.text is None:
            text = indicators(field, "\\") + "".join(
                f"${code}{escaped(text)}" for code, text in field.subfields
            )
        else:
            text = field.text if field.tag == "LDR" else escaped(field.text).replace(" ", "\\")
        return f"={field.tag}  {text}\n"

    return read_back("".join(map(line, fields)), fields, FORM) + b"\n"


WRITER = Writer(Phrase("MarcEdit text"), encode)
