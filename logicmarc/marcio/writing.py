"""Records written out again, in UTF-8. What a form cannot hold is refused, never changed or dropped."""

import re
from collections.abc import Iterable, Sequence
from functools import cache
from typing import IO

from logicmarc.facts.build import control_number
from logicmarc.facts.field import Field
from logicmarc.marcio.forms import registry
from logicmarc.marcio.forms.writer import WriteError, Writer
from logicmarc.wording import Phrase, printable

__all__ = ["FORMS", "WriteError", "encode_record", "write_records"]

FORMS = registry.WRITTEN


def write_records(records: Iterable[Sequence[Field]], form: str, output: IO[bytes]) -> int:
    """Writes a whole file and returns the number of records. After a WriteError the file is incomplete."""
    writer = _writer(form)
    output.write(writer.start)
    count = 0
    for count, fields in enumerate(records, 1):
        output.write((writer.between if count > 1 else b"") + encode_record(fields, form, count))
    output.write(writer.end)
    return count


def encode_record(fields: Sequence[Field], form: str, ordinal: int = 1) -> bytes:
    """One record without what surrounds it in a file."""
    writer = _writer(form)
    try:
        _require_plain_structure(fields)
        return writer.encode(fields, ordinal)
    except WriteError as error:
        number = control_number(fields)
        name = f"{ordinal} ({printable(number)})" if number else ordinal
        refusal = Phrase("Record {name} cannot be written as {form}: {cause}.")
        raise WriteError(refusal.fill(name=name, form=writer.title, cause=error.phrase)) from None


@cache
def _writer(form: str) -> Writer:
    if form not in FORMS:
        raise WriteError(
            Phrase("Unknown form “{form}”. The forms are {forms}.").fill(form=form, forms=", ".join(FORMS))
        )
    writer: Writer = registry.module(form, "writer").WRITER
    return writer


def _require_plain_structure(fields: Sequence[Field]) -> None:
    if not fields:
        raise WriteError(Phrase("it has no fields"))
    for position, field in enumerate(fields):
        if not re.fullmatch(r"[0-9A-Za-z]{3}", field.tag) or field.tag == "000":
            raise WriteError(Phrase("{tag!r} is not a tag").fill(tag=field.tag))
        if field.tag == "LDR" and (position or field.text is None):
            raise WriteError(Phrase("a leader must be a control field, and the first"))
        marks = [field.ind1, field.ind2, *(code for code, _ in field.subfields)]
        if field.text is None and not all(mark and len(mark) == 1 and "!" <= mark <= "~" for mark in marks):
            raise WriteError(
                Phrase("field {tag} has an indicator or code that is not one ASCII character").fill(
                    tag=field.tag
                )
            )
