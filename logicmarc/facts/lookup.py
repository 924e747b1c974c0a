"""From a batch back to plain Python values."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from logicmarc.facts.arrays import Numbers, ranges, to_arrow, to_numpy
from logicmarc.facts.batch import POSITION_BITS, Batch
from logicmarc.facts.combine import sliced
from logicmarc.facts.field import Field

_RECORDS_AT_ONCE = 1000
_LONGEST_GAP = 200  # rows that cost less to convert than loading Arrow's compute kernels


def fields_at(batch: Batch, fs: Sequence[int]) -> dict[int, Field]:
    """The fields with these keys. A key that is no field of the batch, such as a record's, is left out."""
    keys = to_numpy(batch.fields["f"])
    wanted = np.array(sorted(set(fs)), np.int64)
    rows = np.searchsorted(keys, wanted)
    inside = rows < len(keys)
    rows = rows[inside][keys[rows[inside]] == wanted[inside]]
    return dict(zip(keys[rows].tolist(), _fields(batch, rows, keys[rows]), strict=True))


def records_of(batch: Batch) -> Iterator[list[Field]]:
    """One list of fields for each row of `batch.records`."""
    for part in sliced(batch, _RECORDS_AT_ONCE):
        keys = to_numpy(part.fields["f"])
        fields = _fields(part, np.arange(len(keys)), keys)
        start = 0
        for end in np.searchsorted(keys >> POSITION_BITS, to_numpy(part.records["r"]), "right").tolist():
            yield fields[start:end]
            start = end


def _fields(batch: Batch, rows: Numbers, keys: Numbers) -> list[Field]:
    owners = to_numpy(batch.subfields["f"])
    firsts = np.searchsorted(owners, keys)
    counts = np.searchsorted(owners, keys, "right") - firsts
    subfields = tuple(values_at(batch.subfields.select(["code", "text"]), ranges(firsts, counts)))
    heads = values_at(batch.fields.select(["tag", "text", "ind1", "ind2"]), rows)
    return [
        Field(tag, text, ind1, ind2, subfields[end - count : end])
        for (tag, text, ind1, ind2), end, count in zip(
            heads, np.cumsum(counts).tolist(), counts.tolist(), strict=True
        )
    ]


def values_at(table: pa.Table, rows: Numbers) -> list[tuple[Any, ...]]:
    """The given rows, which rise. They are taken chunk by chunk, as Arrow would join the chunks first."""
    values: list[tuple[Any, ...]] = []
    start = 0
    for chunk in table.to_batches():
        low, high = np.searchsorted(rows, [start, start + len(chunk)])
        inside = rows[low:high] - start
        start += len(chunk)
        if not len(inside):
            continue
        if len(table) - len(rows) <= _LONGEST_GAP:
            every = list(zip(*(column.to_pylist() for column in chunk.columns), strict=True))
            values += [every[row] for row in inside.tolist()]
        else:
            taken = chunk.take(to_arrow(inside, pa.int64()))
            values += zip(*(column.to_pylist() for column in taken.columns), strict=True)
    return values
