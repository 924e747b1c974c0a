"""What the writer of a form has to provide, and how it refuses what the form cannot hold."""

import re
from collections.abc import Callable, Sequence
from itertools import zip_longest
from typing import NamedTuple

from logicmarc.errors import LogicMarcError
from logicmarc.facts.field import BLANK, Field
from logicmarc.marcio.forms.form import Form
from logicmarc.marcio.normalise import normalise
from logicmarc.marcio.spelling import nfc
from logicmarc.wording import Phrase, printable


class Writer(NamedTuple):
    title: Phrase | str
    encode: Callable[[Sequence[Field], int], bytes]  # a record, given its ordinal
    start: bytes = b""
    between: bytes = b""
    end: bytes = b""


class WriteError(LogicMarcError):
    """A record cannot be written in the form that was asked for."""


def forbid(fields: Sequence[Field], characters: str) -> None:
    """`characters` is the inside of a character class. Lone surrogates are always forbidden."""
    pattern = re.compile(f"[{characters}\ud800-\udfff]")
    for field in fields:
        if found := pattern.search(str(field)):
            raise WriteError(
                Phrase("field {tag} holds the character U+{code:04X}").fill(tag=field.tag, code=ord(found[0]))
            )


def indicators(field: Field, blank: str) -> str:
    return f"{field.ind1 or ''}{field.ind2 or ''}".replace(BLANK, blank)


def read_back(text: str, fields: Sequence[Field], form: Form) -> bytes:
    """For the forms that have a field to a line, which escape little or nothing."""
    forbid(fields, "\n\r\x1d-\x1f")
    raw = text.encode()
    (draft,) = form.drafts(raw, "utf-8")
    for written, read in zip_longest(fields, normalise(draft) or []):
        if written != read and (written is None or _composed(written) != read):
            change = (
                Phrase("would be read back as “{read}”").fill(read=printable(str(read)))
                if read
                else Phrase("would be lost")
            )
            raise WriteError(Phrase("field {tag} {change}").fill(tag=(written or read).tag, change=change))
    return raw


def _composed(field: Field) -> Field:
    subfields = tuple((code, nfc(text)) for code, text in field.subfields)
    return field._replace(text=field.text and nfc(field.text), subfields=subfields)


def leader_of(fields: Sequence[Field]) -> str | None:
    return fields[0].text if fields[0].tag == "LDR" else None
