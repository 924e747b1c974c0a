"""MARCMaker's names for characters, such as `{dollar}` and `{caron}c`."""

import re

from logicmarc.marcio.decoding import marc8

# The names of MARC-8 bytes. An accent stands before its letter, as it does in MARC-8.
_RUNS = {
    0x1B: "esc",
    0x8D: "joiner nonjoin",
    0xA1: "Lstrok Ostrok Dstrok THORN AElig OElig softsign/mlprime middot flat reg plusmn Ohorn Uhorn "
    "mlrhring/alif",
    0xB0: "mllhring/ayn lstrok ostrok dstrok thorn aelig oelig hardsign/mlPrime inodot pound eth",
    0xBC: "ohorn uhorn",
    0xC0: "deg scriptl phono copy sharp iquest iexcl",
    0xE0: "hooka grave acute circ tilde macr breve dot uml/diaer caron ring llig rlig rcommaa dblac candra "
    "cedil ogon/hookr dotb dbldotb ringb/circb dblunder under commab/hookl rcedil breveb ldbltil rdbltil",
    0xFE: "commaa",
}
_BYTES = {
    name: bytes([byte])
    for first, run in _RUNS.items()
    for byte, names in enumerate(run.split(), first)
    for name in names.split("/")
}
_BYTES |= {"space": b" ", "pipe": b"|", "spcirc": b"^", "spgrave": b"`", "sptilde": b"~", "spundscr": b"_"}
# These follow {esc} and choose a script.
_BYTES |= {"arab": b"(3", "cjk": b"$1", "cyril": b"(N", "hebrew": b"(2", "latin": b"(B"}
_BYTES |= {"greek": b"g", "sub": b"b", "super": b"p"}
_NAME = re.compile(rb"\{([A-Za-z0-9+]{2,12})\}")


def expand(text: str) -> str:
    """The text with every known name replaced. An unknown one is ordinary text in braces."""
    if "{" not in text and "&#x" not in text:
        return text
    # Letters beyond ASCII pass through MARC-8 as character references.
    raw = re.sub(r"[^\x00-\x7e]", lambda match: f"&#x{ord(match[0]):04X};", text).encode()
    return marc8.decode(_NAME.sub(_bytes, raw))


def _references(text: str) -> bytes:
    return b"".join(
        b"&#x%04X;" % ord(character) if character > "~" else character.encode() for character in text
    )


def _bytes(match: re.Match[bytes]) -> bytes:
    from html.entities import html5

    name = match[1].decode()
    if name in _BYTES:
        return _BYTES[name]
    if re.fullmatch(r"1B|[2-9A-F][0-9A-F]", name):
        return bytes.fromhex(name)
    if re.fullmatch(r"U\+[0-9A-Fa-f]{4,6}", name):
        return b"&#x%s;" % match[1][2:]
    # The remaining names, such as {ccaron} and {dollar}, are those of SGML.
    return _references(html5[f"{name};"]) if f"{name};" in html5 else match[0]
