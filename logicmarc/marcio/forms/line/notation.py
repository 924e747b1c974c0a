"""The indicators and subfields of one line, however they were typed or pasted."""

import re
from collections.abc import Iterable
from functools import lru_cache

from logicmarc.facts.field import Field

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
_PRICE_FIELDS = {"020": "c", "024": "c", "037": "c", "350": "ab", "365": "b", "938": "c"}


@lru_cache(256)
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


def in_columns(texts: Iterable[str]) -> bool:
    """Whether a record has its subfields right after the indicators, so that a space there is a blank."""
    gaps = [found[0] for found in map(opening, texts) if found]
    fit = all(len(gap) == 3 and gap[0] == " " and "\t" not in gap for gap in gaps)
    return fit and any(gap[2] not in SPACES or gap == "   " for gap in gaps)


def data_field(tag: str, text: str, columns: bool) -> tuple[Field, bool]:
    """The field, and whether it has text outside any subfield where the notation does not allow that."""
    if found := opening(text):
        gap, delimiter = found
        text, bare = text[len(gap) :], False
    else:
        marks = re.match(rf"(?:{_SPACE}*+{_MARK}){{0,2}}(?:{_SPACE}+|$)", text)
        gap = marks[0] if marks else ""
        text = text[len(gap) :]
        sign = re.search(_SIGN + r"|\|(?=\w )", text)
        delimiter = sign[0] if sign else "$"
        bare = bool(text) and delimiter not in "‡ǂ"  # OCLC's display leaves out the first ‡a
        text = f"{delimiter}a {text}" if text else ""
    ind1, ind2 = (gap[1], gap[2]) if columns and found else _indicators(tag, gap)
    return Field(tag, None, ind1, ind2, _subfields(tag, text, delimiter)), bare


def _indicators(tag: str, gap: str) -> tuple[str, str]:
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


def _subfields(tag: str, text: str, delimiter: str) -> tuple[tuple[str, str], ...]:
    if delimiter == "\x1f":
        return tuple((part[:1], part[1:]) for part in text.split(delimiter)[1:])
    if not text:
        return ()
    width = len(delimiter)
    spaced = text[width + 1 : width + 2] in tuple(SPACES)
    sign = re.escape(delimiter)
    pattern = rf"(?<=\s){sign}(?=[0-9a-z])" if delimiter == "_" else rf"{sign}(?=[0-9A-Za-z])"
    if spaced:
        pattern += rf"|(?<=\s){sign}(?=[=<$*+?@!]\s)"
    starts = [0]
    for match in re.compile(pattern).finditer(text, width + 1):
        at = match.start()
        if at > starts[-1] + width and not (
            delimiter.endswith("$")
            and delimiter != "$$"
            and _is_price(tag, text[starts[-1] + width], text, match, spaced)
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


def _is_price(tag: str, code: str, text: str, sign: re.Match[str], spaced: bool) -> bool:
    """Whether a dollar sign in subfield `code` leads an amount rather than a subfield with a digit code."""
    after = text[sign.end() : sign.end() + 24]
    amount = re.match(r"\d+(?:[.,]\d+)*(?![\w\\/:(-])", after)
    if not amount:
        return False
    number, rest = amount[0], after[amount.end() :]
    if spaced and len(number) == 1 and rest[:1] in tuple(SPACES):
        return False
    if code in _PRICE_FIELDS.get(tag, ""):
        return True
    if tag[0] in "089" or not tag.isdigit():  # codes, links and shelf marks, which are often numbers
        return False
    if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d\d)?|[1-79]\d*\.\d\d", number):
        return True
    is_prose = tag[0] == "5" or tag[:2] in ("24", "74")
    return is_prose and text[sign.start() - 1] in " (" and (spaced or not re.match(r"\s*(\$|$)", rest))
