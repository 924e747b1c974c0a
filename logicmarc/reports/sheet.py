"""The rows of an answer as a workbook for Excel. They go to disk as they come."""

from collections.abc import Iterable, Sequence
from itertools import chain, count, islice
from typing import BinaryIO

from logicmarc.reports.rows import Row
from logicmarc.reports.workbook import SHEET_ROWS, workbook
from logicmarc.wording import Language, Phrase

_ANSWERS = Phrase("Answers")
_MEASURED_ROWS, _WIDEST_COLUMN = 1000, 80


def write_sheet(columns: Sequence[str], rows: Iterable[Row], out: BinaryIO, language: Language) -> None:
    waiting = iter(rows)
    first = list(islice(waiting, _MEASURED_ROWS))
    longest = [max(len(str(cell)) for cell in cells) for cells in zip(columns, *first, strict=True)]
    widths = [min(length + 4, _WIDEST_COLUMN) for length in longest]
    with workbook(out, _ANSWERS.say(language), language) as book:
        text = book.style({"quote_prefix": True})
        for number in count(1):
            sheet = book.sheet(_ANSWERS.say(language) + f" {number}" * (number > 1), widths)
            sheet.add(book.headings(columns))
            for row in islice(chain(first, waiting), SHEET_ROWS - 1):
                sheet.add([book.number(c, 0) if isinstance(c, int) else book.text(c, text) for c in row])
            sheet.layout.freeze_panes(1, 0)
            sheet.layout.autofilter(0, 0, sheet.rows - 1, len(columns) - 1)
            sheet.layout.ignore_errors({"number_stored_as_text": "A:XFD"})
            if not (first := first[sheet.rows - 1 :] or list(islice(waiting, 1))):
                break
