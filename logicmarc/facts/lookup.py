"""From a batch back to plain Python values."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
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


def rows_of_records(keys: Numbers, rs: Sequence[int]) -> tuple[Numbers, Numbers]:
    """Among rising keys of fields: the rows of these records, and how many each has."""
    wanted = np.array(rs, np.int64)
    starts, ends = (np.searchsorted(keys, r << POSITION_BITS) for r in (wanted, wanted + 1))
    return ranges(starts, ends - starts), ends - starts


def whole_records(batch: Batch, rs: Sequence[int]) -> dict[int, list[Field]]:
    keys = to_numpy(batch.fields["f"])
    rows, _ = rows_of_records(keys, rs)
    records: dict[int, list[Field]] = {}
    for f, field in fields_at(batch, keys[rows].tolist()).items():
        records.setdefault(f >> POSITION_BITS, []).append(field)
    return records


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
    pairs = tuple(zip(*values_at(batch.subfields, ["code", "text"], ranges(firsts, counts)), strict=True))
    subfields = [pairs[start:end] for start, end in pairwise([0, *np.cumsum(counts).tolist()])]
    heads = values_at(batch.fields, ["tag", "text", "ind1", "ind2"], rows)
    return list(map(Field._make, zip(*heads, subfields, strict=True)))


def values_at(table: pa.Table, names: Sequence[str], rows: Numbers) -> list[list[Any]]:
    """These columns at these rows, which never fall. Chunk by chunk, as Arrow would join the chunks first."""
    columns: list[list[Any]] = [[] for _ in names]
    start = 0
    for chunk in table.select(names).to_batches():
        low, high = np.searchsorted(rows, [start, start + len(chunk)])
        inside = rows[low:high] - start
        start += len(chunk)
        for values, column in zip(columns, chunk.columns, strict=True) if len(inside) else ():
            if len(table) - len(rows) <= _LONGEST_GAP:
                values += map(column.to_pylist().__getitem__, inside.tolist())
            else:
                values += column.take(to_arrow(inside, pa.int64())).to_pylist()
    return columns
