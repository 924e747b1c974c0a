"""Findings as a work list for Excel, with a summary sheet. Rows go to disk as they come."""

import re
import tempfile
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any, BinaryIO

from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from logicmarc.language.program import CheckClause
from logicmarc.reports.cautions import cautions, hints, is_complete
from logicmarc.reports.notation import marked_parts
from logicmarc.reports.reasons import Reasons
from logicmarc.reports.summary import counts_by_check
from logicmarc.reports.words import WORDS, labelled_counts
from logicmarc.results.coverage import Coverage
from logicmarc.results.finding import Finding
from logicmarc.results.summary import SEVERITIES, Summary
from logicmarc.wording import Language, Phrase, printable

# Excel's limits. A cell is measured in UTF-16 code units.
SHEET_ROWS = 1_048_576
CELL_LENGTH = 32_767
LINKED_ROWS = 10_000  # a link is slow to write and stays in memory, and Excel takes only 65,530 in a sheet
HEADING = {"bold": True, "font_color": "#FFFFFF", "bg_color": "#1F3A56"}

# XlsxWriter escapes these twice in a text of several pieces.
_NOT_IN_PIECES = re.compile("_x|[\ufffe\uffff]")

_SUMMARY = Phrase("Summary")
_CUT = Phrase("… [cut short: too long for a cell]")
_CONTINUED = Phrase("Sheets that the work list fills")
_DONE = Phrase("Done")
_STATES = Phrase("fixed,left as it is")
_COLUMNS = (
    (_DONE, 12),
    (Phrase("001"), 17),
    (WORDS["title"], 32),
    (WORDS["severity"], 13),
    (WORDS["check"], 28),
    (WORDS["tag"], 8),
    (Phrase("Occurrence"), 13),
    (Phrase("Content of the field"), 48),
    (Phrase("Message"), 58),
    (WORDS["reason"], 58),
    (WORDS["source"], 32),
    (WORDS["file"], 24),
    (WORDS["record"], 10),
)
_SEVERITY_COLUMN, _FIELD_COLUMN, _SOURCE_COLUMN = 3, 7, 10
_COLOURS = {
    "error": ("#A4161A", "#FDECEA"),
    "warning": ("#7A4B00", "#FFF3D6"),
    "note": ("#14568C", "#E6F1FB"),
}


def write_xlsx(
    findings: Iterable[Finding],
    out: BinaryIO,
    summary: Summary,
    clauses: Sequence[CheckClause],
    coverage: Coverage,
    language: Language,
) -> None:
    """`summary` is read only after the findings, and `out` need not be seekable."""
    with tempfile.TemporaryDirectory(prefix="logicmarc-", ignore_cleanup_errors=True) as folder:
        book = _Book(out, folder, Reasons(clauses, language), language)
        for finding in findings:
            book.add(finding)
        book.close(summary, coverage)


