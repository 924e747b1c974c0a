"""Findings as a work list for Excel, with a summary sheet. Rows go to disk as they come."""

from collections.abc import Iterable, Sequence
from typing import BinaryIO

from logicmarc.language.program import CheckClause
from logicmarc.reports.cautions import cautions, hints, is_complete
from logicmarc.reports.notation import marked_parts
from logicmarc.reports.reasons import Reasons
from logicmarc.reports.summary import counts_by_check
from logicmarc.reports.words import WORDS, labelled_counts
from logicmarc.reports.workbook import SHEET_ROWS, Style, Workbook, workbook
from logicmarc.results.coverage import Coverage
from logicmarc.results.finding import Finding
from logicmarc.results.summary import SEVERITIES, Summary
from logicmarc.wording import Language, Phrase

_SUMMARY = Phrase("Summary")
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
_SOURCE_COLUMN = 10
# The quote prefix keeps a cell text even after someone edits it.
_TEXT: Style = {"valign": "top", "text_wrap": True, "quote_prefix": True}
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
    with workbook(out, WORDS["report"].say(language), language) as book:
        report = _Report(book, Reasons(clauses, language), language)
        for finding in findings:
            report.add(finding)
        report.close(summary, coverage)


class _Report:
    def __init__(self, book: Workbook, reasons: Reasons, language: Language) -> None:
        self._book, self._reasons, self._language = book, reasons, language
        self._plain, self._text = book.style({"valign": "top"}), book.style(_TEXT)
        self._link = book.style(_TEXT | {"font_color": "#14568C", "underline": 1})
        colours = {name: {"font_color": ink, "bg_color": paper} for name, (ink, paper) in _COLOURS.items()}
        self._badges = {
            name: book.text(WORDS[name].say(language), book.style({"valign": "top", **colours[name]}))
            for name in colours
        }
        self._caution = book.style({**_TEXT, **colours["warning"]})
        self._lists = 0
        self._start_list()
        self._summary = book.sheet(_SUMMARY.say(language), (40, 12, 13, 90))

    def add(self, finding: Finding) -> None:
        if self._sheet.rows == SHEET_ROWS:
            self._end_list()
            self._start_list()
        book, text, field = self._book, self._text, finding.field
        link = self._reasons.link(finding.check, finding.source)
        is_linked = link and self._sheet.link(_SOURCE_COLUMN, link)
        cells = [
            "",
            book.text(finding.id, text),
            book.text(finding.title, text),
            self._badges[finding.severity],
            book.repeated(finding.check, text),
            book.repeated(finding.tag, text),
            book.number(finding.occurrence, self._plain),
            book.marked(marked_parts(field, finding.marks), text, _COLOURS[finding.severity][0])
            if field
            else "",
            book.repeated(finding.message, text),
            book.repeated(self._reasons.of(finding), text),
            book.repeated(finding.source, self._link if is_linked else text),
            book.repeated(finding.file, text),
            book.number(finding.record, self._plain),
        ]
        self._sheet.add(cells)

    def close(self, summary: Summary, coverage: Coverage) -> None:
        self._end_list()
        self._summarise(summary, coverage)

    def _start_list(self) -> None:
        self._lists += 1
        name = WORDS["findings"].say(self._language) + (f" {self._lists}" if self._lists > 1 else "")
        self._sheet = self._book.sheet(name, (width for _, width in _COLUMNS))
        self._sheet.add(self._book.headings(heading.say(self._language) for heading, _ in _COLUMNS))
        layout = self._sheet.layout
        layout.freeze_panes(1, 2)
        layout.repeat_rows(0)
        layout.set_landscape()
        layout.fit_to_pages(1, 0)
        layout.ignore_errors({"number_stored_as_text": "A:M"})

    def _end_list(self) -> None:
        layout, last = self._sheet.layout, self._sheet.rows - 1
        layout.autofilter(0, 0, last, len(_COLUMNS) - 1)
        if last:
            choice = {"validate": "list", "source": _STATES.say(self._language).split(",")}
            layout.data_validation(1, 0, last, 0, choice | {"show_error": False})

    def _summarise(self, summary: Summary, coverage: Coverage) -> None:
        book, sheet, language = self._book, self._summary, self._language
        counts = labelled_counts(summary, coverage.tallies, language)
        counts += [(WORDS[f"{severity}s"].say(language), summary.count(severity)) for severity in SEVERITIES]
        counts += [(_CONTINUED.say(language), self._lists)] if self._lists > 1 else []
        warnings = cautions(summary, coverage, language)
        for line in (*warnings, *hints(summary, coverage, language)):
            sheet.layout.merge_range(sheet.rows, 0, sheet.rows, 3, "")
            style = self._caution if line in warnings else self._text
            sheet.add([book.text(line, style)], 15 * (len(line) // 150 + 1))
        if not is_complete(summary, coverage):
            sheet.layout.activate()  # or an empty list would be the first thing seen
        for name, count in counts:
            sheet.add([book.text(name[:1].upper() + name[1:], self._text), book.number(count, self._plain)])
        sheet.add([])
        top, checks = sheet.rows, counts_by_check(summary)
        sheet.add(
            book.headings(WORDS[word].say(language) for word in ("check", "findings", "severity", "reason"))
        )
        for check, severity, count in checks:
            reason = book.text(self._reasons.of_check(check), self._text)
            sheet.add(
                [
                    book.text(check, self._text),
                    book.number(count, self._plain),
                    self._badges[severity],
                    reason,
                ]
            )
        sheet.layout.autofilter(top, 0, top + len(checks), 3)
        if checks:
            bars = {"type": "data_bar", "bar_color": "#9DBBD8"}
            sheet.layout.conditional_format(top + 1, 1, top + len(checks), 1, bars)
