"""Finding bytes in a chunk. On MARC, NumPy does this several times as fast as `bytes.find` or a pattern."""

from collections.abc import Callable

import numpy as np

from logicmarc.facts.arrays import Numbers

_CACHED_BYTES = 1 << 17  # several passes over so many stay in the processor's cache
_FEW = 1500  # `find` is faster for a byte that is rarer than one in so many


def places(values: Numbers, test: Callable[[Numbers], Numbers], reach: int = 0) -> Numbers:
    """Where `test` holds. It gets a block with `reach` more bytes than it gives answers."""
    blocks = (values[at : at + _CACHED_BYTES + reach] for at in range(0, len(values) - reach, _CACHED_BYTES))
    bits = np.concatenate(
        [np.empty(0, np.uint8), *(np.packbits(test(block), bitorder="little") for block in blocks)]
    )
    # Eight answers to a byte are skipped faster, and what is left is dense enough for a loop without branches.
    filled = (bits != 0).nonzero()[0]
    found = np.unpackbits(bits.take(filled), bitorder="little").view(bool).nonzero()[0]
    filled -= np.arange(len(filled))
    filled <<= 3
    found += filled.take(found >> 3)
    return found


def rare(data: bytes, byte: int) -> Numbers:
    """Where a byte stands that is mostly far from the next."""
    found: list[int] = []
    at = -1
    while (at := data.find(byte, at + 1)) >= 0:
        found.append(at)
        if len(found) > 100 and len(found) * _FEW > at:
            return places(np.frombuffer(data, np.uint8), lambda block: block == byte)
    return np.array(found, np.int64)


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


def spelt(data: bytes, starts: Numbers, word: bytes) -> Numbers:
    """For each start, whether the word stands there."""
    last = len(data) - len(word)
    stretches = np.ndarray(last + 1, f"V{len(word)}", data, strides=(1,))[np.clip(starts, 0, last)]
    found: Numbers = (stretches == np.void(word)) & (starts >= 0) & (starts <= last)
    return found


def has(data: bytes, word: bytes) -> bool:
    """For a word whose first byte is rare."""
    return bool(len(occurrences(data, word, 0)))


def count(data: bytes, byte: int, start: int = 0, end: int | None = None) -> int:
    values = np.frombuffer(data, np.uint8)[start:end]
    blocks = (values[at : at + _CACHED_BYTES] for at in range(0, len(values), _CACHED_BYTES))
    return sum(int(np.count_nonzero(block == byte)) for block in blocks)


def counter(marked: Numbers, size: int) -> Callable[[Numbers], Numbers]:
    """How many of the marked places lie before each position. They rise, and none is past `size`."""
    if len(marked) * 1000 < size:
        return lambda positions: np.searchsorted(marked, positions)
    # Counting bits takes a fraction of the time of a binary search among many.
    bits = np.zeros((size // 64 + 2) * 64, bool)
    bits[marked] = True
    words = np.packbits(bits, bitorder="little").view("<u8")
    totals = np.cumsum(np.bitwise_count(words), dtype=np.int64)

    def before(positions: Numbers) -> Numbers:
        rows = positions >> 6
        later = words.take(rows, mode="clip") >> (positions & 63).astype(np.uint8)
        counts: Numbers = totals.take(rows, mode="clip") - np.bitwise_count(later)
        return counts

    return before