class _Book:
    def __init__(self, out: BinaryIO, folder: str, reasons: Reasons, language: Language) -> None:
        self._reasons, self._language = reasons, language
        self._book = Workbook(out, {"constant_memory": True, "tmpdir": folder, "use_zip64": True})
        # A fixed date, so that the same findings give the same bytes.
        self._book.set_properties({"title": WORDS["report"].say(language), "created": datetime(2000, 1, 1)})
        style = self._book.add_format
        self._plain = style({"valign": "top"})
        # The quote prefix keeps a cell text even after someone edits it.
        self._text = style({"valign": "top", "text_wrap": True, "quote_prefix": True})
        self._link = style(
            {
                "valign": "top",
                "text_wrap": True,
                "quote_prefix": True,
                "font_color": "#14568C",
                "underline": 1,
            }
        )
        self._heading = style(HEADING)
        self._marks = {
            severity: style({"bold": True, "font_color": ink}) for severity, (ink, _) in _COLOURS.items()
        }
        self._badges = {
            severity: style({"valign": "top", "font_color": ink, "bg_color": paper})
            for severity, (ink, paper) in _COLOURS.items()
        }
        ink, paper = _COLOURS["warning"]
        self._caution = style(
            {"valign": "top", "text_wrap": True, "quote_prefix": True, "font_color": ink, "bg_color": paper}
        )
        self._lists = 0
        self._start_list()
        self._summary = self._book.add_worksheet(_SUMMARY.say(language))

    def add(self, finding: Finding) -> None:
        if self._row == SHEET_ROWS - 1:
            self._end_list()
            self._start_list()
        self._row += 1
        sheet, row = self._sheet, self._row
        cells = (finding.id, finding.title, None, finding.check, finding.tag, finding.occurrence, None)
        about = (finding.message, self._reasons.of(finding), finding.source, finding.file, finding.record)
        self._cells(sheet, row, (None, *cells, *about))
        self._severity(sheet, row, _SEVERITY_COLUMN, finding.severity)
        if row <= LINKED_ROWS and (link := self._reasons.link(finding.check, finding.source)):
            sheet.write_url(row, _SOURCE_COLUMN, link, self._link)
            source = printable(finding.source or "")
            write_string(sheet, row, _SOURCE_COLUMN, source, self._link, self._language)
        if finding.field:
            self._field(marked_parts(finding.field, finding.marks), self._marks[finding.severity])

    def close(self, summary: Summary, coverage: Coverage) -> None:
        self._end_list()
        self._summarise(summary, coverage)
        try:
            self._book.close()
        except FileCreateError as error:
            raise error.args[0] from None

    def _start_list(self) -> None:
        self._lists += 1
        name = WORDS["findings"].say(self._language) + (f" {self._lists}" if self._lists > 1 else "")
        self._sheet, self._row = self._book.add_worksheet(name), 0
        for column, (heading, width) in enumerate(_COLUMNS):
            self._sheet.set_column(column, column, width)
            self._sheet.write_string(0, column, heading.say(self._language), self._heading)
        self._sheet.freeze_panes(1, 2)
        self._sheet.repeat_rows(0)
        self._sheet.set_landscape()
        self._sheet.fit_to_pages(1, 0)
        self._sheet.ignore_errors({"number_stored_as_text": "A:M"})

    def _end_list(self) -> None:
        self._sheet.autofilter(0, 0, self._row, len(_COLUMNS) - 1)
        if self._row:
            choice = {"validate": "list", "source": _STATES.say(self._language).split(",")}
            self._sheet.data_validation(1, 0, self._row, 0, choice | {"show_error": False})

    def _summarise(self, summary: Summary, coverage: Coverage) -> None:
        sheet, language = self._summary, self._language
        for column, width in enumerate((40, 12, 13, 90)):
            sheet.set_column(column, column, width)
        counts = labelled_counts(summary, coverage.tallies, language)
        counts += [(WORDS[f"{severity}s"].say(language), summary.count(severity)) for severity in SEVERITIES]
        counts += [(_CONTINUED.say(language), self._lists)] if self._lists > 1 else []
        warnings = cautions(summary, coverage, language)
        notices = [*warnings, *hints(summary, coverage, language)]
        for row, line in enumerate(notices):
            sheet.set_row(row, 15 * (len(line) // 150 + 1))
            sheet.merge_range(row, 0, row, 3, "", self._text)
            sheet.write_string(row, 0, line[:CELL_LENGTH], self._caution if line in warnings else self._text)
        if not is_complete(summary, coverage):
            sheet.activate()  # or an empty list would be the first thing seen
        for row, (name, count) in enumerate(counts, len(notices)):
            self._cells(sheet, row, (name[:1].upper() + name[1:], count))
        top = len(notices) + len(counts) + 1
        for column, word in enumerate(("check", "findings", "severity", "reason")):
            sheet.write_string(top, column, WORDS[word].say(language), self._heading)
        checks = counts_by_check(summary)
        for row, (check, severity, count) in enumerate(checks, top + 1):
            self._cells(sheet, row, (check, count, None, self._reasons.of_check(check)))
            self._severity(sheet, row, 2, severity)
        sheet.autofilter(top, 0, top + len(checks), 3)
        if checks:
            bars = {"type": "data_bar", "bar_color": "#9DBBD8"}
            sheet.conditional_format(top + 1, 1, top + len(checks), 1, bars)

    def _severity(self, sheet: Any, row: int, column: int, severity: str) -> None:
        sheet.write_string(row, column, WORDS[severity].say(self._language), self._badges[severity])

    def _cells(self, sheet: Any, row: int, cells: Iterable[str | int | None]) -> None:
        for column, cell in enumerate(cells):
            if isinstance(cell, str):
                self._string(sheet, row, column, printable(cell))
            elif cell is not None:
                sheet.write_number(row, column, cell, self._plain)

    def _string(self, sheet: Any, row: int, column: int, text: str) -> None:
        write_string(sheet, row, column, text, self._text, self._language)

    def _field(self, parts: list[tuple[str, bool]], mark: Any) -> None:
        parts = [(printable(text), faulty) for text, faulty in parts if text]
        whole = "".join(text for text, _ in parts)
        if not _fits(whole) or _NOT_IN_PIECES.search(whole) or not any(faulty for _, faulty in parts):
            self._string(self._sheet, self._row, _FIELD_COLUMN, whole)
            return
        pieces: list[Any] = []
        joinable = False
        for text, faulty in parts:
            if joinable and not faulty:
                pieces[-1] += text
            else:
                pieces += [mark, text] if faulty else [text]
            joinable = not faulty
        self._sheet.write_rich_string(self._row, _FIELD_COLUMN, *pieces, self._text)


def write_string(sheet: Any, row: int, column: int, text: str, style: Any, language: Language) -> None:
    if not _fits(text):
        remark = _CUT.say(language)
        kept = text.encode("utf-16-le")[: 2 * (CELL_LENGTH - len(remark))]
        text = kept.decode("utf-16-le", "ignore") + remark
    # XlsxWriter copies a string like `<r>...</r>` into the sheet as XML, unless it is in pieces or padded.
    if not (text.startswith("<r>") and text.endswith("</r>")):
        sheet.write_string(row, column, text, style)
    elif _NOT_IN_PIECES.search(text):
        write_string(sheet, row, column, f"{text} ", style, language)
    else:
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)


def _fits(text: str) -> bool:
    return 2 * len(text) <= CELL_LENGTH or len(text.encode("utf-16-le")) <= 2 * CELL_LENGTH
