"""A batch sorted by tag and code, so that any scan is a few slices of it."""

from collections.abc import Iterable

import numpy as np
import pyarrow as pa

from logicmarc.engines.sql.access import Scan


class Partition:
    """The fields or the subfields of a batch."""

    def __init__(self, table: pa.Table) -> None:
        self._table = table = table.combine_chunks()
        self._ranges: dict[str, dict[str | None, tuple[int, int]]] = {}
        self._order = np.empty(0, np.intp)
        if not table.num_rows:
            return
        tags, keys = _numbered(table["tag"])
        codes: list[str | None] = [None]
        if "code" in table.column_names:
            codes, code_numbers = _numbered(table["code"])
            keys = keys * len(codes) + code_numbers
        # NumPy sorts 16-bit keys by radix, in linear time.
        self._order = np.argsort(
            keys.astype(np.uint16) if len(tags) * len(codes) < 2**16 else keys, kind="stable"
        )
        counts = np.bincount(keys)
        ends = np.cumsum(counts)
        for key in np.flatnonzero(counts).tolist():
            tag, code = divmod(key, len(codes))
            self._ranges.setdefault(tags[tag], {})[codes[code]] = int(ends[key] - counts[key]), int(ends[key])

    def ranges(self, scan: Scan) -> tuple[tuple[int, int], ...]:
        """Where the scan's rows lie; scans that differ only in what the batch lacks get the same."""
        tags: Iterable[str] = self._ranges if scan.tags is None else scan.tags & self._ranges.keys()
        pairs = (pair for tag in tags for pair in self._ranges[tag].items())
        return tuple(sorted(found for code, found in pairs if scan.codes is None or code in scan.codes))

    def rows(self, ranges: tuple[tuple[int, int], ...]) -> pa.Table:
        if sum(end - start for start, end in ranges) == self._table.num_rows:
            return self._table
        return self._table.take(np.concatenate([self._order[start:end] for start, end in ranges]))


def _numbered(column: pa.ChunkedArray) -> tuple[list[str], np.ndarray]:
    encoded = column.combine_chunks().dictionary_encode()
    return encoded.dictionary.to_pylist(), encoded.indices.to_numpy()
