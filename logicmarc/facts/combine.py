"""Joining, cutting and renumbering batches."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import TypeVar

import numpy as np
import pyarrow as pa

from logicmarc.facts.arrays import column_of, kernels, table_from, to_arrow, to_numpy
from logicmarc.facts.batch import FIELDS, POSITION_BITS, RECORDS, SUBFIELDS, Batch
from logicmarc.facts.tags import TagSelection

Item = TypeVar("Item")


def concatenate(batches: Iterable[Batch]) -> Batch:
    """One batch of several whose `r` already rises from each to the next."""
    parts = list(batches)
    return Batch(
        _joined([part.records for part in parts], RECORDS),
        _joined([part.fields for part in parts], FIELDS),
        _joined([part.subfields for part in parts], SUBFIELDS),
        [problem for part in parts for problem in part.problems],
        [deletion for part in parts for deletion in part.deletions],
        sum(part.input_bytes for part in parts),
    )


def compacted(batch: Batch) -> Batch:
    """The batch with each column copied into one piece."""
    return replace(
        batch,
        records=batch.records.combine_chunks(),
        fields=batch.fields.combine_chunks(),
        subfields=batch.subfields.combine_chunks(),
    )


def with_tags(batch: Batch, tags: TagSelection) -> Batch:
    """The batch as if only these tags had been read."""
    if tags is None:
        return batch
    wanted = column_of(sorted(tags), pa.string())
    fields, subfields = (t.filter(kernels().is_in(t["tag"], wanted)) for t in (batch.fields, batch.subfields))
    return replace(batch, fields=fields, subfields=subfields)


def interleaved(many: Batch, few: Batch) -> Batch:
    """The records of two batches that share no `r`, in order. Problems and deletions are left out."""
    if not len(few):
        return Batch(many.records, many.fields, many.subfields)
    rs = to_numpy(few.records["r"])
    runs = rs[np.append(True, np.diff(rs) > 1)]

    def merged(big: pa.Table, small: pa.Table, key: str, shift: int) -> pa.Table:
        cuts = [0, *np.searchsorted(to_numpy(big[key]), runs << shift).tolist(), len(big)]
        own = [*np.searchsorted(to_numpy(small[key]), runs << shift).tolist(), len(small)]
        parts = [big.slice(0, cuts[1])]
        for i in range(len(runs)):
            parts += [
                small.slice(own[i], own[i + 1] - own[i]),
                big.slice(cuts[i + 1], cuts[i + 2] - cuts[i + 1]),
            ]
        return pa.concat_tables(parts).combine_chunks()

    return Batch(
        merged(many.records, few.records, "r", 0),
        merged(many.fields, few.fields, "f", POSITION_BITS),
        merged(many.subfields, few.subfields, "f", POSITION_BITS),
    )


def renumbered(batch: Batch, offset: int) -> Batch:
    """The batch with `offset` added to every `r`."""
    return Batch(
        raised(batch.records, "r", offset),
        raised(batch.fields, "f", offset << POSITION_BITS),
        raised(batch.subfields, "f", offset << POSITION_BITS),
        [replace(problem, r=problem.r + offset) for problem in batch.problems],
        [replace(deletion, r=deletion.r + offset) for deletion in batch.deletions],
        batch.input_bytes,
    )


def raised(table: pa.Table, name: str, amount: int) -> pa.Table:
    """The table with `amount` added to one of its 64-bit columns."""
    if not amount:
        return table
    column = to_arrow(to_numpy(table[name]) + amount, pa.int64())
    return table.set_column(table.schema.get_field_index(name), name, column)


def sliced(batch: Batch, size: int) -> Iterator[Batch]:
    """Parts of at most `size` records, and always at least one. Each problem goes with its `r`."""
    if len(batch) <= size:
        yield batch
        return
    starts = to_numpy(batch.records["r"])[size::size]

    def bounds(keys: object, length: int, shift: int = 0) -> list[int]:
        return [0, *np.searchsorted(np.asarray(keys), starts << shift).tolist(), length]

    fields = bounds(to_numpy(batch.fields["f"]), len(batch.fields), POSITION_BITS)
    subfields = bounds(to_numpy(batch.subfields["f"]), len(batch.subfields), POSITION_BITS)
    problems = bounds([problem.r for problem in batch.problems], len(batch.problems))
    deletions = bounds([deletion.r for deletion in batch.deletions], len(batch.deletions))
    for i, first in enumerate(range(0, len(batch), size)):
        last = min(first + size, len(batch))
        yield Batch(
            batch.records.slice(first, size),
            batch.fields.slice(fields[i], fields[i + 1] - fields[i]),
            batch.subfields.slice(subfields[i], subfields[i + 1] - subfields[i]),
            batch.problems[problems[i] : problems[i + 1]],
            batch.deletions[deletions[i] : deletions[i + 1]],
            batch.input_bytes * last // len(batch) - batch.input_bytes * first // len(batch),
        )


def from_record(batch: Batch, r: int) -> Batch:
    """The batch without what comes before this record."""

    def rest(table: pa.Table, key: str, first: int) -> pa.Table:
        return table.slice(int(np.searchsorted(to_numpy(table[key]), first)))

    return replace(
        batch,
        records=rest(batch.records, "r", r),
        fields=rest(batch.fields, "f", r << POSITION_BITS),
        subfields=rest(batch.subfields, "f", r << POSITION_BITS),
        problems=[problem for problem in batch.problems if problem.r >= r],
    )


def _joined(tables: list[pa.Table], schema: pa.Schema) -> pa.Table:
    filled = [table for table in tables if len(table)]
    if filled:
        return pa.concat_tables(filled)
    return table_from([], schema)


def drained(items: list[Item]) -> Iterator[Item]:
    """Empties the list, so that each item is let go once it has been used."""
    items.reverse()
    while items:
        yield items.pop()
