"""What the scanners of XML and JSON share. A record is texts, and between them joints of markup.

A joint such as `</subfield><subfield code="b">` comes again and again, so each different one is parsed once.
The texts may be found by a rule of thumb: where it errs, some joint does not parse, and the record is odd.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from logicmarc.facts.arrays import Numbers, ranges
from logicmarc.marcio.search import places
from logicmarc.marcio.vectorised import texts
from logicmarc.marcio.vectorised.layout import Layout, Records

# What a joint may close or open. A form numbers its kinds of field from FIELD on.
_NOTHING, EDGE, SUBFIELD, FIELD = range(4)
_LONGEST_JOINT = 1000


class Joint(NamedTuple):
    closes: int
    opens: int
    tag: bytes = b""
    code: bytes = b""  # of the subfield whose text follows; a control field has none
    marks: bytes = b""  # the indicators of the field that it opens
    late_marks: bytes = b""  # those of the field that it closes


Parser = Callable[[bytes], Joint | None]


@lru_cache(1 << 14)
def _packed(parse: Parser, raw: bytes) -> bytes:
    joint = parse(raw) or Joint(_NOTHING, _NOTHING)
    parts = zip(joint[2:], (4, 2, 2, 2), strict=True)
    return bytes(joint[:2]) + b"".join(part.ljust(width, b"\0") for part, width in parts)


_PACKED = np.dtype(
    [
        ("closes", "u1"),
        ("opens", "u1"),
        ("tag", "<u4"),
        ("code", "<u2"),
        ("marks", "<u2"),
        ("late_marks", "<u2"),
    ]
)


def layout_of(
    records: Records, starts: Numbers, ends: Numbers, parse: Parser, in_text: bytes = b""
) -> Layout:
    """From where the texts lie, in order. `in_text` are the control characters that a subfield may have."""
    firsts = np.searchsorted(starts, records.starts)
    counts = np.searchsorted(starts, records.ends) - firsts
    if counts.sum() < len(starts):
        inside = ranges(firsts, counts)
        starts, ends, firsts = starts.take(inside), ends.take(inside), np.cumsum(counts) - counts
    # Each record has one joint more than it has texts, and the text after joint i ends where joint i + 1 starts.
    joint_starts = np.insert(ends, firsts, records.starts)
    joint_ends = np.insert(starts, firsts + counts, records.ends)
    firsts += np.arange(len(firsts))
    lasts = firsts + counts
    joint_starts[lasts] = np.minimum(joint_starts[lasts], records.ends)
    kinds, spellings = texts.distinct(records.data, joint_starts, joint_ends)
    packed = (_packed(parse, raw if len(raw) <= _LONGEST_JOINT else b"") for raw in spellings)
    known = np.frombuffer(b"".join(packed), _PACKED)

    def column(name: str, rows: Numbers) -> Numbers:
        found: Numbers = np.ascontiguousarray(known[name]).take(rows)
        return found

    is_between_fields = known["closes"] != SUBFIELD
    if not (is_between_fields.take(kinds[firsts]) & is_between_fields.take(kinds[lasts])).all():
        known = np.append(known, np.zeros(1, _PACKED))
        kinds, is_between_fields = kinds.copy(), np.append(is_between_fields, True)
        for edge in (firsts, lasts):
            kinds[edge[~is_between_fields.take(kinds[edge])]] = len(known) - 1
    joints = np.flatnonzero(is_between_fields.take(kinds))
    kind = kinds.take(joints)
    firsts, lasts = np.searchsorted(joints, firsts), np.searchsorted(joints, lasts)
    record = np.repeat(np.arange(len(firsts)), lasts - firsts + 1)
    closes, opens = column("closes", kind), column("opens", kind)
    is_first, is_last = np.zeros(len(joints), bool), np.zeros(len(joints), bool)
    is_first[firsts] = is_last[lasts] = True
    wrong = ((closes == EDGE) != is_first) | ((opens == EDGE) != is_last) | (closes == _NOTHING)
    wrong[:-1] |= ~is_last[:-1] & (opens[:-1] != closes[1:])
    records.odd[record[wrong]] = True

    fields = np.flatnonzero(~is_last)
    record, first, own = record.take(fields), joints.take(fields), kind.take(fields)
    count = joints.take(fields + 1) - first
    is_control = column("code", own) == 0
    records.odd[record[is_control & (count > 1)]] = True
    marks = column("marks", own) | column("late_marks", kind.take(fields + 1))
    start, end = joint_ends.take(first), joint_starts.take(first + 1)
    _reject_controls(
        records, joint_ends[:-1], joint_starts[1:], joints.take(lasts[:-1]), first[is_control], in_text
    )
    codes = known["code"].astype(np.uint8)

    def subfields(indexes: Numbers) -> tuple[Numbers, Numbers, Numbers]:
        return codes.take(kinds.take(indexes)), joint_ends.take(indexes), joint_starts.take(indexes + 1)

    ind1, ind2 = marks.astype(np.uint8), (marks >> 8).astype(np.uint8)
    return Layout(
        record, column("tag", own), is_control, start, end, ind1, ind2, first, count * ~is_control, subfields
    )


def _reject_controls(
    records: Records, starts: Numbers, ends: Numbers, gaps: Numbers, control_fields: Numbers, allowed: bytes
) -> None:
    """Of the texts with these bounds, `gaps` lie between records."""
    ends = ends.copy()
    ends[gaps] = starts[gaps]
    text = texts.spans(records.data, starts, ends)
    found = places(text.utf8, lambda block: block < 0x20)
    if len(found):
        rows = text.rows_at(found)
        is_allowed = np.isin(text.utf8[found], list(allowed)) & ~np.isin(rows, control_fields)
        records.reject_at(starts[rows[~is_allowed]])
