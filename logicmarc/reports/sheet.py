"""The rows of an answer as a workbook for Excel. They go to disk as they come."""

import tempfile
from collections.abc import Iterable, Sequence
from datetime import datetime
from itertools import chain, count, islice
from typing import BinaryIO

from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from logicmarc.reports.rows import Row
from logicmarc.reports.xlsx import HEADING, SHEET_ROWS, write_string
from logicmarc.wording import Language, Phrase, printable

_ANSWERS = Phrase("Answers")
_MEASURED_ROWS, _WIDEST_COLUMN = 1000, 80
_EXACT = 10**15  # Excel keeps 15 digits of a number


def write_sheet(columns: Sequence[str], rows: Iterable[Row], out: BinaryIO, language: Language) -> None:
    waiting = iter(rows)
    first = list(islice(waiting, _MEASURED_ROWS))
    widths = [max(len(str(cell)) for cell in cells) for cells in zip(columns, *first, strict=True)]
    with tempfile.TemporaryDirectory(prefix="logicmarc-", ignore_cleanup_errors=True) as folder:
        book = Workbook(out, {"constant_memory": True, "tmpdir": folder, "use_zip64": True})
        book.set_properties({"created": datetime(2000, 1, 1)})  # so that the same rows give the same bytes
        heading, text = book.add_format(HEADING), book.add_format({"quote_prefix": True})
        for number in count(1):
            sheet, row = book.add_worksheet(_ANSWERS.say(language) + f" {number}" * (number > 1)), 0
            for column, (name, width) in enumerate(zip(columns, widths, strict=True)):
                sheet.set_column(column, column, min(width + 4, _WIDEST_COLUMN))
                sheet.write_string(0, column, name, heading)
            for row, cells in enumerate(islice(chain(first, waiting), SHEET_ROWS - 1), 1):
                for column, cell in enumerate(cells):
                    if isinstance(cell, int) and abs(cell) < _EXACT:
                        sheet.write_number(row, column, cell)
                    elif cell is not None:
                        write_string(sheet, row, column, printable(str(cell)), text, language)
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, row, len(columns) - 1)
            sheet.ignore_errors({"number_stored_as_text": "A:XFD"})
            if not (first := first[row:] or list(islice(waiting, 1))):
                break
        try:
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None
