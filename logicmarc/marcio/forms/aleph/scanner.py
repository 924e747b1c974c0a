"""Aleph sequential records in which every line has its parts in the usual columns."""

import numpy as np

from logicmarc.facts.arrays import Numbers, ranges
from logicmarc.marcio import limits
from logicmarc.marcio.vectorised.layout import Layout, Records, is_code, is_numeric, starts_with_00

_TAG, _INDICATORS, _SCRIPT, _TEXT = 10, 13, 16, 18
_DOLLAR = 0x24


def scan(records: Records) -> Layout:
    controls = np.flatnonzero(records.bytes < 0x20)
    records.reject_controls(controls)
    breaks = controls[records.bytes[controls] == 10]
    line_starts, line_ends = np.append(0, breaks + 1), np.append(breaks, len(records.data))
    filled = line_ends > line_starts
    line_starts, line_ends = line_starts[filled], line_ends[filled]
    firsts = np.searchsorted(line_starts, records.starts)
    counts = np.searchsorted(line_starts, records.ends) - firsts
    lines = ranges(firsts, counts)
    record = np.repeat(np.arange(len(counts)), counts)
    line, end = line_starts[lines], line_ends[lines]
    start = line + _TEXT

    wrong = (end < start) | (end - line > limits.LINE_BYTES)
    own = records.starts[record]
    wrong |= (records.words(line, 8) != records.words(own, 8)) | (records.at(line + 8) != records.at(own + 8))
    for column in range(9):
        records.odd |= records.at(records.starts + column) - np.uint8(0x30) > 9
    for column in (_TAG - 1, _SCRIPT - 1, _TEXT - 1):
        wrong |= records.at(line + column) != 0x20
    wrong |= records.at(line + _SCRIPT) - np.uint8(0x41) > 25

    dollars = np.flatnonzero(records.bytes == _DOLLAR)
    dollars = dollars[records.at(dollars + 1) == _DOLLAR]
    codes = records.at(dollars + 2)
    delimiters = dollars[is_code(codes) & (codes != _DOLLAR)]
    first_subfield = np.searchsorted(delimiters, start)
    subfield_count = np.searchsorted(delimiters, end) - first_subfield

    tag = records.words(line + _TAG, 4) & 0xFF_FFFF
    is_control = (subfield_count == 0) & (starts_with_00(tag) | ~is_numeric(tag))
    wrong |= ~is_control & (np.append(delimiters, 0)[first_subfield] != start)
    wrong |= records.words(start, 4) == int.from_bytes(b"$$9^", "little")
    ind1, ind2 = records.at(line + _INDICATORS), records.at(line + _INDICATORS + 1)
    wrong |= ((ind1 | ind2) > 0x7F) | (is_control & ((ind1 != 0x20) | (ind2 != 0x20)))
    records.odd[record[wrong]] = True

    stops = np.append(delimiters[1:], 0)
    has_subfields = subfield_count > 0
    stops[(first_subfield + subfield_count - 1)[has_subfields]] = end[has_subfields]

    def subfields(indexes: Numbers) -> tuple[Numbers, Numbers, Numbers]:
        at = delimiters[indexes]
        return records.at(at + 2), at + 3, stops[indexes]

    return Layout(record, tag, is_control, start, end, ind1, ind2, first_subfield, subfield_count, subfields)
