"""How the data fields of one record are laid out. One line can seldom tell, but a whole record does."""

import re
from collections.abc import Sequence

from logicmarc.marcio.forms.line.notation import COLUMN, SPACES, Style, opening

_GLUED = re.compile(r"\d| \d[A-Z]")
_TWO_APART = re.compile(r"[ \t][\d#_\\]{2}[\s$|‡ǂ]")
_BLANK_IN_COLUMN = re.compile(r"[ \t](?: \d|[\d ] ) ")


def style_of(texts: Sequence[str], is_yaz: bool) -> Style:
    """`texts` is what follows the tag in each data field. `is_yaz` says that the leader has no label."""
    openings = [opening(text) for text in texts]
    gaps = [found[0] for found in openings if found]
    bare = [text for text, found in zip(texts, openings, strict=True) if not found]
    fit = all(len(gap) == 3 and gap[0] == " " and "\t" not in gap for gap in gaps)
    return Style(
        in_columns=fit and any(gap[2] not in SPACES or gap == "   " for gap in gaps),
        glued=sum(bool(_GLUED.match(text)) - bool(_TWO_APART.match(text)) for text in texts) > 0,
        bare_columns=_bare_columns(texts) if bare else "",
        implied=_implied(texts, openings),
        spaced=not bare and _is_spaced(texts, openings, is_yaz),
    )


def _bare_columns(texts: Sequence[str]) -> str:
    if any(re.match(r" \d \d ", text) for text in texts) and not any(map(_TWO_APART.match, texts)):
        return f" ({COLUMN}) ({COLUMN})"
    return f"[ \t]({COLUMN})({COLUMN})" if any(map(_BLANK_IN_COLUMN.match, texts)) else ""


def _implied(texts: Sequence[str], openings: Sequence[tuple[str, str] | None]) -> str | None:
    """OCLC's sign, where no field starts with it and an `a`."""
    sign = next((sign for sign in "ǂ‡" if any(sign in text for text in texts)), None)
    # Letters before a sign are a short word there, and no indicators.
    pairs = (
        pair
        for pair in zip(texts, openings, strict=True)
        if pair[1] and not re.search(r"[^\W\d_]", pair[1][0])
    )
    starts = [(found[1], text[len(found[0]) + len(found[1])]) for text, found in pairs if found]
    others = sum(delimiter != sign for delimiter, _ in starts)
    return None if 2 * others >= len(texts) or any(code == "a" for _, code in starts) else sign


def _is_spaced(texts: Sequence[str], openings: Sequence[tuple[str, str] | None], is_yaz: bool) -> bool:
    """Whether a program has put a space on both sides of each code."""
    delimiters = {found[1] for found in openings if found}
    if delimiters not in ({"$"}, {"|"}):
        return False
    sign = re.escape(*delimiters)
    start = re.compile(r" [\w ]{2} \$\S(?: |$)" if "$" in delimiters else r"[^|]*+\|\w(?:\s|$)")
    if not all(map(start.match, texts)):
        return False
    whole = "\n".join(texts)
    is_typed = re.search(rf"[^\w{sign}]{sign}[a-z]\w|\w{sign}\d[a-z]", whole)
    return is_yaz or (not is_typed and len(re.findall(rf"\s{sign}\w\s", whole)) >= len(texts) + 2)
