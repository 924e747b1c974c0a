"""What a scanner finds in a chunk, and the helpers that scanners share."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from logicmarc.facts.arrays import Numbers


def packed(tag: str) -> int:
    return int.from_bytes(tag.encode(), "little")


LEADER = packed("LDR")
Move = Callable[
    [Numbers], Numbers
]  # from positions in the bytes as they were to those in the bytes as they are


def unmoved(positions: Numbers) -> Numbers:
    return positions


class Records:
    """The bytes of a chunk, where its records lie, and which of them are known to be odd."""

    def __init__(self, data: bytes, starts: list[int], ends: list[int]) -> None:
        self.data = data
        self.bytes = np.frombuffer(data, np.uint8)
        self.starts = np.array(starts, np.int64)
        self.ends = np.array(ends, np.int64)
        self.odd = np.zeros(len(starts), bool)

    def words(self, positions: Numbers, size: int) -> Numbers:
        """The `size` bytes at each position as one number. Near the end of the chunk it is a wrong one."""
        data = self.data.ljust(size)
        count = len(data) - size + 1
        words: Numbers = np.ndarray(count, f"<u{size}", data, strides=(1,))[np.minimum(positions, count - 1)]
        return words

    def at(self, positions: Numbers, further: int = 0) -> Numbers:
        return self.bytes[min(further, len(self.bytes) - 1) :].take(positions, mode="clip")

    def reject_at(self, positions: Numbers | list[int]) -> None:
        """Marks as odd the records that hold these bytes."""
        if len(positions):
            owners = np.searchsorted(self.starts, positions, "right") - 1
            self.odd[owners[(owners >= 0) & (positions < self.ends[owners])]] = True

    def adopt(self, data: bytes, move: Move) -> None:
        self.data, self.bytes = data, np.frombuffer(data, np.uint8)
        self.starts, self.ends = move(self.starts), move(self.ends)

    def overwrite(self, positions: Numbers, character: str) -> None:
        if len(positions):
            values = self.bytes.copy()
            values[positions] = ord(character)
            self.adopt(values.tobytes(), unmoved)


@dataclass
class Layout:
    """One entry for each field, in the order of the bytes. Entries of odd records may be nonsense."""

    record: Numbers
    tag: Numbers  # packed
    is_control: Numbers
    start: Numbers  # of a control field's text
    end: Numbers
    ind1: Numbers  # bytes
    ind2: Numbers
    first_subfield: Numbers
    subfield_count: Numbers
    subfields: Callable[[Numbers], tuple[Numbers, Numbers, Numbers]]  # codes, starts and ends by index
    escapes: bytes = b""  # the bytes that show a subfield's text to need `unescape`
    unescape: Callable[[str], str] = str

    def moved(self, move: Move) -> "Layout":
        def subfields(indexes: Numbers) -> tuple[Numbers, Numbers, Numbers]:
            codes, starts, ends = self.subfields(indexes)
            return codes, move(starts), move(ends)

        if move is unmoved:
            return self
        controls, start, end = np.flatnonzero(self.is_control), self.start.copy(), self.end.copy()
        start[controls], end[controls] = move(start.take(controls)), move(end.take(controls))
        return replace(self, start=start, end=end, subfields=subfields)


def ends_at(records: Records, starts: Numbers, last: bytes, longest: int) -> Numbers:
    """After the first such byte from each start, or after the start itself where there is none that near."""
    ends, rows = starts + 1, np.arange(len(starts))
    for length in range(2, longest + 1):
        is_last = records.at(starts.take(rows), length - 1) == last[0]
        ends[rows[is_last]] += length - 1
        if not len(rows := rows[~is_last]):
            break
    return ends


def is_digit(values: Numbers) -> Numbers:
    return (values - np.uint8(0x30)) < 10


def is_letter(values: Numbers) -> Numbers:
    return ((values | 0x20) - np.uint8(0x61)) < 26


def is_code(values: Numbers) -> Numbers:
    return (values - np.uint8(0x21)) < 0x7F - 0x21


def is_indicator(values: Numbers) -> Numbers:
    return (values - np.uint8(0x20)) < 0x7F - 0x20


def is_numeric(tags: Numbers) -> Numbers:
    """Of tags that are made of digits and capitals, those without a capital."""
    numeric: Numbers = tags & 0x404040 == 0
    return numeric


def starts_with_00(tags: Numbers) -> Numbers:
    found: Numbers = tags & 0xFFFF == 0x3030
    return found


def may_be_control(tags: Numbers) -> Numbers:
    """As `draft.is_control`."""
    found: Numbers = starts_with_00(tags) | ~is_numeric(tags)
    return found
