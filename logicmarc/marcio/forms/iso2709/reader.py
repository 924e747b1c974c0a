"""ISO 2709, the exchange format. Terminators are trusted over lengths, which are often wrong."""

import re
from bisect import bisect_left

import numpy as np

from logicmarc.facts.field import Field
from logicmarc.marcio import faults
from logicmarc.marcio.decoding.decoder import MARC8, UTF8, decode
from logicmarc.marcio.draft import Draft, is_control
from logicmarc.marcio.faults import excerpt
from logicmarc.marcio.forms.form import Form, Outline
from logicmarc.marcio.forms.iso2709.directory import LONGEST_RECORD, locate
from logicmarc.marcio.search import rare
from logicmarc.marcio.spelling import LEADER_LENGTH

# A leader and the first entry of a directory.
RECORD_START = re.compile(rb"\d{5}[a-zA-Z ][ -~]{4}[2 ]{2}\d{5}[ -~]{3}(?:45|  )[ -~]{2}\w{3}\d{9}")
_DIRECTORY = re.compile(rb"\w{3}\d{9}[\x1e\w]")
_SUBFIELD = re.compile("\x1f([^\x1f]?)([^\x1f]*)")
# Padding between records. Spaces stay where they can be the blank length of a leader.
_FILLER = re.compile(rb"(?:[\x00\t\n\r\x1a\x1d]|\xef\xbb\xbf| (?! {4}[a-z]{2}))*+")


def recognise(head: bytes) -> Form | None:
    start = _skip_filler(head, 0, len(head))
    if RECORD_START.match(head, start) or re.search(rb"\d{9}\x1e", head):
        return FORM
    return FORM if b"\x1e\x1d" in head and head[start : start + 5].isdigit() else None


def outline(data: bytes) -> Outline:
    values = np.frombuffer(data, np.uint8)
    ends = rare(data, 0x1D) + 1
    bounds = np.concatenate([[0], ends[ends < len(data)], [len(data)]] if data else [[0]])
    digits = values.take(bounds[:-1, None] + np.arange(5), mode="clip") - np.uint8(0x30)
    is_sound = (digits @ 10 ** np.arange(4, -1, -1) == np.diff(bounds)) & (digits < 10).all(axis=1)
    cuts = bounds.tolist()
    found = Outline()
    done = 0
    for span in np.flatnonzero(~is_sound).tolist():
        if span < done:
            continue
        found.starts += cuts[done:span]
        found.ends += cuts[done + 1 : span + 1]
        start, done = cuts[span], span + 1
        while (start := _skip_filler(data, start, cuts[done])) < cuts[done]:
            found.add(start, start := _true_end(data, start, cuts[done]))
            done = bisect_left(cuts, start, done)
    found.starts += cuts[done:-1]
    found.ends += cuts[done + 1 :]
    return found


def _skip_filler(data: bytes, start: int, end: int) -> int:
    match = _FILLER.match(data, start, end)
    return match.end() if match else start


def _true_end(data: bytes, start: int, end: int) -> int:
    """The end of a record that may not reach, or may pass, the next terminator, which ends at `end`."""
    stated = data[start : start + 5]
    stop = start + int(stated) if stated.isdigit() else 0
    if stop != end and (following := RECORD_START.search(data, start + 1, end)):
        return following.start()
    has_stray_terminator = (
        stop > end
        and data[stop - 2 : stop] == b"\x1e\x1d"
        and not (
            data[end - 2] == 0x1E and _DIRECTORY.match(data, _skip_filler(data, end, stop) + LEADER_LENGTH)
        )
        and not RECORD_START.search(data, end, stop)
    )
    return stop if has_stray_terminator else end


def read(raw: bytes, encoding: str) -> list[Draft]:
    draft = Draft()
    terminated = raw.endswith(b"\x1d")
    base = raw.find(b"\x1e", 12) + 1
    if not base:
        if re.match(rb"\d\d", raw) or (terminated and len(raw) > LEADER_LENGTH):
            return [draft.report(faults.NO_FIELDS if terminated else faults.CUT_TO_NOTHING)]
        return [Draft(is_record=False).report(faults.STRAY_TEXT.fill(text=excerpt(raw)))]
    base = _base(raw, base)
    body = raw[base:-1] if terminated else raw[base:].rstrip(b"\r\n\x00\x1a")
    found = locate(raw[: base - 1], body)
    draft.add(Field("LDR", decode(raw[: found.leader_length], "ascii")))
    for tag, start, end in found.fields:
        _add_field(draft, decode(tag, "ascii"), decode(body[start:end], encoding), base + start)
    if not found.complete:
        is_cut = not terminated or (raw[:5].isdigit() and int(raw[:5]) > len(raw) and body[-1:] != b"\x1e")
        return [draft.report(faults.CUT_RECORD if is_cut else faults.LOST_FIELDS)]
    if not terminated:
        draft.report(faults.NO_TERMINATOR, len(raw))
    elif len(raw) <= LONGEST_RECORD and raw[:5] != b"%05d" % len(raw):
        draft.report(faults.WRONG_LENGTH.fill(stated=excerpt(raw[:5]), actual=len(raw)))
    if not found.exact or raw[base - 1] != 0x1E:
        draft.report(faults.WRONG_DIRECTORY, LEADER_LENGTH)
    elif len(raw) <= LONGEST_RECORD and raw[12:17] != b"%05d" % base:
        draft.report(faults.WRONG_BASE.fill(stated=excerpt(raw[12:17]), actual=base), 12)
    return [draft]


def _base(raw: bytes, first_end: int) -> int:
    """Where the data start: after the first field terminator, unless the leader knows better."""
    stated = int(raw[12:17]) if raw[12:17].isdigit() else 0
    if LEADER_LENGTH < stated <= len(raw) and stated != first_end and stated % 12 == 1:
        if stated > first_end:  # a stray terminator in the leader or the directory
            is_right = raw[stated - 1] == 0x1E and raw[stated - 10 : stated - 1].isdigit()
        else:  # the directory's own terminator is damaged
            is_right = not raw[stated - 1 : stated].isalnum() and raw[stated - 10 : stated - 1].isdigit()
        if is_right:
            return stated
    return first_end


def _add_field(draft: Draft, tag: str, text: str, place: int) -> None:
    if text.find("\x1f") == 2:
        draft.add(Field(tag, None, text[0], text[1], tuple(_SUBFIELD.findall(text))), place)
    elif is_control(tag) and (text[2:3] != "\x1f" if tag.startswith("00") else "\x1f" not in text):
        draft.add(Field(tag, text), place)
    else:
        head, *parts = text.split("\x1f")
        draft.add_delimited(tag, head, parts, place)


def claim(raw: bytes) -> str:
    return UTF8 if raw[9:10] == b"a" else MARC8


FORM = Form("iso2709", outline, read, claim, unit="byte", scanner=True, reach=1 << 15)
