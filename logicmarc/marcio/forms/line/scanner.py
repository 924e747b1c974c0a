"""Line notation as programs write it: `245 10 $aTitle :$bmore`, or `245 10 $a Title : $b more` from YAZ."""

from dataclasses import replace as changed

import numpy as np

from logicmarc.facts.arrays import Numbers
from logicmarc.marcio.forms.line.notation import SPACES
from logicmarc.marcio.forms.line.reader import BARE_LEADER, control_line
from logicmarc.marcio.forms.lines import DOLLAR, Lines, Signs
from logicmarc.marcio.search import occurrences, places
from logicmarc.marcio.spelling import LEADER_LENGTH
from logicmarc.marcio.vectorised.layout import (
    LEADER,
    Layout,
    Records,
    is_digit,
    is_letter,
    is_numeric,
    may_be_control,
    packed,
    starts_with_00,
)
from logicmarc.marcio.vectorised.replacing import replace

_TEXT, _FIRST_SIGN = 4, 7
_SPACE, _ESCAPE = 0x20, b"{dollar}"
_MOST_SPACES = 8  # around a subfield
# Other delimiters, and all that Python takes for white space.
_UNUSUAL = "ǂ‡\x85\u1680\u2028\u2029\u205f\u3000" + SPACES[2:] + "".join(map(chr, range(0x2000, 0x200B)))


def _one_of(values: Numbers, wanted: bytes) -> Numbers:
    table = np.zeros(256, bool)
    table[list(wanted)] = True
    return table.take(values)


def scan(records: Records) -> Layout:
    _plain_spaces(records)
    lines = Lines(records)
    records.reject_at(lines.tabs)
    tag, is_bare = lines.tags(0), _bare_leaders(lines)
    tag[is_bare] = LEADER
    dollars = lines.signs(places(records.bytes, lambda block: block == DOLLAR), 0)
    is_control = (dollars.count == 0) & may_be_control(tag)
    wrong = ~is_bare & ((lines.column(3) != _SPACE) | (lines.end <= lines.start + _TEXT))
    wrong |= (
        (tag == packed("000"))
        | (tag == packed("LAB"))
        | (is_digit(lines.column(0)) & ~is_numeric(tag) & ~is_bare)
    )
    is_opened = (
        dollars.start_at(_FIRST_SIGN) & (lines.column(6) == _SPACE) & _is_alphanumeric(lines.column(8))
    )
    is_opened &= _one_of(lines.column(4), b"0123456789 #_\\") & _one_of(lines.column(5), b"0123456789 #_\\")
    lines.reject(wrong | (~is_control & (~is_opened | starts_with_00(tag))))

    signs = _delimiters(dollars, is_control, is_bare)
    signs.reject_prices(tag, may_be_spaced=True)
    layout = _trimmed(signs.layout(tag, is_control, lines.start + _TEXT * ~is_bare, _TEXT, 1), signs)

    escapes = occurrences(records.data, _ESCAPE, 0)
    if len(escapes):
        lines.reject(is_control & (lines.signs(escapes, 0).count > 0))
    rows = _unusual_controls(lines, tag, np.flatnonzero(is_control & ~is_bare))
    move = replace(records, lines.start[rows], lines.end[rows], _control_line)
    escapes = move(escapes)
    return layout.moved(move).moved(replace(records, escapes, escapes + len(_ESCAPE), lambda _: "$"))


def _is_alphanumeric(values: Numbers) -> Numbers:
    found: Numbers = is_letter(values) | is_digit(values)
    return found


def _plain_spaces(records: Records) -> None:
    at = places(records.bytes, lambda block: (block > 0xE0) | (block == 0xC2) | (block == 0xC7))
    first = records.at(at).astype(np.int64)
    character = first | records.at(at, 1).astype(np.int64) << 8
    character |= (records.at(at, 2).astype(np.int64) << 16) * (first > 0xE0)
    is_hard_space = character == packed("\xa0")
    records.reject_at(at[np.isin(character, list(map(packed, _UNUSUAL))) & ~is_hard_space])
    replace(records, at[is_hard_space], at[is_hard_space] + 2, lambda _: " ")


