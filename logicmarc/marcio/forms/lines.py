"""What the scanners of the forms with a field to a line share."""

from dataclasses import dataclass

import numpy as np

from logicmarc.facts.arrays import Numbers, ranges
from logicmarc.marcio.forms.prices import PRICE_FIELDS, is_price
from logicmarc.marcio.search import counter, places
from logicmarc.marcio.vectorised.layout import Layout, Records, is_digit, is_letter, is_numeric, packed

DOLLAR = ord("$")
_NO_AMOUNT = np.zeros(256, bool)  # by the byte after a digit
_NO_AMOUNT[list(b"(\\/:-_")] = True
_NO_AMOUNT |= is_letter(np.arange(256, dtype=np.uint8))


class Lines:
    """The lines of the records, without the empty ones. A control character other than a tab makes a record odd."""

    def __init__(self, records: Records) -> None:
        self.records = records
        controls = places(records.bytes, lambda block: block < 0x20)
        values = records.at(controls)
        self.tabs = controls[values == 9]
        records.reject_at(controls[(values != 9) & (values != 10)])
        breaks = controls[values == 10]
        starts, ends = np.append(0, breaks + 1), np.append(breaks, len(records.data))
        filled = np.flatnonzero(ends > starts)
        starts, ends = starts.take(filled), ends.take(filled)
        firsts = np.searchsorted(starts, records.starts)
        counts = np.searchsorted(starts, records.ends) - firsts
        records.odd |= np.append(starts, -1).take(firsts) != records.starts
        inside = ranges(firsts, counts)
        self.record = np.repeat(np.arange(len(counts)), counts)
        self.start, self.end = starts.take(inside), ends.take(inside)

    def column(self, number: int) -> Numbers:
        return self.records.at(self.start, number)

    def tags(self, column: int) -> Numbers:
        return self.records.words(self.start + column, 4) & 0xFF_FFFF

    def reject(self, wrong: Numbers) -> None:
        self.records.odd[self.record[wrong]] = True

    def signs(self, positions: Numbers, column: int) -> "Signs":
        """Those of the positions that lie in a line, from this column on."""
        before = counter(positions, len(self.records.data))
        firsts = before(np.minimum(self.start + column, self.end))
        counts = before(self.end) - firsts
        if counts.sum() < len(positions):
            positions, firsts = positions.take(ranges(firsts, counts)), np.cumsum(counts) - counts
        return Signs(self, positions, firsts, counts)


@dataclass
class Signs:
    """Signs in lines, which may be those that lead the subfields."""

    lines: Lines
    at: Numbers
    first: Numbers  # for each line
    count: Numbers

    def start_at(self, column: int) -> Numbers:
        """For each line, whether its first sign stands there."""
        found: Numbers = (self.count > 0) & (
            np.append(self.at, 0).take(self.first) == self.lines.start + column
        )
        return found

    def layout(self, tag: Numbers, is_control: Numbers, start: Numbers, marks: int, width: int) -> Layout:
        """`start` is that of a control field's text, `marks` the indicators' column, and `width` a sign's."""
        lines, records = self.lines, self.lines.records
        ends = np.append(self.at[1:], 0)[: len(self.at)]
        filled = np.flatnonzero(self.count)
        ends[(self.first + self.count - 1).take(filled)] = lines.end.take(filled)
        codes, starts = records.at(self.at, width), self.at + (width + 1)

        def subfields(indexes: Numbers) -> tuple[Numbers, Numbers, Numbers]:
            return codes.take(indexes), starts.take(indexes), ends.take(indexes)

        ind1, ind2 = lines.column(marks), lines.column(marks + 1)
        start = np.minimum(start, lines.end)
        return Layout(
            lines.record, tag, is_control, start, lines.end, ind1, ind2, self.first, self.count, subfields
        )

    def reject_prices(self, tags: Numbers, may_be_spaced: bool) -> None:
        """The records in which a dollar sign leads an amount, and not a subfield with a digit for its code."""
        records = self.lines.records
        rows = np.flatnonzero(is_digit(records.at(self.at, 1)) & ~_NO_AMOUNT.take(records.at(self.at, 2)))
        line = np.searchsorted(self.first + self.count, rows, "right")
        tag = tags.take(line)
        block, series = tag & 0xFF, tag & 0xFFFF
        is_prose = (block == ord("5")) | (series == packed("24")) | (series == packed("74"))
        has_amounts = is_numeric(tag) & (block > ord("0")) & (block < ord("8"))
        has_amounts &= records.at(self.at.take(rows), 2) != ord(" ")
        asked = is_prose | has_amounts | np.isin(tag, [packed(name) for name in PRICE_FIELDS])
        asked &= rows > self.first.take(line)
        rows, line = rows[asked], line[asked]
        is_spaced = (records.at(self.at[self.first[line]], 2) == ord(" ")) & may_be_spaced
        columns = (
            tag[asked],
            records.at(self.at[rows - 1], 1),
            self.at[rows],
            self.lines.end[line],
            is_spaced,
        )
        found = []
        for number, code, at, end, spaced in zip(*(column.tolist() for column in columns), strict=True):
            before = "  " + records.data[max(at - 8, 0) : at].decode(errors="ignore")
            text = before + records.data[at : min(end, at + 100)].decode(errors="ignore")
            name = number.to_bytes(3, "little").decode("latin-1")
            if is_price(name, chr(code), text, len(before), len(before) + 1, spaced):
                found.append(at)
        records.reject_at(found)
