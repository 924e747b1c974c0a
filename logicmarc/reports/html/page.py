"""Writes the page. Its findings are plain JSON; whole records follow in compressed blocks, unpacked when shown."""

import zlib
from base64 import b64encode
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from hashlib import sha256
from pathlib import Path
from typing import TextIO

from jinja2 import Environment, StrictUndefined

from logicmarc.language.program import CheckClause
from logicmarc.reports.cautions import cautions, hints, is_complete
from logicmarc.reports.html.cards import Card, Deck, script_json
from logicmarc.reports.reasons import Reasons
from logicmarc.reports.summary import counts_by_check
from logicmarc.reports.words import WORDS, labelled_counts, number
from logicmarc.results.coverage import Coverage
from logicmarc.results.findings import Placed
from logicmarc.results.summary import SEVERITIES, Summary
from logicmarc.wording import Language, printable

ASSETS = Path(__file__).with_name("assets")
MOST_FINDINGS = 100_000
# Even past that limit, so that every bar of the chart leads to examples.
FEWEST_OF_A_CHECK = 200

_RECORDS_IN_A_BLOCK = 100
_FAST = 1  # a level of compression; the default takes three times as long, to save a fifth


def write_html(
    batches: Iterable[tuple[list[Placed], Mapping[int, str]]],
    out: TextIO,
    summary: Summary,
    clauses: Sequence[CheckClause],
    coverage: Coverage,
    language: Language,
) -> None:
    """A batch is findings, and their whole records as JSON. `summary` is read only after them."""
    reasons = Reasons(clauses, language)
    contents = _Contents(Deck(reasons))
    for placed, records in batches:
        contents.add(placed, records)
    contents.pack()
    words = {name: phrase.say(language) for name, phrase in WORDS.items()}
    opening = contents.deck.with_tables(contents.cards[:_RECORDS_IN_A_BLOCK])
    style = _asset("records.css") + _asset("report.css")
    script = _asset("records.js") + _asset("filtering.js") + _asset("report.js")
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters.update(number=partial(number, language=language), printable=printable)
    page = environment.from_string(_asset("report.html")).generate(
        language=language,
        words=words,
        style=style,
        script=script,
        policy=f"default-src 'none'; style-src {_hash(style)}; script-src {_hash(script)}; img-src data:",
        summary=summary,
        severities=SEVERITIES,
        counts=labelled_counts(summary, coverage.tallies, language),
        cautions=cautions(summary, coverage, language),
        hints=hints(summary, coverage, language),
        is_complete=is_complete(summary, coverage),
        bars=counts_by_check(summary),
        reasons=reasons,
        files=list(dict.fromkeys(card.file for card in contents.cards)),
        shown=contents.shown,
        total=summary.findings.total(),
        opening=script_json(opening | {"block": _RECORDS_IN_A_BLOCK, "words": words}),
        index=script_json(contents.deck.with_tables(contents.cards)),
        blocks=contents.blocks,
    )
    out.writelines(page)


class _Contents:
    """The findings that the page has room for, with their records."""

    def __init__(self, deck: Deck) -> None:
        self.deck = deck
        self.cards: list[Card] = []
        self.blocks: list[str] = []
        self.shown = 0
        self._by_check: Counter[tuple[str, str]] = Counter()
        self._unpacked: list[str] = []

    def add(self, placed: list[Placed], records: Mapping[int, str]) -> None:
        for r, card in self.deck.cards(filter(self._admit, placed)):
            self.cards.append(card)
            self._unpacked.append("[]" if r is None else records[r])
            if len(self._unpacked) == _RECORDS_IN_A_BLOCK:
                self.pack()

    def pack(self) -> None:
        if self._unpacked:
            text = f"[{','.join(self._unpacked)}]"
            self.blocks.append(b64encode(zlib.compress(text.encode(errors="replace"), _FAST)).decode())
            self._unpacked = []

    def _admit(self, item: Placed) -> bool:
        check = item[1].check, item[1].severity
        if self.shown >= MOST_FINDINGS and self._by_check[check] >= FEWEST_OF_A_CHECK:
            return False
        self.shown += 1
        self._by_check[check] += 1
        return True


def _asset(name: str) -> str:
    return (ASSETS / name).read_text(encoding="utf-8")


def _hash(text: str) -> str:
    return f"'sha256-{b64encode(sha256(text.encode()).digest()).decode()}'"
