"""Findings on their way from a worker process."""

import marshal
from collections.abc import Iterator, Sequence
from operator import attrgetter

from logicmarc.facts.field import Field
from logicmarc.reports.text import TextReport, by_record
from logicmarc.results.finding import COLUMNS, Finding

Packed = bytes | str  # findings, or the text that shows them

_PLAIN = attrgetter(*COLUMNS, "title")


def pack(findings: list[Finding], report: TextReport | None) -> list[Packed]:
    records = list(by_record(findings)) if report else []
    if report is None or len(records) < 3:
        return [_as_bytes(findings)]
    # The first and the last may share their heading with findings of another batch.
    return [_as_bytes(records[0]), "".join(map(report.show, records[1:-1])), _as_bytes(records[-1])]


def unpack(parts: Sequence[Packed]) -> Iterator[Finding | str]:
    for part in parts:
        if isinstance(part, str):
            yield part
            continue
        for plain, field, marks in marshal.loads(part):
            finding = Finding(*plain)
            finding.field, finding.marks = field and Field(*field), marks
            yield finding


def _as_bytes(findings: list[Finding]) -> bytes:
    """With so many small values, `marshal` is faster than `pickle`."""
    return marshal.dumps([(_PLAIN(item), item.field and tuple(item.field), item.marks) for item in findings])
