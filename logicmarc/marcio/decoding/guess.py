"""Which 8-bit encoding makes the most plausible text of some bytes that are not UTF-8."""

import unicodedata
from array import array
from collections.abc import Sequence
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
_NAMES = (*_LETTERS, marc8.NAME)
_MOST_BYTES = 5000
_WHOLE = 1000  # weights are added up as whole numbers, whose order cannot matter
_PADDING = b"    "
_IS_SIGN, _IS_CODE = np.zeros(256, bool), np.zeros(256, bool)
_IS_SIGN[list(b"\x1f$|")] = _IS_CODE[list(b"abcdefghijklmnopqrstuvwxyz0123456789")] = True


def scores(samples: Sequence[bytes]) -> list[dict[str, float]]:
    """For each sample, from 0 to 1 for each encoding. Among equals, the first is the likeliest."""
    values = np.frombuffer(_PADDING.join([b"", *samples, b""]), np.uint8)
    at = places(values, lambda block: block > 0x7F)
    bounds = np.searchsorted(at, np.cumsum([0, *(len(sample) + len(_PADDING) for sample in samples)]))
    counts = np.minimum(np.diff(bounds), _MOST_BYTES)
    if counts.sum() < len(at):
        at = at.take(ranges(bounds[:-1], counts))
    contexts, rows = _distinct(_contexts(values, at))
    weights = np.frombuffer(b"".join(map(_weights, contexts)), np.uint16).reshape(-1, len(_NAMES))
    sums = np.zeros((len(samples), len(_NAMES)))
    firsts = (np.cumsum(counts) - counts)[counts > 0]
    sums[counts > 0] = np.add.reduceat(weights.take(rows, axis=0), firsts, dtype=np.int64)
    means = sums / (_WHOLE * np.maximum(counts, 1)[:, None])
    return [dict(zip(_NAMES, row, strict=True)) for row in means.tolist()]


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

    def is_code(signs: Numbers) -> Numbers:
        found: Numbers = _IS_SIGN.take(values.take(signs)) & _IS_CODE.take(values.take(signs + 1))
        return found

    code_before, code_after = is_code(at - 2), is_code(at + 1)
    before = np.where(code_before, 0x20, values.take(at - 1))
    after = np.where(code_after, 0x20, values.take(at + 1))
    end = at + 2 + code_after
    last = values.take(end)
    # Mostly it only matters whether the outer two are beyond ASCII, so there are few different numbers.
    last = np.where(after > 0x7F, last, last & 0x80)
    first = values.take(at - 2 - code_before) & 0x80
    return np.stack([before, values.take(at) & 0x7F | first, after, last], axis=1).view("<u4").ravel()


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
