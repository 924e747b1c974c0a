"""Batches from records that are plain Python values."""

from collections.abc import Iterable, Sequence
from typing import Any

from logicmarc.facts.arrays import table_from
from logicmarc.facts.batch import FIELDS, POSITION_BITS, RECORDS, SUBFIELDS, Batch
from logicmarc.facts.field import Field
from logicmarc.facts.tags import TagSelection


def batch_of(records: Iterable[Sequence[Field]], file: str = "<records>") -> Batch:
    """The records exactly as given, with `r` from 0."""
    builder = BatchBuilder(file)
    for r, fields in enumerate(records):
        builder.add(fields, r, r + 1)
    return builder.batch()


def control_number(fields: Iterable[Field]) -> str | None:
    return next((field.text for field in fields if field.tag == "001"), None)


class BatchBuilder:
    def __init__(self, file: str, tags: TagSelection = None) -> None:
        self._file = file
        self._tags = tags
        self._records: list[tuple[Any, ...]] = []
        self._fields: list[tuple[Any, ...]] = []
        self._subfields: list[tuple[Any, ...]] = []

    def add(self, fields: Sequence[Field], r: int, ordinal: int, oai_id: str | None = None) -> None:
        self._records.append((r, self._file, ordinal, control_number(fields), oai_id))
        seen: dict[str, int] = {}
        for f, (tag, text, ind1, ind2, subfields) in enumerate(fields, (r << POSITION_BITS) + 1):
            if self._tags is None or tag in self._tags:
                seen[tag] = occurrence = seen.get(tag, 0) + 1
                self._fields.append((f, tag, occurrence, ind1, ind2, text))
                self._subfields += [(f, tag, n, *subfield) for n, subfield in enumerate(subfields, 1)]

    def batch(self) -> Batch:
        return Batch(
            table_from(self._records, RECORDS),
            table_from(self._fields, FIELDS),
            table_from(self._subfields, SUBFIELDS),
        )
