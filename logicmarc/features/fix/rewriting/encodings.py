"""Text in the encoding of the record that it goes into. No library that is kept up writes MARC-8."""

import re
import unicodedata
from functools import cache
from itertools import groupby

from logicmarc.features.fix.rewriting.stored import HeldBackError
from logicmarc.marcio.decoding.decoder import MARC8
from logicmarc.marcio.decoding.mnemonics import _BYTES
from logicmarc.wording import Phrase

_NO_SUCH_CHARACTER = Phrase(
    "its encoding, {encoding}, has no “{character}”; --to writes another form in UTF-8"
)
_LATIN = b"", b""
# pymarc's code sets in order of preference, with the escapes that enter and leave each.
_ESCAPES = {
    0x42: _LATIN,
    0x45: _LATIN,
    **{ord(name): (b"\x1b(" + name.encode(), b"\x1b(B") for name in "NS23"},
    **{ord(name): (b"\x1b)" + name.encode(), b"\x1b)E") for name in "Q4"},
    **{ord(name): (b"\x1b" + name.encode(), b"\x1bs") for name in "bp"},
    0x31: (b"\x1b$1", b"\x1b(B"),
}
_Code = tuple[tuple[bytes, bytes], bytes, bool]  # the escapes, the bytes, and whether it is an accent


def encoded(text: str, encoding: str) -> bytes:
    if encoding == MARC8:
        return _marc8(text, latin_only=False)
    try:
        return text.encode(encoding)
    except UnicodeEncodeError as error:
        cause = _NO_SUCH_CHARACTER.fill(encoding=encoding, character=text[error.start])
        raise HeldBackError(cause) from None


def in_mnemonics(text: str) -> bytes:
    """As MarcEdit spells MARC-8 in ASCII: `{caron}c`."""
    names = {byte: f"{{{name}}}".encode() for name, byte in reversed(_BYTES.items())}
    return re.sub(
        rb"[\x80-\xff]",
        lambda byte: names.get(byte[0], b"{%02X}" % byte[0][0]),
        _marc8(text, latin_only=True),
    )


def _marc8(text: str, latin_only: bool) -> bytes:
    codes: list[_Code] = []
    letter = 0  # where the last one stands; its accents go before it
    for character in text:
        for code in _spelling(character, latin_only):
            codes.insert(letter if code[2] else len(codes), code)
            letter = letter + 1 if code[2] else len(codes) - 1
    return b"".join(
        enter + b"".join(code[1] for code in run) + leave
        for (enter, leave), run in groupby(codes, lambda code: code[0])
    )


@cache
def _spelling(character: str, latin_only: bool) -> list[_Code]:
    """Itself, a letter with accents or, as MARC 21 has it for what MARC-8 lacks, a character reference."""
    if character.isascii():
        return [(_LATIN, character.encode(), False)]
    table = _codes()
    for spelling in (character, unicodedata.normalize("NFD", character)):
        if all(part in table and (table[part][0] == _LATIN or not latin_only) for part in spelling):
            return [table[part] for part in spelling]
    return [(_LATIN, b"&#x%04X;" % ord(character), False)]


@cache
def _codes() -> dict[str, _Code]:
    from pymarc.marc8_mapping import CODESETS

    table: dict[str, _Code] = {}
    for name, escapes in _ESCAPES.items():
        for code, (point, combines) in CODESETS[name].items():
            table.setdefault(chr(point), (escapes, code.to_bytes(3 if code > 0xFF else 1), bool(combines)))
    return table
