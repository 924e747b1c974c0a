"""A batch indexed by tag and code, from which any scan is cut without looking at the other rows."""

from collections.abc import Collection, Iterable

import numpy as np
import pyarrow as pa

from logicmarc.engines.sql.access import Scan
from logicmarc.facts.arrays import Numbers, to_arrow, to_numpy
from logicmarc.facts.batch import POSITION_BITS

Ranges = tuple[tuple[int, int], ...]


class Partition:
    """The fields or the subfields of a batch."""

    def __init__(self, table: pa.Table) -> None:
        self._table = table
        self._ranges: dict[str, dict[str | None, tuple[int, int]]] = {}
        self._columns: dict[str, pa.Array] = {}
        if not table.num_rows:
            return
        self._f = to_numpy(table["f"])
        self._tags, keys = _numbered(table["tag"])
        self._codes, code_numbers = (
            _numbered(table["code"]) if "code" in table.column_names else (pa.nulls(1), 0)
        )
        tags, codes = self._tags.to_pylist(), self._codes.to_pylist()
        # NumPy sorts 16-bit keys by radix, in linear time.
        self._keys: Numbers = keys.astype(np.uint16 if len(tags) * len(codes) < 2**16 else np.int64)
        self._keys *= len(codes)
        np.add(self._keys, code_numbers, out=self._keys, casting="unsafe")
        self._order = np.argsort(self._keys, kind="stable")
        counts = np.bincount(self._keys)
        ends = np.cumsum(counts)
        for key in np.flatnonzero(counts).tolist():
            tag, code = divmod(key, len(codes))
            self._ranges.setdefault(tags[tag], {})[codes[code]] = int(ends[key] - counts[key]), int(ends[key])

    def ranges(self, scan: Scan) -> Ranges:
        """Where the scan's rows lie; scans that differ only in what the batch lacks get the same."""
        tags: Iterable[str] = self._ranges if scan.tags is None else scan.tags & self._ranges.keys()
        pairs = (pair for tag in tags for pair in self._ranges[tag].items())
        return tuple(sorted(found for code, found in pairs if scan.codes is None or code in scan.codes))

    def places(self, ranges: Ranges) -> Numbers:
        return np.concatenate([self._order[start:end] for start, end in ranges])

    def records_at(self, places: Numbers) -> Numbers:
        return self._f[places] >> POSITION_BITS

    def rows(self, places: Numbers, columns: Collection[str]) -> pa.Table:
        """Those of the engine's wide columns that are named, and always `r` and `f`."""
        f, indices = self._f[places], to_arrow(places, pa.int64())
        made = {"r": to_arrow(f >> POSITION_BITS, pa.int64()), "f": to_arrow(f, pa.int64())}
        for name in self._table.column_names[1:]:
            if name in columns:
                made[name] = self._column(name, places, indices)
        return pa.Table.from_arrays(list(made.values()), list(made))

    def _column(self, name: str, places: Numbers, indices: pa.Array) -> pa.Array:
        if name in ("tag", "code"):
            numbers = np.divmod(self._keys[places], len(self._codes))[name == "code"]
            return (self._tags if name == "tag" else self._codes).take(to_arrow(numbers, pa.int32()))
        if name not in self._columns:  # taking from a column in pieces would join them every time
            self._columns[name] = self._table[name].combine_chunks()
        taken = self._columns[name].take(indices)
        return taken.cast(pa.int64()) if name == "n" else taken


def size_of(ranges: Ranges) -> int:
    return sum(end - start for start, end in ranges)


def _numbered(column: pa.ChunkedArray) -> tuple[pa.Array, Numbers]:
    """The different values, and for each row the number of its own."""
    chunks = column.dictionary_encode().chunks
    return chunks[-1].dictionary, to_numpy(pa.chunked_array([chunk.indices for chunk in chunks]))
