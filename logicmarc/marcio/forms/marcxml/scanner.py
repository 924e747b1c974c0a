"""XML records that hold nothing but fields and subfields.

A program writes each kind of tag in one way, or a few. So the first tag that is not yet known is parsed, and
every tag that has the same bytes around its attribute values is known with it.
"""

import re
from collections.abc import Iterator

import numpy as np

from logicmarc.facts.arrays import Numbers, ranges
from logicmarc.marcio.decoding.twice import suspect
from logicmarc.marcio.forms.marcxml.text import unescaped, unwrapped
from logicmarc.marcio.vectorised.layout import LEADER, Layout, Records, is_code, packed

# An element's kind is its index here, doubled, and that of its end tag is one more.
_ELEMENTS = {
    b"leader": [],
    b"controlfield": [b"tag"],
    b"fixfield": [b"id"],
    b"datafield": [b"tag", b"ind1", b"ind2"],
    b"varfield": [b"id", b"i1", b"i2"],
    b"subfield": [b"code"],
}
_LEADER, _CONTROL, _FIXED, _DATA, _VARIABLE, _SUBFIELD, _UNKNOWN = range(0, 14, 2)
_TAG = re.compile(rb"""<(/?)(?:[A-Za-z_][\w.-]*:)?([a-z]+)((?:\s+\w+=(?:"[^"<]*"|'[^'<]*'))*)\s*>""")
_ATTRIBUTE = re.compile(rb"""(\w+)=(["'])(.*?)\2""", re.DOTALL)
# A reference that is not plainly valid, or one that touches another character beyond ASCII.
_ODD_REFERENCE = re.compile(
    rb"&(?:(?!(?:amp|lt|gt|quot|apos|#(?:3[2-9]|[4-9]\d|[1-9]\d{2,3})"
    rb"|#x0{0,2}(?i:[2-9a-f][\da-f]|[1-9a-f][\da-f]{2}|[1-9a-c][\da-f]{3}));)"
    rb"|(?P<touching>(?<=[\x80-\xff]&)#|#(?=\w++;(?:&#|[\x80-\xff]))))"
)
_MOST_SPELLINGS = 80


def _successions() -> Numbers:
    """Which kind of tag may follow which."""
    allowed = np.zeros((_UNKNOWN + 1, _UNKNOWN + 1), bool)
    fields = [_LEADER, _CONTROL, _FIXED, _DATA, _VARIABLE]
    for kind in fields:
        allowed[kind + 1, fields] = True
    for kind in (_LEADER, _CONTROL, _FIXED, _SUBFIELD):
        allowed[kind, kind + 1] = True
    allowed[[_DATA, _VARIABLE, _SUBFIELD + 1], _SUBFIELD] = True
    allowed[_SUBFIELD + 1, [_DATA + 1, _VARIABLE + 1]] = True
    return allowed


def scan(records: Records) -> Layout:
    data, odd = records.data, records.odd
    records.reject_controls(np.flatnonzero(records.bytes < 0x20))
    records.reject_at([match.start() for match in _references(data) if _is_odd(match)])
    if b"\xef" in data:
        records.reject_at([match.start() for match in re.finditer(rb"\xef\xbf[\xbe\xbf]", data)])
    brackets = np.flatnonzero(records.bytes == 0x3C)
    firsts = np.searchsorted(brackets, records.starts)
    counts = np.searchsorted(brackets, records.ends) - firsts
    opens = brackets[ranges(firsts, counts)]
    record = np.repeat(np.arange(len(counts)), counts)
    kind, after, values = _classified(records, opens, record)

    lasts = (np.cumsum(counts) - 1)[counts > 0]
    firsts = lasts - counts[counts > 0] + 1
    following = np.roll(opens, -1)
    following[lasts] = records.ends[counts > 0]
    previous = np.roll(kind, 1)
    previous[firsts] = _LEADER + 1
    wrong = ~_successions()[previous, kind] | (following < after)
    wrong[lasts] |= (kind[lasts] & 1 == 0) | (kind[lasts] == _SUBFIELD + 1)
    odd[record[wrong]] = True
    has_text = (kind & 1 == 0) & (kind != _DATA) & (kind != _VARIABLE)
    gaps = ~has_text & ~odd[record] & (following > after)
    _reject_text(records, after[gaps], following[gaps])
    _reject_text(records, records.starts[counts > 0], opens[firsts])

    fields = np.flatnonzero((kind & 1 == 0) & (kind < _SUBFIELD))
    subfields = np.flatnonzero(kind == _SUBFIELD)
    first_subfield = np.searchsorted(subfields, fields)
    # The subfields of an odd record may have no field of their own, so they are counted up to an end tag.
    closers = np.append(np.flatnonzero((kind & 1 == 1) & (kind < _SUBFIELD)), len(kind) - 1)
    closer = closers[np.minimum(np.searchsorted(closers[:-1], fields), len(closers) - 1)]
    subfield_count = np.searchsorted(subfields, closer) - first_subfield
    odd[record[fields[kind[closer] != kind[fields] + 1]]] = True

    at = opens[fields]
    tag = np.where(kind[fields] == _LEADER, LEADER, records.words(at + values[fields, 0], 4) & 0xFF_FFFF)
    is_control = kind[fields] < _DATA
    ind1, ind2 = records.at(at + values[fields, 1]), records.at(at + values[fields, 2])
    codes = records.at(opens[subfields] + values[subfields, 0])
    odd[record[fields[(tag == packed("000")) | (~is_control & (_is_quote(ind1) | _is_quote(ind2)))]]] = True
    odd[record[subfields[~is_code(codes) | _is_quote(codes)]]] = True
    start, end = after[fields], following[fields]
    inside = ranges(start[is_control], np.maximum(end - start, 0)[is_control])
    text = records.at(inside)
    records.reject_at(inside[(text == 0x26) | (text == 10) | (text == 0x22)])

    def spans(indexes: Numbers) -> tuple[Numbers, Numbers, Numbers]:
        tags = subfields[indexes]
        return codes[indexes], after[tags], following[tags]

    return Layout(
        record[fields],
        tag.astype(np.uint32),
        is_control,
        start,
        end,
        ind1,
        ind2,
        first_subfield,
        subfield_count,
        spans,
        escapes=b"&\n",
        unescape=lambda text: unwrapped(unescaped(text)),
    )


