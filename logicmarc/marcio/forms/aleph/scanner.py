"""Aleph sequential records in which every line has its parts in the usual columns."""

import numpy as np

from logicmarc.marcio.forms.lines import DOLLAR, Lines
from logicmarc.marcio.search import places
from logicmarc.marcio.vectorised.layout import Layout, Records, is_code, is_digit, may_be_control

_TAG, _INDICATORS, _SCRIPT, _TEXT = 10, 13, 16, 18


def scan(records: Records) -> Layout:
    lines = Lines(records)
    start = lines.start + _TEXT
    wrong = lines.end < start
    wrong |= records.words(lines.start, 8) != records.words(records.starts, 8).take(lines.record)
    wrong |= lines.column(8) != records.at(records.starts, 8).take(lines.record)
    for column in range(9):
        records.odd |= ~is_digit(records.at(records.starts, column))
    for column in (_TAG - 1, _SCRIPT - 1, _TEXT - 1):
        wrong |= lines.column(column) != 0x20
    wrong |= lines.column(_SCRIPT) - np.uint8(0x41) > 25

    dollars = places(records.bytes, lambda block: (block[:-1] == DOLLAR) & (block[1:] == DOLLAR), 1)
    codes = records.at(dollars, 2)
    signs = lines.signs(dollars[is_code(codes) & (codes != DOLLAR)], _TEXT)
    tag = lines.tags(_TAG)
    is_control = (signs.count == 0) & may_be_control(tag)
    wrong |= ~is_control & ~signs.start_at(_TEXT)
    wrong |= records.words(start, 4) == int.from_bytes(b"$$9^", "little")
    layout = signs.layout(tag, is_control, start, _INDICATORS, 2)
    lines.reject(wrong | (is_control & ((layout.ind1 != 0x20) | (layout.ind2 != 0x20))))
    return layout
