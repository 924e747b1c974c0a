"""Records written anew, in UTF-8, where their bytes cannot be copied."""

from collections.abc import Iterable
from typing import IO

import pyarrow.compute as pc

from logicmarc.facts.batch import POSITION_BITS, Batch
from logicmarc.facts.field import Field
from logicmarc.features.fix.edits import Placed
from logicmarc.features.fix.rewriting.rereading import Rereading
from logicmarc.features.fix.rewriting.spellings import respelt
from logicmarc.marcio.spelling import LEADER_LENGTH
from logicmarc.marcio.writing import write_records
from logicmarc.wording import Phrase

LEFT_OUT = Phrase("{place} is not in the output. {cause}")
_NO_SYSTEM_NUMBERS = Phrase(
    "Aleph's system numbers are no part of MARC records, and this form does not keep them."
)
_NEW_SYSTEM_NUMBERS = Phrase(
    "Aleph's system numbers are made up, except where the 001 has nine digits. Do not update records by them."
)
_NO_ATTRIBUTES = Phrase(
    "The XML attributes `id` and `type` are no part of MARC records, and --to does not keep them."
)
NOT_CONVERTIBLE = Phrase("It has bytes that cannot be decoded, and another form could only garble them.")
NAME_A_FORM = Phrase("this input cannot be written in its own form; choose one with --to: {forms}")


def convert(records: Iterable[list[Field]], form: str, out: IO[bytes], rereading: Rereading) -> list[Phrase]:
    """Gives what the user must know of the conversion."""
    write_records(map(_marked_as_unicode, records), form, out)
    remarks = [_NEW_SYSTEM_NUMBERS] if form == "aleph" else [_NO_SYSTEM_NUMBERS] * rereading.met_aleph
    return remarks + [_NO_ATTRIBUTES] * rereading.met_attributes


def as_spelt(fields: list[Field], spelt: list[Field]) -> list[Field]:
    """An unchanged record, given what `Rereading` has of it."""
    return respelt(fields, [Placed(field, n) for n, field in enumerate(fields)], spelt) if spelt else fields


class BadBytes:
    """Finds the records that have bytes which cannot be decoded. It must see every batch."""

    def __init__(self) -> None:
        self._files: set[str] = set()  # whose encoding is unknown

    def records(self, batch: Batch) -> set[int]:
        encodings = [p for p in batch.problems if p.check == "input-encoding" and p.severity != "note"]
        self._files |= {problem.file for problem in encodings if not problem.recovered}
        return _with_bad_bytes(batch, self._files)


def _marked_as_unicode(fields: list[Field]) -> list[Field]:
    """Another form is written in UTF-8, and a leader that still said MARC-8 would garble it on import."""
    leader = fields[0].text if fields and fields[0].tag == "LDR" else None
    if leader is None or len(leader) != LEADER_LENGTH:
        return fields
    return [fields[0]._replace(text=f"{leader[:9]}a{leader[10:]}"), *fields[1:]]


def _with_bad_bytes(batch: Batch, suspect_files: set[str]) -> set[int]:
    """The reader shows a bad byte as U+FFFD, which a whole record may also hold as a character."""
    suspects = {p.r for p in batch.problems if p.recovered and p.severity != "note"}
    if suspect_files:
        names = zip(batch.records["r"].to_pylist(), batch.records["file"].to_pylist(), strict=True)
        suspects |= {r for r, file in names if file in suspect_files}
    if not suspects:
        return suspects
    texts = [(batch.fields, ("text", "ind1", "ind2")), (batch.subfields, ("text", "code"))]
    found = (
        table["f"].filter(pc.match_substring(table[name], "\ufffd"))
        for table, names in texts
        for name in names
    )
    return suspects & {f >> POSITION_BITS for keys in found for f in keys.to_pylist()}
