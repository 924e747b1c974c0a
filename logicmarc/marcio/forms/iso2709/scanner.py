"""ISO 2709 records whose directory says just what their terminators say."""

from functools import cache

import numpy as np

from logicmarc.facts.arrays import Numbers, ranges
from logicmarc.marcio.forms.iso2709.directory import ENTRY_LENGTH, LONGEST_FIELD, LONGEST_RECORD
from logicmarc.marcio.search import places
from logicmarc.marcio.spelling import LEADER_LENGTH
from logicmarc.marcio.vectorised.layout import LEADER, Layout, Records, is_code, may_be_control
from logicmarc.marcio.vectorised.texts import spans


@cache
def _digits() -> Numbers:
    """Each number's five digits as a packed word. Comparing with these is cheaper than parsing."""
    numbers = np.arange(LONGEST_RECORD + 1, dtype=np.uint32)
    table = np.zeros((len(numbers), 8), np.uint8)
    for place in range(5):
        table[:, 4 - place] = numbers // 10**place % 10 + 0x30
    return table.view("<u8").ravel()


def scan(records: Records) -> Layout:
    starts, ends, odd = records.starts, records.ends, records.odd
    digits = _digits()
    marks = places(records.bytes, lambda block: block < 0x20)
    if not len(marks):
        marks = np.zeros(1, np.int64)  # no record is regular, as the checks below will find
    kinds, codes = records.at(marks), records.at(marks, 1)
    closing = records.at(ends - 1) == 0x1D
    odd |= ~closing | (records.at(ends - 2) != 0x1E) | (ends - starts > LONGEST_RECORD)
    if np.count_nonzero(kinds < 0x1E) != np.count_nonzero(closing):
        others = marks[kinds < 0x1E]
        last = ends.take(np.searchsorted(ends, others, "right"), mode="clip") - 1
        records.reject_at(others[others != last])
    records.reject_at(marks[(kinds == 0x1F) & ~is_code(codes)])

    # The directory's terminator serves as the leader's, so that the leader is each record's first field.
    terminators = np.flatnonzero(kinds == 0x1E)
    positions = marks.take(terminators)
    firsts = np.searchsorted(positions, starts)
    counts = np.searchsorted(positions, ends) - firsts
    bases = LEADER_LENGTH + ENTRY_LENGTH * (counts - 1) + 1
    odd |= counts < 2
    odd |= records.words(starts, 8) & 0xFF_FFFF_FFFF != digits.take(ends - starts, mode="clip")
    odd |= records.words(starts + 12, 8) & 0xFF_FFFF_FFFF != digits.take(bases, mode="clip")
    first_mark = np.append(terminators, 0).take(firsts)
    odd |= marks.take(first_mark) != starts + bases - 1
    odd |= (first_mark > 0) & (marks.take(first_mark - 1) >= starts)
    if counts.sum() != len(positions) or not counts.all():
        inside = ranges(firsts, counts)
        terminators, positions = terminators[inside], positions[inside]
    leaders = (np.cumsum(counts) - counts)[counts > 0]
    record = np.repeat(np.arange(len(starts)), counts)

    start = np.roll(positions, 1) + 1
    first_subfield = np.roll(terminators, 1) + 1
    subfield_count = terminators - first_subfield
    front, back = _entries(records, counts)
    lengths = positions - start + 1
    wrong = (front >> 24) & 0xFFFF_FFFF != digits.take(lengths, mode="clip") >> 8
    wrong |= lengths > LONGEST_FIELD
    offsets = start - np.repeat(starts + bases, counts)
    wrong |= back >> 24 != digits.take(offsets, mode="clip")

    tag = front.astype(np.uint32) & 0xFF_FFFF
    is_control = (subfield_count == 0) & may_be_control(tag)
    wrong |= ~is_control & ((marks.take(first_subfield, mode="clip") != start + 2) | (subfield_count == 0))
    wrong[leaders] = False
    odd[record[wrong]] = True

    tag[leaders], is_control[leaders], subfield_count[leaders] = LEADER, True, 0
    ind1, ind2 = records.at(start), records.at(start, 1)
    start[leaders] = starts[counts > 0]
    positions[leaders] = start[leaders] + LEADER_LENGTH

    def subfields(indexes: Numbers) -> tuple[Numbers, Numbers, Numbers]:
        return codes.take(indexes), marks.take(indexes) + 2, marks[1:].take(indexes)

    return Layout(
        record, tag, is_control, start, positions, ind1, ind2, first_subfield, subfield_count, subfields
    )


def _entries(records: Records, counts: Numbers) -> tuple[Numbers, Numbers]:
    """The first and the last eight bytes of each field's entry. The leader's second half stands for its own."""
    firsts, sizes = records.starts + LEADER_LENGTH - ENTRY_LENGTH, ENTRY_LENGTH * counts
    if counts.any() and np.all(firsts + sizes <= records.ends):
        # Copying the directories end to end is much faster than picking the entries one by one.
        joined = spans(records.data, firsts, firsts + sizes).utf8
        front, back = (
            np.ndarray(counts.sum(), "<u8", joined, skip, (ENTRY_LENGTH,)).copy() for skip in (0, 4)
        )
        return front, back
    entries = np.repeat(firsts - (np.cumsum(sizes) - sizes), counts)
    entries += np.arange(0, ENTRY_LENGTH * len(entries), ENTRY_LENGTH)
    return records.words(entries, 8), records.words(entries + 4, 8)
