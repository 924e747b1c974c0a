"""MarcEdit records in which every line is a field, with its parts in the usual columns."""

import re

import numpy as np

from logicmarc.facts.arrays import Numbers, ranges
from logicmarc.marcio.decoding.mnemonics import expand
from logicmarc.marcio.forms.lines import DOLLAR, Lines
from logicmarc.marcio.search import places, rare
from logicmarc.marcio.spelling import FIXED_TAGS
from logicmarc.marcio.vectorised.layout import (
    Layout,
    Records,
    ends_at,
    is_code,
    is_letter,
    may_be_control,
    packed,
)
from logicmarc.marcio.vectorised.replacing import composed, replace

_TAG, _TEXT, _FIRST_SIGN = 1, 6, 8
_MNEMONICS = re.compile(rb"(?:\{(?!esc\}|1B\})[A-Za-z0-9+]{2,12}\})+[A-Za-z]?")
_LONGEST_MNEMONIC = 14


def scan(records: Records) -> Layout:
    lines = Lines(records)
    tag, start = lines.tags(_TAG), lines.start + _TEXT
    wrong = (lines.end < start) | (lines.column(0) != ord("=")) | (tag == packed("000"))
    wrong |= (lines.column(_TEXT - 2) != 0x20) | (lines.column(_TEXT - 1) != 0x20)

    dollars = places(records.bytes, lambda block: block == DOLLAR)
    codes = records.at(dollars, 1)
    records.reject_at(dollars[(codes >= 0x7F) | (codes == ord("{"))])
    is_sign = is_code(codes) & (codes != DOLLAR)
    signs = lines.signs(dollars[is_sign], _TEXT)
    is_control = (signs.count == 0) & may_be_control(tag)
    wrong |= ~is_control & ~signs.start_at(_FIRST_SIGN)
    if not is_sign.all():
        wrong |= is_control & (lines.signs(dollars[~is_sign], _TEXT).count > 0)
    lines.reject(wrong)
    signs.reject_prices(tag, may_be_spaced=False)
    layout = signs.layout(tag, is_control, start, _TEXT, 1)

    # A backslash is a blank. In the fields of fixed length it is one in every form.
    rows = np.flatnonzero(is_control)
    rows = rows[~np.isin(tag[rows], [packed(name) for name in FIXED_TAGS])]
    inside = ranges(layout.start[rows], layout.end[rows] - layout.start[rows])
    blanks = inside[records.at(inside) == ord("\\")]
    records.overwrite(blanks, " ")

    ampersands = rare(records.data, ord("&"))
    records.reject_at(ampersands[np.isin(records.at(ampersands, 1), list(b"#{"))])
    return layout.moved(replace(records, *_mnemonics(records), _meaning))


def _mnemonics(records: Records) -> tuple[Numbers, Numbers]:
    """Each run of them, with the letter after it, to which an accent belongs."""
    starts = rare(records.data, ord("{"))
    ends = ends_at(records, starts, b"}", _LONGEST_MNEMONIC)
    starts, ends = starts[ends > starts + 1], ends[ends > starts + 1]
    firsts, lasts = np.ones(len(starts), bool), np.ones(len(starts), bool)
    firsts[1:] = lasts[:-1] = starts[1:] != ends[:-1]
    ends = ends[lasts]
    return starts[firsts], ends + is_letter(records.at(ends))


def _meaning(raw: bytes) -> str | None:
    """Only where what stands around cannot change it."""
    if not _MNEMONICS.fullmatch(raw):
        return None
    text = expand(raw.decode())
    is_closed = expand(raw.decode() + "x") == text + "x" and "&" not in text
    return composed(text) if is_closed else None