def _bare_leaders(lines: Lines) -> Numbers:
    found: Numbers = (
        (lines.end - lines.start == LEADER_LENGTH) & is_digit(lines.column(3)) & is_letter(lines.column(5))
    )
    found &= is_digit(lines.column(0)) & (lines.column(LEADER_LENGTH - 1) != _SPACE)
    leaders = (
        lines.records.data[at : at + LEADER_LENGTH].decode("latin-1") for at in lines.start[found].tolist()
    )
    found[np.flatnonzero(found)] = [bool(BARE_LEADER.fullmatch(leader)) for leader in leaders]
    return found


def _delimiters(dollars: Signs, is_control: Numbers, is_bare: Numbers) -> Signs:
    """Where each field starts with a space after its code, a sign without both spaces may be text."""
    lines, records, at = dollars.lines, dollars.lines.records, dollars.at
    codes = records.at(at, 1)
    records.reject_at(at[_one_of(codes, b"=<$*+?@!")])
    is_sign = _is_alphanumeric(codes)
    is_close = (lines.column(9) != _SPACE) & (lines.end > lines.start + 9)
    is_close |= _one_of(lines.column(4), b"#\\") | _one_of(lines.column(5), b"#\\")
    may_be_spaced = np.ones(len(records.odd), bool)
    may_be_spaced[lines.record[is_close & ~is_control]] = False
    if may_be_spaced.any():
        rows = np.flatnonzero(is_sign & ((records.at(at - 1) != _SPACE) | (records.at(at, 2) != _SPACE)))
        line = np.searchsorted(dollars.first + dollars.count, rows, "right")
        is_lower = is_letter(codes[rows]) & (codes[rows] >= ord("a"))
        is_last = is_lower & (at[rows] + 2 == lines.end[line]) & (records.at(at[rows] - 1) == _SPACE)
        is_doubtful = may_be_spaced[lines.record[line]] & ~is_last & (rows > dollars.first[line])
        is_yaz = np.zeros(len(records.odd), bool)
        is_yaz[lines.record[is_bare]] = True
        records.reject_at(at[rows[is_doubtful & (is_lower | ~is_yaz[lines.record[line]])]])
        is_sign[rows[is_doubtful]] = False
    return dollars if is_sign.all() else lines.signs(at[is_sign], 0)


def _trimmed(layout: Layout, signs: Signs) -> Layout:
    records = signs.lines.records
    codes, starts, ends = layout.subfields(np.arange(len(signs.at)))
    for _ in range(_MOST_SPACES):
        leads = (records.at(starts) == _SPACE) & (starts < ends)
        starts += leads
        trails = (records.at(ends - 1) == _SPACE) & (starts < ends)
        ends -= trails
        if not (leads.any() or trails.any()):
            break
    else:
        records.reject_at(signs.at[leads | trails])
    return changed(layout, subfields=lambda rows: (codes.take(rows), starts.take(rows), ends.take(rows)))


def _unusual_controls(lines: Lines, tags: Numbers, rows: Numbers) -> Numbers:
    """Of these lines, those whose text may not be just what follows the tag and one space."""
    records, tag, start = lines.records, tags[rows], lines.start[rows] + _TEXT
    length, first = lines.end[rows] - start, records.at(start)
    is_full_008 = (tag == packed("008")) & (length == 40)
    for word in range(0, 40, 8):
        is_full_008 &= records.words(start + word, 8) & 0x8080_8080_8080_8080 == 0
    is_plain = (records.at(start + length - 1) != _SPACE) & (tag != packed("008"))
    is_plain |= is_full_008 | ((tag == packed("006")) & (length <= 18))
    is_plain &= (first < 0x80) & ~_one_of(first, b" #_\\")
    may_be_a_leader = is_letter(records.at(start, 1)) & (length >= LEADER_LENGTH - 1 - _TEXT)
    is_plain &= (starts_with_00(tag) & is_numeric(tag) & ~may_be_a_leader) | (tag == LEADER)
    unusual: Numbers = rows[~is_plain & ~records.odd[lines.record[rows]]]
    return unusual


def _control_line(raw: bytes) -> str | None:
    return control_line(raw.decode(errors="surrogateescape"))
