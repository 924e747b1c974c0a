"""Rows indexed by tag and code, so that those of a few tags are found without looking at the others."""

from collections.abc import Collection, Iterable, Sequence

import numpy as np

from logicmarc.facts.arrays import Numbers
from logicmarc.facts.tags import TagSelection

Ranges = tuple[tuple[int, int], ...]


class Partition:
    """The fields or the subfields of a batch, each with the number of its tag and of its code."""

    def __init__(
        self,
        tags: Sequence[str],
        tag_numbers: Numbers,
        codes: Sequence[str] = ("",),
        code_numbers: Numbers | int = 0,
    ) -> None:
        self.size = len(tag_numbers)
        # NumPy sorts 16-bit keys by radix, in linear time.
        keys: Numbers = tag_numbers.astype(np.uint16 if len(tags) * len(codes) < 2**16 else np.int64)
        keys *= len(codes)
        np.add(keys, code_numbers, out=keys, casting="unsafe")
        self._order = np.argsort(keys, kind="stable").astype(np.int32)
        self._ranges: dict[str, dict[str, tuple[int, int]]] = {}
        counts = np.bincount(keys)
        used, end = np.flatnonzero(counts), 0
        for key, count in zip(used.tolist(), counts.take(used).tolist(), strict=True):
            tag, code = divmod(key, len(codes))
            self._ranges.setdefault(tags[tag], {})[codes[code]] = end, end + count
            end += count

    def ranges(self, tags: TagSelection, codes: Collection[str] | None) -> Ranges:
        """Where such rows lie; selections that differ only in what the batch lacks get the same."""
        present: Iterable[str] = self._ranges if tags is None else tags & self._ranges.keys()
        pairs = (pair for tag in present for pair in self._ranges[tag].items())
        return tuple(sorted(found for code, found in pairs if codes is None or code in codes))

    def rows(self, ranges: Ranges) -> Numbers:
        """In the batch's order. There must be some."""
        rows = np.concatenate([self._order[start:end] for start, end in ranges])
        if len(ranges) == 1 or len(rows) * 5 < self.size:
            return (rows if len(ranges) == 1 else np.sort(rows)).astype(np.int64)
        chosen = np.zeros(self.size, bool)
        chosen[rows] = True
        return np.flatnonzero(chosen)


def size_of(ranges: Ranges) -> int:
    return sum(end - start for start, end in ranges)