def _references(data: bytes) -> Iterator[re.Match[bytes]]:
    """`find` is many times as fast as a pattern's search, while ampersands are few."""
    at = -1
    for _ in range(len(data) // 1000):
        if (at := data.find(b"&", at + 1)) < 0:
            return
        if match := _ODD_REFERENCE.match(data, at):
            yield match
    yield from _ODD_REFERENCE.finditer(data, at + 1)


def _is_odd(reference: re.Match[bytes]) -> bool:
    """Characters that touch may be text that was encoded twice."""
    near = reference.string[max(reference.start() - 12, 0) : reference.end() + 48]
    return not reference["touching"] or bool(suspect().search(unescaped(near.decode(errors="ignore"))))


def _is_quote(values: Numbers) -> Numbers:
    found: Numbers = (values == 0x22) | (values == 0x27) | (values == 0x3E)
    return found


def _reject_text(records: Records, starts: Numbers, ends: Numbers) -> None:
    positions = ranges(starts, ends - starts)
    records.reject_at(positions[records.at(positions) > 0x20])


def _classified(records: Records, opens: Numbers, record: Numbers) -> tuple[Numbers, Numbers, Numbers]:
    """For each tag its kind, where it ends, and how far from its start the values of its attributes are."""
    spelling = np.zeros(len(opens), np.uint8)
    kinds, lengths, values = [_UNKNOWN], [0], [[0, 0, 0]]
    beginnings = records.words(opens, 8)
    pending = np.ones(len(opens) + 1, bool)  # the extra one ends the search
    first = 0
    while (first := first + int(pending[first:].argmax())) < len(opens) and len(kinds) <= _MOST_SPELLINGS:
        learnt = _learnt(records.data, int(opens[first]))
        if learnt is None:
            pending[first : np.searchsorted(record, record[first], "right")] = False
            continue
        kind, text, mask, offsets = learnt
        part = int.from_bytes(mask[:8], "little")
        same = np.flatnonzero(beginnings & part == int.from_bytes(text[:8], "little") & part)
        same = same[pending[same]]
        for at in (min(at, len(text) - 8) for at in range(8, len(text), 8)):
            part = int.from_bytes(mask[at : at + 8], "little")
            words = records.words(opens.take(same) + at, 8)
            same = same[words & part == int.from_bytes(text[at : at + 8], "little") & part]
        spelling[same] = len(kinds)
        pending[same] = pending[first] = False
        kinds.append(kind)
        lengths.append(len(text))
        values.append(offsets)
    return (
        np.array(kinds, np.uint8).take(spelling),
        opens + np.array(lengths).take(spelling),
        np.array(values, np.int32).take(spelling, axis=0),
    )


def _learnt(data: bytes, start: int) -> tuple[int, bytes, bytes, list[int]] | None:
    """A plain tag's kind, its bytes, a mask of those that are not values, and where the values are."""
    tag = _TAG.match(data, start, start + 200)
    if not tag or tag[2] not in _ELEMENTS:
        return None
    names = [] if tag[1] else _ELEMENTS[tag[2]]
    attributes = list(_ATTRIBUTE.finditer(tag[0]))
    if sorted(attribute[1] for attribute in attributes) != sorted(names):
        return None
    mask = bytearray(b"\xff" * len(tag[0]))
    offsets = [0, 0, 0]
    for attribute in attributes:
        width = 3 if attribute[1] in (b"tag", b"id") else 1
        if len(attribute[3]) != width:
            return None
        mask[attribute.start(3) : attribute.end(3)] = bytes(width)
        offsets[names.index(attribute[1])] = attribute.start(3)
    return 2 * list(_ELEMENTS).index(tag[2]) + bool(tag[1]), tag[0], bytes(mask), offsets
