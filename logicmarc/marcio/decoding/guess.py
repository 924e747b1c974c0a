"""Which 8-bit encoding makes the most plausible text of some bytes that are not UTF-8."""

import re
import unicodedata
from collections import Counter
from functools import cache

from logicmarc.marcio.decoding import marc8

PLAUSIBLE = 0.7

_CENTRAL = {"áčďéěíňóřšťúůýž": 1.0, "äöüß": 0.95, "ąćęłńśźżľôőű": 0.8, "ăâçëîşţđĺŕ": 0.4}
_WESTERN = {"áéíóú": 1.0, "äöüß": 0.95, "àâãåæçèêëîïñôõøœ": 0.9, "ìòùûðþýšž": 0.4}
_LETTERS = {"cp1250": _CENTRAL, "iso8859-2": _CENTRAL, "cp1252": _WESTERN}
_SIGNS = "\xa0©®°§×–—„“”‚‘’«»…€£·±"
_MOST_BYTES = 5000


def scores(sample: bytes) -> dict[str, float]:
    """From 0 to 1 for each encoding. Among equals, the first is the likeliest."""
    padded = b"  " + re.sub(rb"[\x1f$|][a-z0-9]", b" ", sample) + b"  "  # a code is no letter of a word
    contexts: Counter[bytes] = Counter()
    for count, match in enumerate(re.finditer(rb"[\x80-\xff]", padded)):
        if count == _MOST_BYTES:
            break
        contexts[padded[match.start() - 2 : match.start() + 3]] += 1
    total = contexts.total() or 1
    result = {
        name: sum(_in_code_page(name, context) * count for context, count in contexts.items()) / total
        for name in _LETTERS
    }
    result[marc8.NAME] = sum(_in_marc8(context) * count for context, count in contexts.items()) / total
    return result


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
