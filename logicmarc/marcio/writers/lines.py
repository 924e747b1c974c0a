"""The forms that have a field to a line. They escape little or nothing, so each record is read back."""

import re
from collections.abc import Sequence
from itertools import zip_longest

from logicmarc.facts.field import BLANK, Field
from logicmarc.marcio.forms import aleph, lines, mrk
from logicmarc.marcio.forms.form import Form
from logicmarc.marcio.settle import settle
from logicmarc.marcio.spelling import FIXED_TAGS
from logicmarc.marcio.writers.refusal import WriteError, forbid

_MNEMONICS = str.maketrans({"$": "{dollar}", "{": "{lcub}", "}": "{rcub}", "\\": "{bsol}"})


def aleph_sequential(fields: Sequence[Field], number: int) -> bytes:
    def line(field: Field) -> str:
        if field.text is None:
            text = "".join(f"$${code}{text}" for code, text in field.subfields)
        else:
            text = field.text.replace(" ", "^") if field.tag in FIXED_TAGS else field.text
        return f"{number:09} {field.tag}{_marks(field, ' '):2} L {text}\n"

    return _verified("".join(map(line, fields)), fields, aleph.FORM)


def marcedit(fields: Sequence[Field]) -> bytes:
    def escaped(text: str) -> str:
        return re.sub(r"&(?=#x)", "&#x0026;", text.translate(_MNEMONICS))

    def line(field: Field) -> str:
        if field.text is None:
            text = _marks(field, "\\") + "".join(f"${code}{escaped(text)}" for code, text in field.subfields)
        else:
            text = field.text if field.tag == "LDR" else escaped(field.text).replace(" ", "\\")
        return f"={field.tag}  {text}\n"

    return _verified("".join(map(line, fields)), fields, mrk.FORM) + b"\n"


def line_notation(fields: Sequence[Field]) -> bytes:
    def line(field: Field) -> str:
        subfields = tuple((code, text.replace("$", "{dollar}")) for code, text in field.subfields)
        if field.text is not None and field.tag in FIXED_TAGS:
            field = field._replace(text=field.text.replace(" ", BLANK))
        return f"{field._replace(subfields=subfields)}\n"

    return _verified("".join(map(line, fields)), fields, lines.FORM) + b"\n"


def _marks(field: Field, blank: str) -> str:
    return f"{field.ind1 or ''}{field.ind2 or ''}".replace(BLANK, blank)


def _verified(text: str, fields: Sequence[Field], form: Form) -> bytes:
    forbid(fields, "\n\r\x1d-\x1f")
    raw = text.encode()
    (draft,) = form.drafts(raw, "utf-8")
    for written, read in zip_longest(fields, settle(draft) or []):
        if written != read:
            change = f"would be read back as “{read}”" if read else "would be lost"
            raise WriteError(f"field {(written or read).tag} {change}")
    return raw
