"""MARC-in-JSON and its relatives, which `record` lists.

Records are found by how they begin, not by matching brackets, so that a broken one costs only itself.
"""

import json
import re
from functools import partial
from itertools import accumulate

import numpy as np

from logicmarc.marcio import faults, limits
from logicmarc.marcio.decoding.decoder import UTF8, decode
from logicmarc.marcio.draft import Draft
from logicmarc.marcio.forms.form import Form, Outline
from logicmarc.marcio.forms.json.record import draft_of
from logicmarc.marcio.search import occurrences

_STRING = r'"(?:[^"\\\n]|\\.)*+"'
_OTHER_MEMBER = rf'\s*+"[^"\n]*+"\s*+:\s*+(?:{_STRING}|[\w.+-]++|\{{[^{{}}\[]*+\}}|\[[^{{\[\]]*+\])\s*+,'
_CATMANDU = r'record"\s*+:\s*+\[\s*+\['
_START = re.compile(
    rf'\{{(?:{_OTHER_MEMBER}){{0,20}}?\s*+"(?:(?:leader|fields|controlfield|datafield)"\s*+:|{_CATMANDU})'.encode()
)
_NAMES = (b'"leader"', b'"fields"', b'"record"', b'lfield"', b'afield"')
# No other match can reach over this one: its brace is in no string, and opens no object that is a plain member.
_SURE_START = re.compile(rb'\{\s*+("(?:leader|fields)")\s*+:[^{}\[]*+\[')
# No match ends at a name that follows a list of objects.
_AFTER_OBJECTS = re.compile(rb"\{[^\[]*\]\s*+,\s*+")
_NEAR = 2000
_MARC_KEY = re.compile(r'"(?:leader|fields|subfields?|ind1|LDR|00\d)"')
_PUNCTUATION = " \t\n,[]\x1e"
# An object becomes a tuple of pairs, which keeps repeated keys.
_JSON = json.JSONDecoder(object_pairs_hook=tuple, strict=False, parse_int=str, parse_float=str)


def recognise(head: bytes) -> Form | None:
    first = _START.search(head) if head.lstrip(b" \t\n\x1e")[:1] in (b"[", b"{") else None
    if not first or not re.search(rb'"(?:leader|subfields?|LDR|00\d|245)"', head):
        return None
    before = head[: first.start()]
    wrapped = before.count(b"{") > before.count(b"}") and not _MARC_KEY.search(before.decode("latin-1"))
    missing_end = _missing_bracket if head.lstrip().startswith(b"[") else Form.missing_end
    dialect = b'"fields"' not in head or bool(re.search(rb'"tag"\s*:', head))
    return Form(
        "json",
        outline,
        partial(read, wrapped=wrapped),
        _claim,
        scanner=not dialect,
        reach=1 << 16,
        dialect=dialect,
        missing_end=missing_end,
    )


def _claim(raw: bytes) -> str:
    return UTF8


def _missing_bracket(data: bytes) -> str | None:
    return None if data.rstrip().endswith(b"]") else "]"


def outline(data: bytes) -> Outline:
    starts = _starts(data)
    if data[: starts[0] if starts else None].strip(_PUNCTUATION.encode()):
        starts.insert(0, 0)
    return Outline(starts, [*starts[1:], len(data)] if starts else [])


def _starts(data: bytes) -> list[int]:
    """Where `_START` matches. Trying it at every brace is slow, so it is tried only around a name that it needs."""
    names = np.sort(np.concatenate([occurrences(data, name) for name in _NAMES])).tolist()
    starts: list[int] = []
    done, is_doubtful = 0, False
    for name in names:
        if name < done:
            continue
        brace = data.rfind(b"{", max(name - _NEAR, done), name)
        if brace >= 0 and (sure := _SURE_START.match(data, brace)) and sure.start(1) == name:
            if is_doubtful:
                starts += [match.start() for match in _START.finditer(data, done, brace)]
            starts.append(brace)
            done, is_doubtful = sure.end(), False
        elif not (brace >= 0 and _AFTER_OBJECTS.fullmatch(data, brace, name)):
            is_doubtful = True
    return starts + [match.start() for match in _START.finditer(data, done)] if is_doubtful else starts


def read(raw: bytes, encoding: str, wrapped: bool) -> list[Draft]:
    """The record that `raw` starts with, then whatever stands where further records should.

    Where records are `wrapped` in other objects, what lies between them is no fault.
    """
    text = decode(raw, encoding)
    drafts = []
    end = 0
    if _START.match(raw):
        draft, end = _first(text)
        drafts.append(draft)
    place, counted = 0, 0
    while len(drafts) < limits.RECORD_FIELDS and (more := re.compile(r"[^\s,\[\]]").search(text, end)):
        start = more.start()
        if wrapped and not _MARC_KEY.search(text, start):
            break
        place, counted = place + text.count("\n", counted, start), start
        drafts.append(Draft().report(faults.NO_FIELDS, place))
        try:
            end = _JSON.raw_decode(text, start)[1]
        except (ValueError, RecursionError):
            end = start
        if end == start or not re.compile(r" *[,\]\n]").match(text, end):
            end = _next_line_of_records(text, start)
    return drafts


def _next_line_of_records(text: str, start: int) -> int:
    """Where to go on after broken JSON: at a line that holds a whole record, if there is one."""
    line = re.compile(r'\n(?=\S.*"leader".*"(?:fields|datafield)")').search(
        text, start, start + limits.LINE_BYTES
    )
    return line.end() if line else len(text)


def _first(text: str) -> tuple[Draft, int]:
    draft = Draft()
    if text.count("[") + text.count("{") > limits.NESTING and _depth(text) > limits.NESTING:
        return draft.report(faults.DEEP_RECORD.fill(limit=limits.NESTING)), len(text)
    try:
        members, end = _JSON.raw_decode(text)
    except json.JSONDecodeError as error:
        place = text.rstrip().count("\n", 0, error.pos)
        return draft.report(faults.bad_json(error), place), _next_line_of_records(text, 0)
    except RecursionError:
        return draft.report(faults.DEEP_RECORD.fill(limit=limits.NESTING)), len(text)
    return draft_of(members, text), end


def _depth(text: str) -> int:
    brackets = re.findall(r"[\[\]{}]", re.sub(_STRING + "?", "", text))
    return max(accumulate(1 if bracket in "[{" else -1 for bracket in brackets), default=0)
