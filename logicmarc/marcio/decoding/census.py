"""How much of each record in a chunk is valid as UTF-8."""

from functools import cached_property
from itertools import groupby

import numpy as np
import pyarrow as pa

from logicmarc.facts.arrays import Numbers
from logicmarc.marcio.search import places

_AT_ONCE = 32  # records


def utf8_counts(raw: bytes) -> tuple[int, int]:
    """The characters beyond ASCII that are valid UTF-8, and the bytes that are not."""
    text = raw.decode(errors="ignore")
    return len(text) - len(text.encode("ascii", "ignore")), len(raw) - len(text.encode())


class Census:
    """Nothing is counted until it is asked for."""

    def __init__(self, data: bytes, starts: list[int], ends: list[int]) -> None:
        self._data, self._starts, self._ends = data, starts, ends
        self._values = np.frombuffer(data, np.uint8)

    def raw(self, index: int) -> bytes:
        return self._data[self._starts[index] : self._ends[index]]

    @cached_property
    def beyond_ascii(self) -> Numbers:
        """For each record."""
        bounds = np.array([self._starts, self._ends], np.int64).T
        filled = bounds[:, 0] < bounds[:, 1]
        edges = bounds[filled].ravel()
        filled[np.flatnonzero(filled)] = (
            np.maximum.reduceat(self._values, edges[edges < len(self._data)])[::2] > 0x7F
        )
        return filled

    @cached_property
    def not_utf8(self) -> dict[int, tuple[int, int]]:
        """By index, the records that have a bad byte, with their `utf8_counts`."""
        found: dict[int, tuple[int, int]] = {}
        for is_valid, run in groupby(range(0, len(self._starts), _AT_ONCE), self._are_valid):
            firsts = list(run)
            if not is_valid:
                found |= self._counted(firsts[0], firsts[-1] + _AT_ONCE)
        return found

    def _are_valid(self, first: int) -> bool:
        bounds = np.array([self._starts[first], self._ends[first : first + _AT_ONCE][-1]], np.int32)
        try:
            text = pa.Array.from_buffers(
                pa.string(), 1, [None, pa.py_buffer(bounds), pa.py_buffer(self._data)]
            )
            text.validate(full=True)
        except pa.ArrowInvalid:
            return False
        return True

    def _counted(self, first: int, stop: int) -> dict[int, tuple[int, int]]:
        """All of a record's bytes beyond ASCII are bad, unless some look like a character."""
        bounds = np.array([self._starts[first:stop], self._ends[first:stop]]) - self._starts[first]
        values = self._values[self._starts[first] :][: bounds[1, -1]]
        high = places(values, lambda block: block > 0x7F)
        leads = high[values[1:].take(high, mode="clip") & 0xC0 == 0x80] if len(values) > 1 else high
        leads = leads[(values[leads] < 0xE0) | (values.take(leads + 2, mode="clip") & 0xC0 == 0x80)]
        counts, alike = (np.diff(np.searchsorted(at, bounds), axis=0)[0] for at in (high, leads))
        rows = np.flatnonzero(counts)
        columns = zip((rows + first).tolist(), counts[rows].tolist(), alike[rows].tolist(), strict=True)
        found = {index: utf8_counts(self.raw(index)) if doubt else (0, bad) for index, bad, doubt in columns}
        return {index: pair for index, pair in found.items() if pair[1]}
