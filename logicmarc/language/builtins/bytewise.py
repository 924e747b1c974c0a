"""Kernels that pass over the bytes of all texts at once, where Arrow's own go text by text or match by match."""

import re
from collections.abc import Callable
from functools import lru_cache

import numpy as np
import pyarrow as pa

from logicmarc.facts.arrays import Numbers, column_of, kernels, ranges, to_arrow
from logicmarc.language.patterns import compiled

_ONE_CLASS = re.compile(r"(\[\^?(?:\\[pP]\{\w+\}|\\[^pPQ]|[^\]\[\\])+\]|\\[pP]\{\w+\})(\+?)")
_UNKNOWN, _STAYS, _HARD = 0, 1, 2  # any other entry of a table is a printable ASCII character
_CODE_POINTS = 0x110000
_LONGEST_NEEDLE = 32


def bytes_of(texts: pa.Array) -> tuple[Numbers, Numbers]:
    """Their bytes end to end, and where each starts, and the last ends."""
    offsets = np.frombuffer(texts.buffers()[1], np.int32, len(texts) + 1, 4 * texts.offset)
    return np.frombuffer(texts.buffers()[2] or b"", np.uint8)[offsets[0] : offsets[-1]], offsets - offsets[0]


def texts_from(data: Numbers, offsets: Numbers, present: Numbers | None = None) -> pa.Array:
    bits = None if present is None else pa.py_buffer(np.packbits(present, bitorder="little"))
    buffers = [bits, pa.py_buffer(offsets.astype(np.int32, copy=False)), pa.py_buffer(data)]
    return pa.Array.from_buffers(pa.string(), len(offsets) - 1, buffers)


def truths(values: Numbers) -> pa.Array:
    bits = pa.py_buffer(np.packbits(values, bitorder="little"))
    return pa.Array.from_buffers(pa.bool_(), len(values), [None, bits])


def contains(texts: pa.Array, part: str) -> pa.Array:
    needle, (data, offsets) = part.encode(), bytes_of(texts)
    if not 0 < len(needle) <= min(_LONGEST_NEEDLE, len(data)):
        return kernels().match_substring(texts, part)
    span = len(data) - len(needle) + 1
    fits = data[:span] == needle[0]
    for place, byte in enumerate(needle[1:4], 1):
        fits &= data[place : place + span] == byte
    starts = fits.nonzero()[0]
    for place, byte in enumerate(needle[4:], 4):
        starts = starts[data.take(starts + place) == byte]
    if len(starts) > len(texts):
        return kernels().match_substring(texts, part)
    rows, found = offsets.searchsorted(starts, "right"), np.zeros(len(texts), bool)
    found[rows[starts + len(needle) <= offsets.take(rows)] - 1] = True
    return truths(found)


class CharacterTable:
    """What becomes of each character, asked when first seen: itself, an ASCII character, or None if it depends."""

    def __init__(self, change: Callable[[str], str | None]) -> None:
        self._change, self._entries = change, np.zeros(_CODE_POINTS, np.uint8)

    def entries(self, codes: Numbers) -> Numbers:
        found = self._entries.take(codes)
        if found.all():
            return found
        for code in set(codes[found == _UNKNOWN].tolist()):
            new = self._change(chr(code))
            is_plain = new is not None and len(new) == 1 and " " <= new <= "~"
            self._entries[code] = _STAYS if new == chr(code) else ord(str(new)) if is_plain else _HARD
        return self._entries.take(codes)


def translated(texts: pa.Array, table: CharacterTable, slowly: Callable[[str], str]) -> pa.Array:
    """For a change that leaves ASCII alone. A text with a character that the table cannot change goes `slowly`."""
    data, offsets = bytes_of(texts)
    places, codes, widths = _wide_characters(data)
    entries = table.entries(codes)
    changed, new, kept = (entries > _HARD).nonzero()[0], data.copy(), np.ones(len(data), bool)
    new[places.take(changed)] = entries.take(changed)
    kept[ranges(places.take(changed) + 1, widths.take(changed) - 1)] = False
    result = _only(new, offsets, kept)
    is_hard = np.zeros(len(texts), bool)
    is_hard[offsets.searchsorted(places[entries == _HARD], "right") - 1] = True
    if not is_hard.any():
        return result
    hard = texts.take(to_arrow(is_hard.nonzero()[0], pa.int64())).to_pylist()
    return kernels().replace_with_mask(
        result, truths(is_hard), column_of(list(map(slowly, hard)), pa.string())
    )


def substitute(texts: pa.Array, pattern: str, replacement: str) -> pa.Array:
    """Keys are made by replacing a class of characters, which may match at every word. RE2 starts anew each time."""
    simple = _ONE_CLASS.fullmatch(pattern)
    if not simple or not re.fullmatch(r"[ -\[\]-~]?", replacement):
        return kernels().replace_substring_regex(texts, pattern, replacement)
    in_ascii, table = _members(simple[1])
    data, offsets = bytes_of(texts)
    goes = np.frombuffer(bytearray(data).translate(in_ascii), bool)
    places, codes, widths = _wide_characters(data)
    members = table.entries(codes) != _STAYS
    places, widths = places[members], widths[members]
    if not len(places) and not goes.any():
        return texts
    goes[ranges(places, widths)] = True
    if not replacement:
        return _only(data, offsets, ~goes)
    opens = goes.copy()
    if simple[2]:
        opens[1:] &= ~goes[:-1]
        firsts = offsets[offsets < len(data)]
        opens[firsts] = goes.take(firsts)
    else:
        opens[ranges(places + 1, widths - 1)] = False
    new = data.copy()
    new[opens.nonzero()[0]] = ord(replacement)
    return _only(new, offsets, opens | ~goes)


@lru_cache(maxsize=64)
def _members(characters: str) -> tuple[bytes, CharacterTable]:
    matches = compiled(characters).fullmatch
    in_ascii = bytes(code < 128 and bool(matches(chr(code))) for code in range(256))
    return in_ascii, CharacterTable(lambda character: None if matches(character) else character)


def _wide_characters(data: Numbers) -> tuple[Numbers, Numbers, Numbers]:
    """Of those beyond ASCII: where each starts, its code point and its number of bytes."""
    places = (data >= 0xC0).nonzero()[0]
    first = data.take(places).astype(np.int64)
    widths = 2 + (first >= 0xE0) + (first >= 0xF0)
    codes = (first & (0x7F >> widths)) << 6 | data.take(places + 1) & 0x3F
    for width in (3, 4):
        longer = (widths >= width).nonzero()[0]
        codes[longer] = codes.take(longer) << 6 | data.take(places.take(longer) + width - 1) & 0x3F
    return places, codes, widths


def _only(data: Numbers, offsets: Numbers, kept: Numbers) -> pa.Array:
    gone = (~kept).nonzero()[0]
    return (
        texts_from(data[kept], offsets - gone.searchsorted(offsets))
        if len(gone)
        else texts_from(data, offsets)
    )
