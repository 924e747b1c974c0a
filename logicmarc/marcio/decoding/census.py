"""What each record of a chunk holds beyond ASCII, and how much of that is valid as UTF-8."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from logicmarc.facts.arrays import Numbers
from logicmarc.marcio.search import occurrences, places

_AT_ONCE = 32  # records
_MANY = 8  # a pass over the whole chunk pays where one record in so many is in doubt


def utf8_counts(raw: bytes) -> tuple[int, int]:
    """The characters beyond ASCII that are valid UTF-8, and the bytes that are not."""
    text = raw.decode(errors="ignore")
    return len(text) - len(text.encode("ascii", "ignore")), len(raw) - len(text.encode())


class Counts(NamedTuple):
    """The `utf8_counts` of each record. Both are 0 where no byte is bad."""

    good: Numbers
    bad: Numbers


class Census:
    """Nothing is counted until it is asked for."""

    def __init__(self, data: bytes, starts: list[int], ends: list[int]) -> None:
        self.data, self._starts, self._ends = data, starts, ends
        self.values = np.frombuffer(data, np.uint8)

    def raw(self, index: int) -> bytes:
        return self.data[self._starts[index] : self._ends[index]]

    def share_out(self, positions: Numbers) -> tuple[Numbers, Numbers]:
        """For each record, the first of these rising positions that lies in it, and how many do."""
        firsts, stops = np.searchsorted(positions, self._bounds)
        return firsts, stops - firsts

    def holding(self, positions: Numbers) -> Numbers:
        found: Numbers = self.share_out(positions)[1] > 0
        return found

    @cached_property
    def _bounds(self) -> Numbers:
        return np.array([self._starts, self._ends], np.int64)

    @cached_property
    def high(self) -> Numbers:
        """Where the bytes beyond ASCII stand."""
        return places(self.values, lambda block: block > 0x7F)

    @cached_property
    def references(self) -> Numbers:
        """Where MARC-8 would have a character by its number."""
        return occurrences(self.data, b"&#x", 0)

    @cached_property
    def beyond_ascii(self) -> Numbers:
        """For each record."""
        return self.holding(self.high)

    @cached_property
    def counts(self) -> Counts:
        size = len(self._starts)
        good, bad = np.zeros((2, size), np.int64)
        are_valid = np.fromiter(map(self._are_valid, range(0, size, _AT_ONCE)), bool)
        in_doubt = np.repeat(~are_valid, _AT_ONCE)[:size]
        if size > _AT_ONCE and np.count_nonzero(in_doubt) * _MANY > size:
            # All of a record's bytes beyond ASCII are bad, unless some look like a character.
            bad = self.share_out(self.high)[1] * in_doubt
            in_doubt &= self.holding(self._like_characters())
        for index in np.flatnonzero(in_doubt).tolist():
            if not (raw := self.raw(index)).isascii():
                good[index], bad[index] = utf8_counts(raw)
        return Counts(good * (bad > 0), bad)

    def _are_valid(self, first: int) -> bool:
        last = min(first + _AT_ONCE, len(self._ends)) - 1
        bounds = np.array([self._starts[first], self._ends[last]], np.int32)
        try:
            text = pa.Array.from_buffers(
                pa.string(), 1, [None, pa.py_buffer(bounds), pa.py_buffer(self.data)]
            )
            text.validate(full=True)
        except pa.ArrowInvalid:
            return False
        return True

    def _like_characters(self) -> Numbers:
        def goes_on(positions: Numbers) -> Numbers:
            found: Numbers = self.values.take(positions, mode="clip") & 0xC0 == 0x80
            return found

        leads = self.high[goes_on(self.high + 1)]
        found: Numbers = leads[(self.values[leads] < 0xE0) | goes_on(leads + 2)]
        return found
