"""Records in MARC-in-JSON proper that hold nothing but a leader, fields and subfields."""

import json
import re

import numpy as np

from logicmarc.facts.arrays import Numbers, ranges
from logicmarc.marcio.forms.markup import EDGE, FIELD, SUBFIELD, Joint, layout_of
from logicmarc.marcio.search import places, rare
from logicmarc.marcio.vectorised.layout import Layout, Records
from logicmarc.marcio.vectorised.replacing import replace

# A leader before the fields or after them, and a data field that has given its indicators or will.
_LEADER, _LATE_LEADER, _CONTROL, _DATA, _LATE_DATA = range(FIELD, FIELD + 5)


def _pattern(text: bytes) -> re.Pattern[bytes]:
    """A space in `text` stands for any white space."""
    marks = rb'"ind1" : "(?P<ind1>[^"])" , "ind2" : "(?P<ind2>[^"])"'
    code = rb'\{ "(?P<code>[!#-~])" : "'
    return re.compile(text.replace(b"MARKS", marks).replace(b"CODE", code).replace(b" ", rb"[ \t\n]*+"))


_NEXT_SUBFIELD = _pattern(rb'" \} , CODE')
# Each ends after a field, or where the first field may start.
_CLOSINGS = [
    (EDGE, _pattern(rb'\{ "fields" : \[ (?=\{)')),
    (_LEADER, _pattern(rb'" , "fields" : \[ (?=\{)')),
    (_DATA, _pattern(rb'" \} \] \} \} (?:, (?=\{)|(?=\]))')),
    (_LATE_DATA, _pattern(rb'" \} \] , MARKS \} \} (?:, (?=\{)|(?=\]))')),
    (_CONTROL, _pattern(rb'" \} (?:, (?=\{)|(?=\]))')),
]
_END = rb"\}[\x20\t\n,\[\]\x1e]*+"
_OPENINGS = [
    (_CONTROL, _pattern(rb'\{ "(?P<tag>\w{3})" : "')),
    (_DATA, _pattern(rb'\{ "(?P<tag>\w{3})" : \{ MARKS , "subfields" : \[ CODE')),
    (_LATE_DATA, _pattern(rb'\{ "(?P<tag>\w{3})" : \{ "subfields" : \[ CODE')),
    (_LATE_LEADER, _pattern(rb'\] , "leader" : "')),
    (EDGE, _pattern(rb"\] " + _END)),
]
_FIRST_LEADER, _LAST_LEADER = _pattern(rb'\{ "leader" : "'), _pattern(rb'" ' + _END)


def scan(records: Records) -> Layout:
    escapes = _escapes(records)
    quotes = places(records.bytes, lambda block: block == ord('"'))
    if len(escaped := escapes[records.at(escapes, 1) == ord('"')]):
        quotes = np.delete(quotes, np.searchsorted(quotes, escaped + 1))
    firsts = np.searchsorted(quotes, records.starts)
    counts = (
        np.searchsorted(quotes, records.ends) - firsts
    ) & ~1  # a lone quote must not shift other records
    if counts.sum() < len(quotes):
        quotes = quotes.take(ranges(firsts, counts))
    opens, closes = quotes[0::2], quotes[1::2].copy()
    # A text is a string that is no name, unless the name before it is as long as `ind1`.
    after = records.at(closes, 1)
    is_name = (after == ord(":")) | ((after == ord(" ")) & (records.at(closes, 2) == ord(":")))
    texts = np.flatnonzero(~is_name[1:] & ((closes - opens)[:-1] != len('"ind1'))) + 1
    layout = layout_of(records, opens[texts] + 1, closes.take(texts), _joint)

    is_long = records.at(escapes, 1) == ord("u")
    third = records.at(escapes, 3) | 0x20
    is_half = (
        is_long & (records.at(escapes, 2) | 0x20 == ord("d")) & (third >= ord("8")) & (third <= ord("b"))
    )
    kept = np.ones(len(escapes), bool)
    kept[1:] = ~is_half[:-1] | (np.diff(escapes) != 6)  # the halves of a surrogate pair stay together
    ends = escapes + 2 + 4 * is_long + 6 * is_half
    return layout.moved(replace(records, escapes[kept], ends[kept], _character))


def _escapes(records: Records) -> Numbers:
    """The backslashes that are not themselves escaped."""
    found = rare(records.data, ord("\\"))
    rows = np.arange(len(found))
    runs = np.maximum.accumulate(rows * (np.diff(found, prepend=-2) != 1))
    escapes: Numbers = found[(rows - runs) & 1 == 0]
    return escapes


def _joint(raw: bytes) -> Joint | None:
    if b"\\" in raw:
        return None
    if found := _NEXT_SUBFIELD.fullmatch(raw):
        return Joint(SUBFIELD, SUBFIELD, code=found["code"])
    if _FIRST_LEADER.fullmatch(raw):
        return Joint(EDGE, _LEADER, b"LDR")
    if _LAST_LEADER.fullmatch(raw):
        return Joint(_LATE_LEADER, EDGE)
    for closes, closing in _CLOSINGS:
        for opens, opening in _OPENINGS if (closed := closing.match(raw)) else ():
            if closed and (opened := opening.fullmatch(raw, closed.end())):
                parts = opened.groupdict()
                tag = b"LDR" if opens == _LATE_LEADER else parts.get("tag", b"")
                return Joint(closes, opens, tag, parts.get("code", b""), _marks(opened), _marks(closed))
    return None


def _marks(found: re.Match[bytes]) -> bytes:
    return found["ind1"] + found["ind2"] if "ind1" in found.re.groupindex else b""


def _character(raw: bytes) -> str | None:
    try:
        text: str = json.loads(b'"%s"' % raw)
    except ValueError:
        return None
    return text if len(text) == 1 else None
