"""Records that are set apart by blank lines, or by nothing but their leaders."""

import re
from collections.abc import Iterator

import numpy as np

from logicmarc.marcio.forms.form import Outline
from logicmarc.marcio.search import places

_BLANK_LINE = re.compile(rb"(?:[ \t\f]|\xc2?\xa0|###)*+(?:\n|\Z)")
_TAG = re.compile(rb"(?m)^(?:[ \t=|*]|<b>|\xc2\xa0)*+(\d{3}|[A-Z][A-Z0-9]{2}(?![A-Za-z]))")
_SUBFIELD = re.compile(rb"[ \t]*(?:\$\$?|\||\xe2\x80\xa1|\xc7\x82|[ \t]_)[a-z0-9]")
_OWN_TO_A_RECORD = {b"001", b"008", b"245"}


def paragraphs(data: bytes, leader: re.Pattern[bytes]) -> Outline:
    found = Outline()
    record = None
    for start, end, leaders in _paragraphs(data, leader):
        for index, stop in enumerate([*leaders[1:], end]):
            if index or not (record and record.takes(start, stop, bool(leaders))):
                if record:
                    record.add_to(found)
                record = _Record(data, start, stop, bool(leaders))
            start = stop
    if record:
        record.add_to(found)
    return found


def _paragraphs(data: bytes, leader: re.Pattern[bytes]) -> Iterator[tuple[int, int, list[int]]]:
    """The start and the end of each, and the leaders in it."""
    start = matched = 0
    leaders: list[int] = []
    for line in _other_lines(data):
        if blank := _BLANK_LINE.match(data, line):
            if line > start:
                yield start, line, leaders
            start, leaders = blank.end(), []
        elif line >= matched and (match := leader.match(data, line)):
            leaders.append(line)
            matched = match.end()
    if len(data) > start:
        yield start, len(data), leaders


def _other_lines(data: bytes) -> list[int]:
    """Where the lines start that are not plainly a field with a numeric tag, as nearly all are."""
    if not data:
        return []
    values = np.frombuffer(data, np.uint8)
    lines = np.append(0, places(values, lambda block: block == 10) + 1)
    tags = lines + (values.take(lines, mode="clip") == ord("="))
    first, second, third, after = (values.take(tags + column, mode="clip") ^ 0x30 for column in range(4))
    largest = np.maximum(np.maximum(first, second), third)
    others: list[int] = lines[(largest == 0) | (largest > 9) | (after != 0x20 ^ 0x30)].tolist()
    return others


class _Record:
    """The paragraphs of one record. Pasting often puts a blank line after each field, or after some."""

    def __init__(self, data: bytes, start: int, end: int, has_leader: bool) -> None:
        self._data, self._has_leader = data, has_leader
        self._spans = [(start, end)]
        self._tags: set[bytes] = set()  # found only once a paragraph without a leader follows
        self._last = b""  # numeric tag
        self._is_spaced = True  # a field to a paragraph

    def takes(self, start: int, end: int, has_leader: bool) -> bool:
        """Adds the next paragraph, if it goes on with this record."""
        if has_leader and (self._has_leader or self._data[slice(*self._spans[0])].split()[0][-3:] != b"FMT"):
            return False
        if len(self._spans) == 1:
            self._note(_TAG.findall(self._data, *self._spans[0]))
        tags = _TAG.findall(self._data, start, end)
        if has_leader:
            goes_on = self._tags == {b"FMT"}
        elif _TAG.match(self._data, start, end):
            goes_on = self._goes_on_with(tags, start)
        else:
            goes_on = self._is_spaced and not tags and bool(_SUBFIELD.match(self._data, start, end))
        if goes_on and self._tags:
            self._spans.append((start, end))
            self._has_leader |= has_leader
            self._note(tags)
        return self._spans[-1][0] == start

    def add_to(self, found: Outline) -> None:
        """Two lone fields, or fields with nothing that a record has just once, are examples and stay apart."""
        is_whole = self._has_leader or (len(self._spans) > 2 and self._tags & _OWN_TO_A_RECORD)
        for span in [(self._spans[0][0], self._spans[-1][1])] if is_whole else self._spans:
            found.add(*span)

    def _note(self, tags: list[bytes]) -> None:
        self._tags.update(tags)
        self._is_spaced &= len(tags) <= 1
        self._last = next((tag for tag in reversed(tags) if tag.isdigit()), self._last)

    def _goes_on_with(self, tags: list[bytes], start: int) -> bool:
        repeated = _OWN_TO_A_RECORD & self._tags.intersection(tags)
        if not self._is_spaced or len(tags) > 1:
            may_be_a_record = repeated or (b"245" in tags and self._last >= b"010")
            return self._has_leader and not may_be_a_record and tags[0] >= self._last
        if tags[0] == b"FMT" and self._last > b"009":
            return False
        if self._has_leader:
            return b"001" not in repeated
        if len(self._spans) > 1 and self._gap(-1, start) > self._gap(0, self._spans[1][0]):
            return False
        if b"001" in self._tags:
            return b"001" not in repeated
        return not repeated and (tags[0] > b"245" or tags[0][:1] >= self._last[:1])

    def _gap(self, after: int, start: int) -> int:
        return self._data.count(b"\n", self._spans[after][1], start)
