"""Finding bytes in a chunk. On MARC, NumPy does this several times as fast as `bytes.find` or a pattern."""

from collections.abc import Callable

import numpy as np

from logicmarc.facts.arrays import Numbers

_CACHED_BYTES = 1 << 17  # several passes over so many stay in the processor's cache
_FEW = 200  # `find` is faster for a byte that is rarer than one in so many


def places(values: Numbers, test: Callable[[Numbers], Numbers], reach: int = 0) -> Numbers:
    """Where `test` holds. It gets a block with `reach` more bytes than it gives answers."""
    found = [np.empty(0, np.int64)]
    for start in range(0, len(values) - reach, _CACHED_BYTES):
        found.append(test(values[start : start + _CACHED_BYTES + reach]).nonzero()[0])
        found[-1] += start
    return np.concatenate(found)


def rare(data: bytes, byte: int) -> Numbers:
    """Where a byte stands that is mostly far from the next."""
    found: list[int] = []
    at = -1
    for _ in range(len(data) // _FEW + 1):
        if (at := data.find(byte, at + 1)) < 0:
            return np.array(found, np.int64)
        found.append(at)
        if len(found) > _FEW < len(found) * _FEW - at:
            break
    return np.flatnonzero(np.frombuffer(data, np.uint8) == byte)


def occurrences(data: bytes, word: bytes, seldom: int | None = None) -> Numbers:
    """Where a word of several bytes stands. `seldom` is the place of a rare byte in it, if it has one."""
    values, last = np.frombuffer(data, np.uint8), len(word) - 1

    def has_both_ends(block: Numbers) -> Numbers:
        both: Numbers = block[:-last] == word[0]
        both &= block[last:] == word[last]
        if last > 1:
            both &= block[1 : 1 - last] == word[1]
        return both

    if seldom is None:
        found = places(values, has_both_ends, last)
    else:
        found = rare(data, word[seldom]) - seldom
        found = found[(found >= 0) & (found + last < len(data))]
    for place, byte in enumerate(word if len(found) else b""):
        found = found[values[place:].take(found) == byte]
    return found


def has(data: bytes, word: bytes) -> bool:
    """For a word whose first byte is rare."""
    return bool(len(occurrences(data, word, 0)))
