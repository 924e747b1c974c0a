"""Findings for a person at a terminal, grouped by record."""

from collections.abc import Iterable
from itertools import groupby
from typing import TextIO

from logicmarc.reports.notation import marked_parts
from logicmarc.reports.terminal import SEVERITY_NAMES, Painter, width
from logicmarc.results.finding import Finding
from logicmarc.wording import Language, Phrase, printable

_RECORD = Phrase("record", "záznam")
_LONGEST_PART = 100


def write_text(findings: Iterable[Finding], out: TextIO, language: Language) -> None:
    paint = Painter(out)
    names = {severity: paint(name.say(language), severity) for severity, name in SEVERITY_NAMES.items()}
    for _, group in groupby(findings, lambda finding: (finding.file, finding.record)):
        lines: list[str] = []
        for finding in group:
            if not lines:
                lines.append(paint(printable(_heading(finding, language)), "bold"))
            lines.append(
                f"  {names[finding.severity]} {paint(finding.check, 'dim')}: {printable(finding.message)}"
            )
            if finding.field:
                lines += _field_lines(finding, paint)
        out.write("\n".join(lines) + "\n\n")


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
    for part, faulty in marked_parts(finding.field, finding.marks):
        text = printable(part if faulty or len(part) <= _LONGEST_PART else part[:_LONGEST_PART] + "…")
        line += paint(text, finding.severity) if faulty else text
        carets += ("^" if faulty else " ") * width(text)
    return [line, paint(carets.rstrip(), finding.severity)]
