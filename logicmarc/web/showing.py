"""Records with their findings, fixes and proofs, as the page draws them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from logicmarc.analysis.locality import Stage
from logicmarc.api.explaining import why
from logicmarc.facts.batch import POSITION_BITS, Batch
from logicmarc.facts.build import BatchBuilder
from logicmarc.facts.field import Field
from logicmarc.facts.lookup import whole_records
from logicmarc.features.fix.proposals import proposals_in
from logicmarc.features.fix.reworking import Reworking
from logicmarc.features.fix.rounds import fix_clauses
from logicmarc.language.program import CheckClause, FixClause
from logicmarc.reports.cautions import Wording, cautions, hints, is_complete
from logicmarc.reports.html.cards import Card, Deck
from logicmarc.reports.reasons import Reasons
from logicmarc.reports.summary import counts_by_check
from logicmarc.reports.words import labelled_counts
from logicmarc.results.findings import Placed
from logicmarc.results.lookup import titles_of
from logicmarc.results.summary import SEVERITIES
from logicmarc.runtime.checking import Checking
from logicmarc.runtime.executors import read
from logicmarc.runtime.rules import Compiled
from logicmarc.web.asked import Asked
from logicmarc.web.choices import parameters_of
from logicmarc.web.jobs import Answer, Call, Setup, require_records
from logicmarc.web.limits import Limits
from logicmarc.wording import Phrase

# Up to here the page also shows records without findings, so that one can see how they were read.
_FEW_RECORDS = 20
# The page draws each of --select, --param and --rules as a button that does the same.
_WORDING = Wording(
    cause=Phrase("{cause}: {count}. {remedy}--select {id}"),
    not_run=Phrase("Not run, for want of a table: {checks}. Whoever starts the server can add {options}."),
    in_part=Phrase(
        "Run only in part, for want of a table: {checks}. Whoever starts the server can add {options}."
    ),
    folded=Phrase("{check} is reported once for each file. Further cases: {count}. --select {check}"),
    default=Phrase("The handbook looks at five fields: 246, 730, 740, 765 and 787. --rules all"),
)


def show_findings(job: Call, setup: Setup) -> Answer:
    checking, language = job.checking(setup), job.language
    summary, coverage = checking.summary, checking.rules.coverage
    table = _Table(checking, job.asked, setup.limits.findings)
    table.fill(read(checking.run, job.records, None))
    require_records(summary, (finding for _, finding in table.shown))
    return table.answer() | {
        "severities": {severity: summary.count(severity) for severity in SEVERITIES},
        "by_check": counts_by_check(summary),
        "counts": labelled_counts(summary, checking.rules.tallies, language),
        "cautions": cautions(summary, coverage, language, _WORDING),
        "hints": hints(summary, coverage, language, _WORDING),
        "is_complete": is_complete(summary, coverage),
        "is_few": summary.records <= _FEW_RECORDS,
        "is_folded": bool(summary.folded),
        "is_writable": Reworking(job.records, checking.rules, checking.run).is_writable(),
        "parameters": parameters_of(checking.rules),
        "shown": len(table.shown),
        "total": summary.findings.total(),
    }


def preview(checking: Checking, asked: Asked, fields: Sequence[Field], limits: Limits) -> Answer | None:
    """The card of one record, which can be drawn while all are checked again. None if the rules read others."""
    rules = checking.rules
    if not _are_local(rules, [*rules.clauses, *rules.tallies, *fix_clauses(rules, True)]):
        return None
    builder = BatchBuilder(asked.place[0])
    builder.add(fields, 0, asked.place[1])
    table = _Table(checking, Asked(), limits.findings)
    table.fill([builder.batch()])
    return table.answer()


def prove(job: Call, setup: Setup) -> Answer:
    (file, ordinal), options = job.asked.place, job.options(setup.limits)
    label = f"{file}#{ordinal}" if job.asked.id is None else job.asked.id
    return why(
        job.records, job.asked.check, record=label, ordinal=ordinal, rules=setup.rules, **options
    ).to_dict()


def _are_local(rules: Compiled, clauses: Iterable[CheckClause | FixClause]) -> bool:
    return all(rules.plan.stages[clause.predicate] is Stage.LOCAL for clause in clauses)


class _Table:
    """The cards that there is room for. Where a check is asked for, the room is for its findings alone."""

    def __init__(self, checking: Checking, asked: Asked, room: int) -> None:
        self.deck = Deck(Reasons(checking.rules.clauses, checking.run.lang))
        self.shown: list[Placed] = []
        self.cards: list[Card] = []
        self.records: list[Any] = []  # the fields of each card, or None where the page has them
        self.unchecked: list[bool] = []
        self._new: set[int] = set()  # the records whose fixes the page lacks
        self._batches: list[Batch] = []  # that hold them
        self._checking, self._check, self._room = checking, asked.check, room
        self._watched, self._changed = set(asked.watched), set(asked.changed[:room])
        # A fix that reads other records may differ after any change.
        self._fixes_are_local = _are_local(checking.rules, fix_clauses(checking.rules, True))
        self._known = set(asked.known if self._fixes_are_local else ())

    def fill(self, batches: Iterable[Batch]) -> None:
        for batch, placed in self._checking.by_batch(batches):
            self._add(batch, placed)

    def answer(self) -> Answer:
        rules, run = self._checking.rules, self._checking.run
        fixes = proposals_in(self._batches, rules, run, self._new) if self._new else []
        return self.deck.with_tables(self.cards) | {
            "records": self.records,
            "unchecked": self.unchecked,
            "fixes": [vars(fix) for fix in fixes],
        }

    def _add(self, batch: Batch, placed: list[Placed]) -> None:
        columns = (batch.records[name].to_pylist() for name in ("r", "file", "ordinal", "id"))
        names = {r: (file, ordinal, id) for r, file, ordinal, id in zip(*columns, strict=True)}
        admitted = list(self._admitted(placed))
        cards = [*self.deck.cards(admitted), *self._clean_cards(batch, names, placed)]
        new = [r for r, card in cards if r is not None and (card.file, card.ordinal) not in self._known]
        fields = whole_records(batch, sorted(new))
        has_checks = self._checking.rules.coverage.has_checks
        for r, card in cards:
            self.cards.append(card)
            self.records.append([] if r is None else fields.get(r))
            self.unchecked.append(r in self._checking.unchecked or not has_checks)
        self._new.update(new)
        files = {names[r][0] for r in new}
        if self._fixes_are_local and len(files) == 1 and len(new) <= _FEW_RECORDS:
            builder = BatchBuilder(files.pop())  # which spares running the fixes on all the others
            for r, own in fields.items():
                builder.add(own, r, names[r][1])
            batch = builder.batch()
        if new or not self._fixes_are_local:
            self._batches.append(batch)

    def _admitted(self, placed: list[Placed]) -> Iterator[Placed]:
        for item in placed:
            finding = item[1]
            fits = len(self.shown) < self._room and self._check in ("", finding.check)
            if fits or (finding.file, finding.record) in self._watched:
                self.shown.append(item)
                yield item

    def _clean_cards(
        self, batch: Batch, names: Mapping[int, tuple[str, int, str | None]], placed: list[Placed]
    ) -> list[tuple[int | None, Card]]:
        faulty = {f >> POSITION_BITS for f, _ in placed if f is not None}
        is_few = self._checking.summary.records <= _FEW_RECORDS
        wanted = self._changed | self._watched
        clean = [r for r, name in names.items() if r not in faulty and (is_few or name[:2] in wanted)]
        titles = titles_of(batch, clean)
        return [(r, Card(*names[r], titles.get(r), [])) for r in clean]
