"""Findings grouped by record, in the compact form that assets/records.js draws."""

import json
from collections.abc import Iterable, Sequence
from itertools import groupby, islice
from typing import Any, NamedTuple

from logicmarc.facts.batch import POSITION_BITS, POSITION_MASK
from logicmarc.reports.reasons import Reasons
from logicmarc.results.findings import Placed
from logicmarc.wording import printable_json


class Card(NamedTuple):
    """A record, or a place in the input where none could be read."""

    file: str
    ordinal: int | None
    id: str | None
    title: str | None
    # Each is: kind, message, the field's position (0 for the record), marks, the field's text for searching.
    findings: list[tuple[int, int, int, tuple[str | int, ...], int]]


class Deck:
    """Makes cards, and keeps once what their findings repeat. A finding holds indexes into these tables."""

    def __init__(self, reasons: Reasons) -> None:
        self._reasons = reasons
        self._kinds: dict[tuple[str | None, ...], int] = {}
        self._texts: dict[str, int] = {}

    def cards(self, placed: Iterable[Placed]) -> list[tuple[int | None, Card]]:
        """Each card with the key of its record."""
        return [(r, self._card(list(group))) for (r, _, _), group in groupby(placed, _owner)]

    def with_tables(self, cards: Sequence[Card]) -> dict[str, Any]:
        """The first cards made, or all of them, with as much of the tables as they need."""
        used = max((max(finding[1], finding[4]) for card in cards for finding in card.findings), default=-1)
        names = ("check", "severity", "tag", "reason", "source")
        kinds = [dict(zip(names, kind, strict=True)) for kind in self._kinds]
        for kind in kinds:
            kind["link"] = self._reasons.link(kind["check"] or "", kind["source"])
        return {"cards": cards, "kinds": kinds, "texts": list(islice(self._texts, used + 1))}

    def _card(self, group: list[Placed]) -> Card:
        findings = []
        for f, found in group:
            kind = (found.check, found.severity, found.tag, self._reasons.of(found), found.source)
            findings.append(
                (
                    self._kinds.setdefault(kind, len(self._kinds)),
                    self._texts.setdefault(found.message, len(self._texts)),
                    (f or 0) & POSITION_MASK,
                    found.marks,
                    self._texts.setdefault(str(found.field or ""), len(self._texts)),
                )
            )
        last = group[-1][1]
        return Card(last.file, last.record, last.id, last.title, findings)


def script_json(value: object) -> str:
    """JSON that can neither end the script element that holds it nor drive a terminal."""
    return printable_json(json.dumps(value, ensure_ascii=False, separators=(",", ":"))).replace(
        "<", "\\u003c"
    )


def _owner(item: Placed) -> tuple[int | None, str, int | None]:
    f, finding = item
    return None if f is None else f >> POSITION_BITS, finding.file, finding.record
