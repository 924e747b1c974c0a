"""UTF-8 that was taken for a code page and encoded again, so that `Mlýn` became `MlÃ½n` or `MlĂ˝n`."""

import re
from functools import cache
from typing import NamedTuple

_PAGES = ("cp1252", "cp1250", "iso8859-2")
# The first bytes of Latin, accents, Greek, Cyrillic, Hebrew and Arabic, and those of the longer characters.
_SHORT, _LONG, _FOLLOWING = (
    b"\xc2\xc3\xc4\xc5\xcc\xce\xcf\xd0\xd1\xd7\xd8\xd9",
    range(0xE0, 0xF0),
    range(0x80, 0xC0),
)
# A lone character is proof only in Latin text. “plášť” is by chance a valid letter of Ogham.
_PROOF = re.compile(r"[\xa0-\u017f\u0300-\u033f\u1ea0-\u1ef9\u2010-\u2122\ufe20-\ufe23]|[^\x00-\x7f]{2}")
_AFTER_A_WORD = "\xa0\xad”“’‘»«›…–—®™°²³¹·"


class Alphabet(NamedTuple):
    """What the bytes of a UTF-8 character look like in any of the code pages."""

    short: str  # the first of two
    long: str  # the first of three
    following: str


def _shown(page: str, values: bytes | range) -> str:
    """A converter passes a byte that the code page lacks as a control character."""
    return "".join(bytes([value]).decode(page, "ignore") or chr(value) for value in values)


@cache
def alphabet() -> Alphabet:
    return Alphabet(*("".join(_shown(page, part) for page in _PAGES) for part in (_SHORT, _LONG, _FOLLOWING)))


@cache
def suspect() -> re.Pattern[str]:
    short, long, following = alphabet()
    rare = f"[âïď][{following}]{{2}}|á[º»şť][{following}]"  # punctuation, ligatures and Vietnamese
    return re.compile(f"[{short}][{following}]|{rare}|[{long}][{following}]{{2}}[{short}{long}]")


@cache
def _bytes_of(page: str) -> dict[int, int]:
    return {ord(character): value for value, character in enumerate(_shown(page, range(256)))}


def encoded_twice(text: str) -> tuple[str, str] | None:
    """The first word that shows it, and what was meant."""
    if text.isascii() or not suspect().search(text):
        return None
    for word in filter(suspect().search, text.split(" ")):
        for page in _PAGES:
            try:
                meant = word.translate(_bytes_of(page)).encode("latin-1").decode()
            except UnicodeError:
                continue
            if _PROOF.search(meant) and not _is_a_word(word):
                return word, meant
    return None


def _is_a_word(word: str) -> bool:
    """Such as “PĚŠKY”, “IRMÃ»” and “Âşik”, which are valid UTF-8 by chance."""
    letters = re.sub(f"[ -@[-`{{-~{_AFTER_A_WORD}]", "", word)
    if len(letters) < 2 or not letters.isalpha() or re.search(f"[ÂÃ][{_AFTER_A_WORD}]\\w", word):
        return False
    return letters.isupper() or (word[0] in "ÂŘĎ" and word[1].islower() and word[2:].isascii())
