"""XML records that hold nothing but fields and subfields."""

import re
from dataclasses import replace as changed

import numpy as np

from logicmarc.marcio.forms.marcxml.text import REFERENCE, code_point, is_allowed, unwrapped
from logicmarc.marcio.forms.markup import EDGE, FIELD, SUBFIELD, Joint, layout_of
from logicmarc.marcio.search import occurrences, places, rare
from logicmarc.marcio.vectorised.layout import Layout, Records, ends_at
from logicmarc.marcio.vectorised.replacing import replace

# The attributes that each element must have, with the length of their values.
_ELEMENTS: dict[bytes, dict[bytes, int]] = {
    b"leader": {},
    b"controlfield": {b"tag": 3},
    b"fixfield": {b"id": 3},
    b"datafield": {b"tag": 3, b"ind1": 1, b"ind2": 1},
    b"varfield": {b"id": 3, b"i1": 1, b"i2": 1},
    b"subfield": {b"code": 1},
}
# The elements that lie open around a text, from the outside in.
_KINDS = {
    (): EDGE,
    (b"subfield",): SUBFIELD,
    (b"leader",): FIELD,
    (b"controlfield",): FIELD + 1,
    (b"fixfield",): FIELD + 2,
    (b"datafield", b"subfield"): FIELD + 3,
    (b"varfield", b"subfield"): FIELD + 4,
}
_NAME = rb"(?:[A-Za-z_][\w.-]*:)?([a-z]+)"
_VALUE = rb"[ !#-%(-;=?-~]*"  # printable, and no markup
_ATTRIBUTE = re.compile(rb"""[ \t\n]+(\w+)=(?:"(%s)"|'(%s)')""" % (_VALUE, _VALUE))
_END_TAG = re.compile(rb"</%s[ \t\n]*>" % _NAME)
_START_TAG = re.compile(rb"<%s((?:%s)*)[ \t\n]*>" % (_NAME, _ATTRIBUTE.pattern))
_JOINT = re.compile(rb"(?:%s[ \t\n]*)*[ \t\n]*(?:[ \t\n]*+%s)*" % (_END_TAG.pattern, _START_TAG.pattern))
_LONGEST_REFERENCE = 12


def scan(records: Records) -> Layout:
    brackets = places(records.bytes, lambda block: block | 2 == ord(">"))  # and "<"
    rows = np.flatnonzero(records.at(brackets) == ord("<"))
    tags = brackets.take(rows)
    closes = records.at(tags, 1) == ord("/")
    leaves = np.flatnonzero(closes[1:] > closes[:-1])
    ends = tags.take(leaves + 1)
    starts = np.minimum(brackets.take(rows.take(leaves) + 1) + 1, ends)
    layout = layout_of(records, starts, ends, _joint, in_text=b"\t\n")

    noncharacters = occurrences(records.data, b"\xef\xbf", 0)
    records.reject_at(noncharacters[records.at(noncharacters, 2) >= 0xBE])
    references = rare(records.data, ord("&"))
    escaped_tags = references[(records.at(references, 1) == ord("l"))].tolist()
    records.reject_at([at for at in escaped_tags if _may_start_a_record(records.data, at)])
    ends = ends_at(records, references, b";", _LONGEST_REFERENCE)
    layout = layout.moved(replace(records, references, ends, _character))
    controls = layout.start[layout.is_control]
    records.reject_at(controls[records.at(controls) == ord('"')])  # the quotes of `oai_marc`
    return changed(layout, escapes=b"\n", unescape=unwrapped)


def _may_start_a_record(data: bytes, at: int) -> bool:
    """SRU may send one as escaped text."""
    before = data[max(at - 100, 0) : at].decode(errors="ignore").rstrip()
    return len(before) < 20 or before.endswith("recordData>")


def _joint(raw: bytes) -> Joint | None:
    if not _JOINT.fullmatch(raw):
        return None
    opened = list(_START_TAG.finditer(raw))
    closes = _KINDS.get(tuple(reversed(_END_TAG.findall(raw))))
    opens = _KINDS.get(tuple(tag[1] for tag in opened))
    if (
        closes is None
        or opens is None
        or (closes == SUBFIELD) != (opens == SUBFIELD)
        or closes == opens == EDGE
    ):
        return None
    values = b"LDR" if opens == _KINDS[b"leader",] else b""
    for tag in opened:
        pairs = [(name, one + other) for name, one, other in _ATTRIBUTE.findall(tag[2])]
        found = {b"code" if name == b"label" else name: value for name, value in pairs}
        if (
            len(found) < len(pairs)
            or {name: len(value) for name, value in found.items()} != _ELEMENTS[tag[1]]
        ):
            return None
        values += b"".join(found[name] for name in _ELEMENTS[tag[1]])
    if opens == SUBFIELD:
        return None if values == b" " else Joint(closes, opens, code=values)
    name, marks, code = values[:3], values[3:5], values[5:]
    return None if name == b"000" or code == b" " else Joint(closes, opens, name, code, marks)


def _character(raw: bytes) -> str | None:
    reference = re.fullmatch(REFERENCE, raw.decode("latin-1"))
    code = code_point(reference[1]) if reference else 0
    return chr(code) if code >= 0x20 and is_allowed(code) else None
