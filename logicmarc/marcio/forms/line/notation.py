"""The indicators and subfields of one line, however they were typed or pasted."""

import re
from functools import lru_cache
from typing import NamedTuple

from logicmarc.facts.field import Field
from logicmarc.marcio.forms.prices import is_price

SPACES = " \t\xa0\u2002\u2003\u2007\u2009\u202f\ufeff"

_SPACE = f"[{SPACES}]"
_GAP = rf"[{SPACES}|/]*+"
_MARK = r"[\d#_\\^-]"
_SIGN = r"\x1f|\$\$|[$‡ǂ]"
# What stands between the tag and the first code, from the surest reading to the loosest.
_OPENINGS = [
    re.compile(pattern)
    for pattern in (
        rf"((?:{_GAP}{_MARK}){{0,2}}?{_GAP})(\\\$|{_SIGN})(?=[0-9A-Za-z])",
        rf"((?:{_SPACE}*+{_MARK}){{0,2}}{_SPACE}*+)(\|)(?=[0-9A-Za-z])",
        r"( [^$|]{2} )(_)(?=[0-9a-z])",
        rf"((?:{_SPACE}*+[^\s$\x1f]){{0,2}}?{_SPACE}*+)({_SIGN})(?=\S)",
    )
]
# In these fields the second indicator is the one that cannot be blank.
_SECOND_ALONE = {"072", "264", "440", "647", "648", "650", "651", "655", "656", "657", "830"}
# These have no indicators, so a number at the start of their text is text.
_NO_INDICATORS = re.compile("0(?:1[05]|20|35|4[0234])|25[0-8]|30[06]|33[678]|50[0124]|5(?:15|25|3[08]|46|50)")
COLUMN = r"[\d #_\\]"


class Style(NamedTuple):
    """What holds for all data fields of a record."""

    in_columns: bool = False  # `650 0 $aText`: the subfields follow at once, so a space is a blank
    glued: bool = False  # `24510 |a` and `650 7 |a`: the indicators follow the tag at once
    bare_columns: str = ""  # `300    12 pages`: a pattern of the indicators before text without a code
    implied: str | None = None  # the delimiter of OCLC's display, which leaves out the first ǂa
    spaced: bool = False  # ` $b `: a sign without both its spaces is text


@lru_cache(1024)
def opening(text: str) -> tuple[str, str] | None:
    """The indicators as they are spelt, and the delimiter, in the text after a tag."""
    for pattern in _OPENINGS:
        if match := pattern.match(text):
            gap, delimiter = match.groups()
            if delimiter == "\\$" and (re.search(r"(?<!\\)\$\w", text) or re.fullmatch(r" \S", gap)):
                # The backslash is a blank indicator, unless it escapes the other signs as well.
                return (gap, delimiter) if text.count("\\$") > 1 else (gap + "\\", "$")
            return gap, delimiter
    return None


def data_field(tag: str, text: str, style: Style) -> tuple[Field, bool]:
    """The field, and whether it has text outside any subfield where the notation does not allow that."""
    found = opening(text)
    gap = found[0] if found and not style.implied else _bare_gap(tag, text, style)
    text, bare = text[len(gap) :], False
    if found and found[1] == (style.implied or found[1]) and text.startswith(found[1]):
        delimiter = found[1]
    else:
        sign = re.search(_SIGN + r"|\|(?=[0-9a-z])", text)
        delimiter = style.implied or (sign[0] if sign else "$")
        bare = bool(text) and delimiter not in "‡ǂ"
        text = f"{delimiter}a {text}" if text else ""
    is_shown = not found or delimiter in "|‡ǂ" or "\t" in gap  # typed indicators may stand anywhere
    if style.glued and is_shown and re.fullmatch(rf"{COLUMN}{{0,2}} *\t?", gap):
        ind1, ind2 = tuple(gap.rstrip("\t").ljust(2)[:2])
    elif style.bare_columns and (columns := re.fullmatch(rf"{style.bare_columns} +", gap)):
        ind1, ind2 = columns.groups()
    elif style.in_columns and found:
        ind1, ind2 = gap[1:2], gap[2:3]
    else:
        ind1, ind2 = _indicators(tag, gap)
    return Field(tag, None, ind1, ind2, _subfields(tag, text, delimiter, style.spaced)), bare


def _bare_gap(tag: str, text: str, style: Style) -> str:
    """What stands between the tag and text that no code leads."""
    mark = r"[#_\\]" if _NO_INDICATORS.fullmatch(tag) else _MARK
    patterns = (
        (True, rf"(?:{COLUMN}{{0,3}}\t){{2,3}} *|{COLUMN}{{{int(not style.glued)},3}}\t *"),
        (style.glued, rf"{COLUMN}{{2}} *"),
        (style.bare_columns, rf"{style.bare_columns}(?: +|$)"),
        (True, rf"(?:{_SPACE}{{0,2}}{mark}(?:{_SPACE}?{mark})?)?(?:{_SPACE}+|$|(?=[‡ǂ]))"),
    )
    found = next(filter(None, (re.match(pattern, text) for applies, pattern in patterns if applies)), None)
    return found[0] if found else ""


def _indicators(tag: str, gap: str) -> tuple[str, str]:
    if cells := re.fullmatch(r"\t([^\t]?)\t([^\t]?)\t *", gap):
        return cells[1], cells[2]
    if len(gap) == 4 and gap[0] == gap[3] == " " and "\t" not in gap:
        return gap[1], gap[2]
    gap = re.sub(_SPACE + "|[|/]", " ", gap)
    marks = gap.replace(" ", "")
    if len(marks) != 1:
        return marks[:1], marks[1:2]
    before, after = map(len, gap.split(marks))
    if before == 2 and after <= 1:
        return "", marks
    if before == 0 or (before == 1 and after == 2):
        return marks, ""
    # A lone indicator has lost its blank.
    if tag in _SECOND_ALONE:
        return "", marks
    return ("0", "2") if (tag, marks) == ("740", "2") else (marks, "")


def _subfields(tag: str, text: str, delimiter: str, only_spaced: bool) -> tuple[tuple[str, str], ...]:
    if delimiter == "\x1f":
        return tuple((part[:1], part[1:]) for part in text.split(delimiter)[1:])
    if not text:
        return ()
    width = len(delimiter)
    spaced = text[width + 1 : width + 2] in tuple(SPACES)
    sign = re.escape(delimiter)
    pattern = rf"(?<=\s){sign}(?=[0-9a-z])" if delimiter == "_" else rf"{sign}(?=[0-9A-Za-z])"
    if only_spaced:
        pattern = rf"(?<=\s){sign}(?=[0-9A-Za-z]\s|[a-z]$)"
    if spaced:
        pattern += rf"|(?<=\s){sign}(?=[=<$*+?@!]\s)"
    starts = [0]
    for match in re.compile(pattern).finditer(text, width + 1):
        at = match.start()
        if at > starts[-1] + width and not (
            delimiter.endswith("$")
            and delimiter != "$$"
            and is_price(tag, text[starts[-1] + width], text, *match.span(), spaced)
        ):
            starts.append(at)
    ends = [*starts[1:], len(text)]
    parts = (text[start + width : end] for start, end in zip(starts, ends, strict=True))
    return tuple(
        (
            part[0],
            part[1:]
            .strip(SPACES)
            .replace(delimiter if width > 1 and delimiter[0] == "\\" else "{dollar}", "$"),
        )
        for part in parts
    )
