"""Which 8-bit encoding makes the most plausible text of some bytes that are not UTF-8."""

import unicodedata
from array import array
from functools import cache, lru_cache

import numpy as np
import pyarrow as pa

from logicmarc.facts.arrays import Numbers, ranges, to_arrow, to_numpy
from logicmarc.marcio.decoding import marc8
from logicmarc.marcio.search import places

PLAUSIBLE = 0.7

_CENTRAL = {"áčďéěíňóřšťúůýž": 1.0, "äöüß": 0.95, "ąćęłńśźżľôőű": 0.8, "ăâçëîşţđĺŕ": 0.4}
_WESTERN = {"áéíóú": 1.0, "äöüß": 0.95, "àâãåæçèêëîïñôõøœ": 0.9, "ìòùûðþýšž": 0.4}
_LETTERS = {"cp1250": _CENTRAL, "iso8859-2": _CENTRAL, "cp1252": _WESTERN}
_SIGNS = "\xa0©®°§×–—„“”‚‘’«»…€£·±"
CANDIDATES = (*_LETTERS, marc8.NAME)
_MOST_BYTES = 5000
_WHOLE = 1000  # weights are added up as whole numbers, whose order cannot matter
_IS_SIGN, _IS_CODE = np.zeros(256, bool), np.zeros(256, bool)
_IS_SIGN[list(b"\x1f$|")] = _IS_CODE[list(b"abcdefghijklmnopqrstuvwxyz0123456789")] = True


def scores(sample: bytes) -> dict[str, float]:
    """From 0 to 1 for each encoding. Among equals, the first is the likeliest."""
    values = np.frombuffer(sample, np.uint8)
    at = places(values, lambda block: block > 0x7F)
    return named(score_table(values, at, np.array([0]), np.array([len(at)]))[0])


def named(row: Numbers) -> dict[str, float]:
    return dict(zip(CANDIDATES, row.tolist(), strict=True))


def score_table(values: Numbers, high: Numbers, firsts: Numbers, counts: Numbers) -> Numbers:
    """A row of scores for each run of `high`, which has the places of the bytes beyond ASCII."""
    counts = np.minimum(counts, _MOST_BYTES)
    contexts, rows = _distinct(_contexts(values, high.take(ranges(firsts, counts))))
    weights = np.frombuffer(b"".join(map(_weights, contexts)), np.uint16).reshape(-1, len(CANDIDATES))
    sums = np.zeros((len(counts), len(CANDIDATES)))
    firsts = (np.cumsum(counts) - counts)[counts > 0]
    sums[counts > 0] = np.add.reduceat(weights.take(rows, axis=0), firsts, dtype=np.int32)
    means: Numbers = sums / (_WHOLE * np.maximum(counts, 1)[:, None])
    return means


def _distinct(numbers: Numbers) -> tuple[list[int], Numbers]:
    """The different ones, and each number's place among them."""
    if len(numbers) <= _MOST_BYTES:  # sorting these costs less than loading Arrow's kernels
        different, rows = np.unique(numbers, return_inverse=True)
        return different.tolist(), rows
    encoded = to_arrow(numbers, pa.int64()).dictionary_encode()
    different, rows = (to_numpy(pa.chunked_array([part])) for part in (encoded.dictionary, encoded.indices))
    return different.tolist(), rows


def _contexts(values: Numbers, at: Numbers) -> Numbers:
    """Each of these bytes with two on either side, as one number. A sign and its code count as one space."""

    def take(positions: Numbers) -> Numbers:
        if not len(positions) or (positions[0] >= 0 and positions[-1] < len(values)):
            return values.take(positions)
        found: Numbers = values.take(positions, mode="clip")
        found[(positions < 0) | (positions >= len(values))] = 0x20
        return found

    first, before, middle, after, last = (take(at + step) for step in range(-2, 3))
    rows = np.flatnonzero(_IS_SIGN.take(first))
    rows = rows[_IS_CODE.take(before[rows])]
    before[rows], first[rows] = 0x20, take(at[rows] - 3)
    rows = np.flatnonzero(_IS_SIGN.take(after))
    rows = rows[_IS_CODE.take(last[rows])]
    after[rows], last[rows] = 0x20, take(at[rows] + 3)
    # Mostly it only matters whether the outer two are beyond ASCII, so there are few different numbers.
    last &= (after >> 7) * 0x7F | 0x80
    return np.stack([before, middle & (first | 0x7F), after, last], axis=1).view("<u4").ravel()


@lru_cache(1 << 16)
def _weights(number: int) -> bytes:
    before, middle, after, last = number.to_bytes(4, "little")
    context = bytes([middle & 0x80, before, middle | 0x80, after, last])
    found = [*(_in_code_page(name, context) for name in _LETTERS), _in_marc8(context)]
    return array("H", (round(weight * _WHOLE) for weight in found)).tobytes()


@cache
def _characters(encoding: str) -> str:
    return bytes(range(256)).decode(encoding, "replace")


def _is_another_script(context: bytes) -> bool:
    """Latin text hardly ever has four bytes beyond ASCII in a row."""
    return min(context[:4]) > 0x7F or min(context[1:]) > 0x7F


def _in_code_page(encoding: str, context: bytes) -> float:
    """How plausible the middle one of five bytes is."""
    if _is_another_script(context):
        return 0.2
    before, character, after = (_characters(encoding)[byte] for byte in context[1:4])
    if character in _SIGNS:
        return 0.1 if after.islower() and (before.isalpha() or character in "©®") else 0.85
    weight = next((value for letters, value in _LETTERS[encoding].items() if character.lower() in letters), 0)
    if (before.islower() and character.isupper()) or after.isdigit():
        return weight * 0.3
    return weight if before.isalpha() or after.isalpha() else weight * 0.8


def _in_marc8(context: bytes) -> float:
    _, before, character, after, last = (marc8.table()[byte] for byte in context)
    if character == marc8.BAD or _is_another_script(context):
        return 0
    if not unicodedata.combining(character):
        if character.isupper() and before.islower():
            return 0.2
        return 0.3 if character in "£®♭" and (before.isalpha() or after.islower()) else 0.9
    if character in "\ufe20\ufe22":  # the halves of a ligature come in pairs
        return 1 if context[4] > 0x7F else 0.3
    if character in "\ufe21\ufe23":
        return 1 if context[0] > 0x7F else 0.1
    letter = last if unicodedata.combining(after) else after
    if not letter.isalpha():
        return 0
    return 1 if len(unicodedata.normalize("NFC", letter + character)) == 1 else 0.4
