"""The labels that the HTML report, the workbook and the local page share."""

from collections.abc import Sequence

from logicmarc.language.program import CheckClause
from logicmarc.reports.summary import record_counts
from logicmarc.reports.terminal import SEVERITY_NAMES
from logicmarc.results.summary import Summary
from logicmarc.wording import Language, Phrase, local_numbers

_ACCEPTED = Phrase("accepted findings, not shown")
# A count follows its name, which spares Czech its three plural forms.
WORDS = {
    **SEVERITY_NAMES,
    "errors": Phrase("Errors"),
    "warnings": Phrase("Warnings"),
    "notes": Phrase("Notes"),
    "report": Phrase("Record check"),
    "findings": Phrase("Findings"),
    "by_check": Phrase("Findings by check"),
    "chart_hint": Phrase("Choose a bar to see its records."),
    "file": Phrase("File"),
    "record": Phrase("Record"),
    "title": Phrase("Title"),
    "severity": Phrase("Severity"),
    "check": Phrase("Check"),
    "tag": Phrase("Field"),
    "reason": Phrase("Reason"),
    "source": Phrase("Source"),
    "all": Phrase("All"),
    "search": Phrase("Search"),
    "search_hint": Phrase("Title, 001, message or faulty field"),
    "reset": Phrase("Clear the filters"),
    "only_faulty": Phrase("Only fields with findings"),
    "whole_record": Phrase("The record as a whole"),
    "whole_file": Phrase("The file as a whole"),
    "unread_record": Phrase("The record could not be read"),
    "untitled": Phrase("(no title)"),
    "clean": Phrase("No findings"),
    "clean_in_part": Phrase("No findings in what was checked"),
    "unchecked": Phrase("Not fully checked"),
    "nothing_read": Phrase("No record could be read."),
    "no_match": Phrase("No finding matches the filters."),
    "matching": Phrase("Findings: {findings}, records: {records}"),
    "loading": Phrase("Loading the other findings…"),
    "pages": Phrase("Pages"),
    "page": Phrase("Page"),
    "of_pages": Phrase("of {pages}"),
    "previous": Phrase("Previous"),
    "next": Phrase("Next"),
    "skip": Phrase("Skip to the findings"),
    "needs_script": Phrase("Turn on JavaScript to see the records."),
    "fewer": Phrase(
        "This page shows {shown} of {total} findings. The chart counts them all, and the xlsx and csv reports"
        " list them all."
    ),
}


def labelled_counts(
    summary: Summary, tallies: Sequence[CheckClause], language: Language
) -> list[tuple[str, int]]:
    accepted = [(_ACCEPTED.say(language), summary.accepted)] if summary.accepted else []
    return record_counts(summary, tallies, language) + accepted


def number(value: int, language: Language) -> str:
    return local_numbers(f"{value:,}", language)
