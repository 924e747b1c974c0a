"""A batch indexed by tag and code, from which any scan is cut without looking at the other rows."""

from collections.abc import Collection, Iterable
from typing import Any

import numpy as np
import pyarrow as pa

from logicmarc.engines.sql.access import Scan
from logicmarc.facts import arrays
from logicmarc.facts.arrays import Numbers, column_of, to_arrow, to_numpy
from logicmarc.facts.batch import POSITION_BITS, POSITION_MASK

Ranges = tuple[tuple[int, int], ...]

# Up to here, Python is done before Arrow's compute kernels have loaded.
_FEW_ROWS = 500


class Partition:
    """The fields or the subfields of a batch."""

    def __init__(self, table: pa.Table) -> None:
        self.table = table
        self._ranges: dict[str, dict[str | None, tuple[int, int]]] = {}
        self._columns: dict[str, Any] = {}
        if not table.num_rows:
            return
        self._f = to_numpy(table["f"])
        tags, keys = _numbered(table["tag"])
        codes, code_numbers = _numbered(table["code"]) if "code" in table.column_names else ([None], 0)
        self._labels = {"tag": tags, "code": codes}
        # NumPy sorts 16-bit keys by radix, in linear time.
        self._keys: Numbers = keys.astype(np.uint16 if len(tags) * len(codes) < 2**16 else np.int64)
        self._keys *= len(codes)
        np.add(self._keys, code_numbers, out=self._keys, casting="unsafe")
        self._order = np.argsort(self._keys, kind="stable").astype(np.int32)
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

    def places_in(self, records: Numbers, ranges: Ranges) -> Numbers:
        """Only the rows of these records are looked at, where that is less work."""
        first = self._f[0] >> POSITION_BITS
        if len(records) * len(self._f) > size_of(ranges) * ((self._f[-1] >> POSITION_BITS) - first + 1):
            places = self.places(ranges)
            return places[np.isin(self.records_at(places), records)]
        starts = np.unique(records) << POSITION_BITS
        low = np.searchsorted(self._f, starts)
        places = arrays.ranges(low, np.searchsorted(self._f, starts + POSITION_MASK, "right") - low)
        keys = self._keys.take(self._order.take([start for start, _ in ranges]))
        return places[np.isin(self._keys.take(places), keys)]

    def records_at(self, places: Numbers) -> Numbers:
        return self._f.take(places) >> POSITION_BITS

    def rows(self, places: Numbers, columns: Collection[str]) -> pa.Table:
        """Those of the engine's wide columns that are named, and always `r` and `f`."""
        f = self._f.take(places)
        made = {"r": to_arrow(f >> POSITION_BITS, pa.int64()), "f": to_arrow(f, pa.int64())}
        for name in self.table.column_names[1:]:
            if name in columns:
                made[name] = self._column(name, places)
        return pa.Table.from_arrays(list(made.values()), list(made))

    def _column(self, name: str, places: Numbers) -> pa.Array:
        if name not in self._columns:
            self._columns[name] = self._whole(name)
        whole = self._columns[name]
        if name in ("n", "occurrence"):
            return to_arrow(whole.take(places), pa.int64())
        if name in self._labels:
            keys, width = self._keys.take(places), len(self._labels["code"])
            places = keys // width if name == "tag" else keys % width
        if isinstance(whole, list):
            return column_of([whole[place] for place in places.tolist()], pa.string())
        return whole.take(to_arrow(places, pa.int32()))

    def _whole(self, name: str) -> Any:
        """The column in one piece, or its different values."""
        if name in ("n", "occurrence"):
            return to_numpy(self.table[name])
        if len(self.table) <= _FEW_ROWS:
            return self._labels.get(name) or self.table[name].to_pylist()
        if name in self._labels:
            return column_of(self._labels[name], pa.string())
        column = self.table[name]
        return column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()


def size_of(ranges: Ranges) -> int:
    return sum(end - start for start, end in ranges)


def _numbered(column: pa.ChunkedArray) -> tuple[list[Any], Numbers]:
    """The different values, and for each row the number of its own."""
    if len(column) <= _FEW_ROWS:
        numbers: dict[str, int] = {}
        rows = [numbers.setdefault(value, len(numbers)) for value in column.to_pylist()]
        return list(numbers), np.array(rows)
    chunks = column.dictionary_encode().chunks
    return chunks[-1].dictionary.to_pylist(), to_numpy(pa.chunked_array([chunk.indices for chunk in chunks]))
