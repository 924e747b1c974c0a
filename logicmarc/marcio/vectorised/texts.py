"""Columns of text, built from spans of a chunk's bytes."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
import pyarrow as pa

from logicmarc.facts.arrays import Numbers, offsets_of, ranges, to_arrow
from logicmarc.marcio.decoding import twice
from logicmarc.marcio.search import places
from logicmarc.marcio.vectorised.layout import Records

# First bytes of the UTF-8 characters that NFC may change or combine. Latin, Cyrillic and most Han are stable.
_UNSTABLE = np.arange(256) >= 0xCC
_UNSTABLE[[0xD0, 0xD1, *range(0xE4, 0xEA)]] = False
_SHORT, _LONG, _FOLLOWING = 1, 2, 4  # the parts of `twice.alphabet`


@dataclass
class Texts:
    offsets: Numbers
    utf8: Numbers

    def rows_at(self, positions: Numbers) -> Numbers:
        """The rows that hold these bytes, which are in order. A row may come more than once."""
        return np.searchsorted(self.offsets, positions.astype(self.offsets.dtype), "right") - 1

    def unstable_rows(self, also: bytes = b"") -> Numbers:
        """The rows that may not be NFC, or that hold one of the bytes in `also`."""
        late = places(self.utf8, lambda block: block >= 0xCC)
        first, second, third = (self.utf8.take(late + place, mode="clip") for place in range(3))
        is_punctuation = (first == 0xE2) & (second == 0x80) & (third >= 0x90)
        found = [
            late[_UNSTABLE[first] & ~is_punctuation],
            *(np.flatnonzero(self.utf8 == byte) for byte in also),
        ]
        return self.rows_at(np.concatenate(found))

    def rewritten(self, rows: Numbers, rewrite: Callable[[int, str], str]) -> "Texts":
        """These rows go through Python; the others are copied in bulk."""
        view = self.utf8.data
        growth = np.zeros(len(self.offsets), np.int32)
        parts: list[bytes | memoryview] = []
        copied = 0
        chosen = sorted(set(rows.tolist()))
        starts, ends = self.offsets[:-1][chosen].tolist(), self.offsets[1:][chosen].tolist()
        for row, start, end in zip(chosen, starts, ends, strict=True):
            old = str(view[start:end], "utf-8")
            if (new := rewrite(row, old)) != old:
                parts += [view[copied:start], encoded := new.encode()]
                growth[row + 1], copied = len(encoded) - (end - start), end
        if not parts:
            return self
        joined = np.frombuffer(b"".join([*parts, view[copied:]]), np.uint8)
        return Texts(self.offsets + np.cumsum(growth, dtype=np.int32), joined)

    def arrow(self, present: Numbers | None = None) -> pa.Array:
        validity = None if present is None else pa.py_buffer(np.packbits(present, bitorder="little"))
        buffers = [validity, pa.py_buffer(self.offsets), pa.py_buffer(self.utf8)]
        return pa.Array.from_buffers(pa.string(), len(self.offsets) - 1, buffers)


def spans(data: bytes, starts: Numbers, ends: Numbers) -> Texts:
    if np.all(starts[1:] >= ends[:-1]):
        return _rising_spans(data, starts, ends)
    return Texts(offsets_of(ends - starts), np.frombuffer(data, np.uint8).take(ranges(starts, ends - starts)))


def _rising_spans(data: bytes, starts: Numbers, ends: Numbers) -> Texts:
    """Spans in order. With their gaps they are an Arrow array, of which every other row is taken."""
    if not len(starts):
        return Texts(np.zeros(1, np.int32), np.empty(0, np.uint8))
    bounds = _bounds(starts, ends)
    return of_arrow(
        binary(data, bounds).take(to_arrow(np.arange(0, len(bounds), 2, dtype=np.int32), pa.int32()))
    )


def distinct(data: bytes, starts: Numbers, ends: Numbers) -> tuple[Numbers, list[bytes]]:
    """For spans in order, the number of each among the different ones, and those."""
    gaps_are_null = pa.py_buffer(b"\x55" * (len(starts) // 4 + 1))
    encoded = binary(data, _bounds(starts, ends), gaps_are_null).dictionary_encode()
    numbers = np.frombuffer(encoded.indices.buffers()[1], np.int32, len(encoded))
    return numbers[::2].astype(np.int64), encoded.dictionary.to_pylist()


def _bounds(starts: Numbers, ends: Numbers) -> Numbers:
    bounds = np.empty(2 * len(starts), np.int32)
    bounds[0::2], bounds[1::2] = starts, ends
    return bounds


def binary(data: bytes, bounds: Numbers, validity: pa.Buffer | None = None) -> pa.Array:
    """Arrow trusts its bounds, and would read past the bytes for wrong ones."""
    if bounds[0] < 0 or bounds[-1] > len(data) or np.any(bounds[1:] < bounds[:-1]):
        raise ValueError("spans are out of order")
    return pa.Array.from_buffers(
        pa.binary(), len(bounds) - 1, [validity, pa.py_buffer(bounds), pa.py_buffer(data)]
    )


def of_arrow(array: pa.Array) -> Texts:
    _, offsets, text = array.buffers()
    taken = np.frombuffer(offsets, np.int32, len(array) + 1)
    return Texts(taken, np.frombuffer(text, np.uint8, taken[-1]))


def fixed_width(values: Numbers, width: int) -> Texts:
    """Text from the low bytes of each number."""
    offsets = np.arange(0, width * len(values) + 1, width, dtype=np.int32)
    if width == 1:
        return Texts(offsets, values)
    source = values.astype("<u4", copy=False).view(np.uint8)
    text = np.empty(width * len(values), np.uint8)
    for place in range(width):
        text[place::width] = source[place::4]
    return Texts(offsets, text)


@cache
def _roles() -> Numbers:
    """By the first two bytes of a character, a bit for each part of `twice.alphabet` that may have it."""
    roles = np.zeros(1 << 16, np.uint8)
    for bit, characters in enumerate(twice.alphabet()):
        roles[[int.from_bytes(character.encode()[:2], "little") for character in characters]] |= 1 << bit
    return roles


def maybe_encoded_twice(records: Records) -> list[int]:
    """The positions at which `twice.suspect` matches."""
    at = places(records.bytes, lambda block: np.minimum(block[:-2], block[2:]) >= 0xC2, 2)
    at = at[_roles().take(records.words(at + 2, 2)) & _FOLLOWING > 0]
    first = _roles().take(records.words(at, 2))
    third = _roles().take(records.words(at + 4 + (records.at(at, 2) >= 0xE0), 2))
    at = at[(first & _SHORT > 0) | ((first & _LONG > 0) & (third & _FOLLOWING > 0))]
    return [p for p in at.tolist() if twice.suspect().match(records.data[p : p + 12].decode(errors="ignore"))]
