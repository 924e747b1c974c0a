"""MARC-8, by pymarc's code tables.

pymarc's own converter turns a bad byte into a space and writes to standard error. This one leaves a lone
surrogate in its place, so that the damage is reported with its field.
"""

import re
from functools import cache

NAME = "marc-8"
BAD = "\udcff"

_BASIC_LATIN, _ANSEL, _EAST_ASIAN = 0x42, 0x45, 0x31
_TOKEN = re.compile(
    rb"\x1b(?:(?P<short>[gbps])|(?:\$?[(,]|\$(?![)-]))(?P<g0>!?[!-~])|\$?[)-](?P<g1>!?[!-~]))"
    rb"|(?P<separator>[\x1d-\x1f\n])|(?P<run>[^\x1b\x1d-\x1f\n]+)|\x1b"
)
_HALVES = re.compile(rb"[\x00-\x7f]+|[\x80-\x9f]+|[\xa0-\xff]+")
_REFERENCE = re.compile(r"&#x([0-9A-Fa-f]{4,6});")


def decode(raw: bytes) -> str:
    """Each subfield and each line starts afresh in Basic Latin and ANSEL. The result is not yet NFC."""
    if raw.isascii() and b"\x1b" not in raw:
        return _resolved(raw.decode())
    g0, g1 = _BASIC_LATIN, _ANSEL
    parts = []
    for token in _TOKEN.finditer(raw):
        if run := token["run"]:
            for half in _HALVES.findall(run) if _EAST_ASIAN in (g0, g1) else [run]:
                is_wide = (g0 if half[0] < 0x80 else g1 if half[0] >= 0xA0 else _ANSEL) == _EAST_ASIAN
                parts.append(
                    _east_asian(half) if is_wide else half.decode("latin-1").translate(table(g0, g1))
                )
        elif token["separator"]:
            g0, g1 = _BASIC_LATIN, _ANSEL
            parts.append(token[0].decode())
        elif token["short"]:
            g0 = _BASIC_LATIN if token["short"] == b"s" else token["short"][0]
        elif token["g0"] and token["g0"][-1] in _code_sets():
            g0 = token["g0"][-1]
        elif token["g1"] and token["g1"][-1] in _code_sets():
            g1 = token["g1"][-1]
        else:
            parts.append(BAD)
    # MARC-8 puts accents before their letter, and Unicode after it.
    return _resolved(_accents_first().sub(r"\2\1", "".join(parts)))


@cache
def table(g0: int = _BASIC_LATIN, g1: int = _ANSEL) -> str:
    """The character for each byte while these two sets are in force."""
    sets = _code_sets()

    def character(byte: int) -> str:
        if byte <= 0x20:
            return chr(byte)
        codes = sets[g0 if byte < 0x80 else _ANSEL if byte < 0xA0 else g1]
        found = codes.get(byte) or (codes.get(byte ^ 0x80) if byte & 0x7F > 0x20 else None)
        return chr(found[0]) if found else BAD

    return "".join(map(character, range(256)))


def _code_sets() -> dict[int, dict[int, tuple[int, int]]]:
    from pymarc.marc8_mapping import CODESETS

    return CODESETS


@cache
def accents() -> frozenset[str]:
    return frozenset(
        chr(code) for codes in _code_sets().values() for code, combines in codes.values() if combines
    )


@cache
def _accents_first() -> re.Pattern[str]:
    return re.compile(f"([{''.join(sorted(accents()))}]+)(&#x[0-9A-Fa-f]{{4,6}};|[^\x1d-\x1f\n]?)")


def _east_asian(run: bytes) -> str:
    from pymarc.marc8_mapping import ODD_MAP

    codes = _code_sets()[_EAST_ASIAN]
    characters = []
    for unit in re.findall(rb"(?s) |.{1,3}", run):
        code = int.from_bytes(unit) & 0x7F7F7F
        found = codes[code][0] if code in codes else ODD_MAP.get(code)
        characters.append(" " if unit == b" " else chr(found) if found else BAD)
    return "".join(characters)


def _resolved(text: str) -> str:
    """MARC 21 writes a character that MARC-8 lacks as `&#xXXXX;`."""

    def character(match: re.Match[str]) -> str:
        code = int(match[1], 16)
        return chr(code) if 0x20 <= code <= 0x10FFFF else match[0]

    return _REFERENCE.sub(character, text) if "&#x" in text else text
