"""Findings on their way from another process."""

import marshal
from operator import attrgetter
from typing import Any

from logicmarc.facts.field import Field
from logicmarc.results.finding import COLUMNS, Finding
from logicmarc.results.findings import Placed

_PLAIN = attrgetter(*COLUMNS, "title")


class Packed(list[Placed | str]):
    """Findings, or the text that shows them. With so many small values, `marshal` is faster than `pickle`."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpacked, (
            marshal.dumps([item if isinstance(item, str) else _plain(*item) for item in self]),
        )


def _plain(f: int | None, finding: Finding) -> tuple[Any, ...]:
    return f, _PLAIN(finding), finding.field and tuple(finding.field), finding.marks


def _unpacked(data: bytes) -> list[Placed | str]:
    return [item if isinstance(item, str) else _placed(*item) for item in marshal.loads(data)]


def _placed(f: int | None, plain: Any, field: Any, marks: tuple[str | int, ...]) -> Placed:
    finding = Finding(*plain)
    finding.field, finding.marks = field and Field(*field), marks
    return f, finding
