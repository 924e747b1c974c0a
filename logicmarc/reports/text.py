"""Findings for a person at a terminal, grouped by record."""

from collections.abc import Collection, Iterable, Iterator
from itertools import groupby
from operator import attrgetter
from typing import TextIO, cast

from logicmarc.reports.notation import marked_parts
from logicmarc.reports.terminal import SEVERITY_NAMES, Painter, width
from logicmarc.results.finding import Finding
from logicmarc.results.findings import Placed
from logicmarc.wording import Language, Phrase, printable

_RECORD = Phrase("record")
_LONGEST_PART = 100


def write_text(findings: Iterable[Finding | str], out: TextIO, report: "TextReport") -> None:
    """A text among the findings is whole records, as the report has shown them in another process."""
    for is_shown, items in groupby(findings, lambda item: isinstance(item, str)):
        for text in items if is_shown else map(report.show, by_record(cast(Iterable[Finding], items))):
            out.write(cast(str, text))


def by_record(findings: Iterable[Finding]) -> Iterator[list[Finding]]:
    return (list(group) for _, group in groupby(findings, attrgetter("file", "record")))


class TextReport:
    def __init__(self, paint: Painter, language: Language) -> None:
        self._paint, self._language = paint, language
        self._openings: dict[tuple[str, str], str] = {}

    def inner(self, placed: list[Placed], kept: Collection[str]) -> Iterator[Placed | str]:
        """Shows the records that need nothing more done to them, and passes the findings of the others on.

        The first and the last may share their heading with another batch, and the `kept` checks may be folded.
        """
        records, start = list(by_record(finding for _, finding in placed)), 0
        texts: list[str] = []
        for number, findings in enumerate(records, 1):
            if number in (1, len(records)) or (kept and any(finding.check in kept for finding in findings)):
                yield from ["".join(texts)] if texts else []
                yield from placed[start : start + len(findings)]
                texts = []
            else:
                texts.append(self.show(findings))
            start += len(findings)

    def show(self, findings: list[Finding]) -> str:
        """Those of one record."""
        paint, openings = self._paint, self._openings
        lines = [paint(printable(_heading(findings[0], self._language)), "bold")]
        for finding in findings:
            severity, check = key = finding.severity, finding.check
            if key not in openings:
                name = SEVERITY_NAMES[severity].say(self._language)
                openings[key] = f"  {paint(name, severity)} {paint(check, 'dim')}: "
            lines.append(openings[key] + printable(finding.message))
            if finding.field:
                lines += _field_lines(finding, paint)
        return "\n".join(lines) + "\n\n"


def _heading(finding: Finding, language: Language) -> str:
    if finding.record is None:
        return finding.file
    heading = f"{finding.file}, {_RECORD.say(language)} {finding.record}"
    return (
        heading + (f" ({finding.id})" if finding.id else "") + (f": {finding.title}" if finding.title else "")
    )


def _field_lines(finding: Finding, paint: Painter) -> list[str]:
    assert finding.field
    line = carets = "    "
    plain = ""  # since the last faulty part; only what stands before a caret has to be measured
    for part, faulty in marked_parts(finding.field, finding.marks):
        if faulty:
            plain, part = printable(plain), printable(part)
            line += plain + paint(part, finding.severity)
            carets += " " * width(plain) + "^" * width(part)
            plain = ""
        else:
            plain += part if len(part) <= _LONGEST_PART else part[:_LONGEST_PART] + "…"
    return [line + printable(plain), paint(carets.rstrip(), finding.severity)]
