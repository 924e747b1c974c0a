"""What a worker makes of one batch and the rows of its checks."""

import marshal
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from operator import attrgetter
from typing import Any, Self

from logicmarc.engines.workspace import Rows
from logicmarc.facts.arrays import Numbers, table_from, to_numpy
from logicmarc.facts.batch import POSITION_BITS, SUBFIELDS, Batch
from logicmarc.facts.field import Field
from logicmarc.facts.serial import records_as_json
from logicmarc.facts.tags import union
from logicmarc.reports.text import TextReport
from logicmarc.results.baseline import Sighting
from logicmarc.results.finding import COLUMNS, Finding
from logicmarc.results.findings import Placed, findings_of
from logicmarc.results.lookup import TITLE_TAG
from logicmarc.results.sightings import agencies_of, sightings_of
from logicmarc.results.traits import Trait, fold_rows
from logicmarc.runtime.executors.executor import Output, Task
from logicmarc.runtime.rules import Compiled
from logicmarc.wording import Language

_ROW: Callable[[Finding], tuple[Any, ...]] = attrgetter(*COLUMNS)
_PLAIN = attrgetter(*COLUMNS, "title")


class Checked(list[Placed | str]):
    """Findings, or the text that shows them. With so many small values, `marshal` is faster than `pickle`."""

    traits: Mapping[Trait, Numbers]  # the records whose findings were folded already
    records: Mapping[int, str]  # for a page: those that have findings, as JSON
    # For a baseline.
    agencies: Mapping[int, str | None]
    sightings: Sequence[Sighting]

    def __reduce__(self) -> tuple[Any, ...]:
        plain = [item if isinstance(item, str) else _plain(*item) for item in self]
        return _unpacked, (marshal.dumps(plain),), vars(self)


class Check(Task[Placed | str]):
    """With a report, the workers turn runs of findings into its text, which spares the parent that work."""

    def __init__(
        self,
        rules: Compiled,
        language: Language,
        detailed: bool,
        folded: frozenset[str],
        report: TextReport | None,
        baseline: tuple[frozenset[str], frozenset[str]] | None = None,  # its 001s and its tags
    ) -> None:
        self.rules, self._language, self._detailed = rules, language, detailed
        self._folded, self._report, self._baseline = folded, report, baseline
        self.goals = list(dict.fromkeys(clause.predicate for clause in (*rules.clauses, *rules.tallies)))
        shown = [rules.plan.program.reported_tags[clause.predicate] for clause in rules.clauses]
        shown += [frozenset([TITLE_TAG]), *(baseline or ())[1:]]
        self.tags = rules.plan.tags_and_codes(self.goals, union(shown if detailed else []))
        self._shows_records = False

    def showing_records(self) -> Self:
        self.tags, self._shows_records = None, True
        return self

    def output(self, batch: Batch, rows: Rows) -> Output[Placed | str]:
        rules, output = self.rules, Output[Placed | str].of(batch, ())
        rows, foldable = dict(rows), [clause for clause in rules.clauses if clause.id in self._folded]
        traits, folded = fold_rows(batch, rows, foldable)
        output.summary.folded.update(folded)
        placed = findings_of(batch, rows, rules.clauses, self._language, self._detailed)
        if rules.ignored_input:
            placed = [item for item in placed if item[1].check not in rules.ignored_input]
        summary = output.summary
        summary.findings.update((finding.check, finding.severity) for _, finding in placed)
        for id in {clause.id for clause in rules.tallies}:
            tables = [rows[c.predicate] for c in rules.tallies if c.id == id and c.predicate in rows]
            summary.tallies[id] = len({f for table in tables for f in to_numpy(table["c1"]).tolist()})
        summary.unchecked = len(self.tallied(rows, unchecked=True))
        output.items = checked = Checked(self._report.inner(placed, self._folded) if self._report else placed)
        checked.traits = traits
        if self._shows_records:
            checked.records = records_as_json(
                batch, sorted({f >> POSITION_BITS for f, _ in placed if f is not None})
            )
        if self._baseline:
            checked.agencies = agencies_of(batch, placed)
            checked.sightings = sightings_of(
                batch, placed, self.tallied(rows, unchecked=False), *self._baseline
            )
        return output

    def slimmed(self, batch: Batch) -> Batch:
        if self._detailed or self._shows_records:
            return batch
        return replace(batch, subfields=table_from([], SUBFIELDS))

    def tallied(self, rows: Rows, unchecked: bool) -> set[int]:
        """The records that any tally counts, or one that is marked `@unchecked`."""
        names = (clause.predicate for clause in self.rules.tallies if clause.unchecked or not unchecked)
        return {r for name in names if name in rows for r in to_numpy(rows[name]["c0"]).tolist()}

    def row(self, item: Placed) -> tuple[Any, ...]:
        return _ROW(item[1])


def _plain(f: int | None, finding: Finding) -> tuple[Any, ...]:
    return f, _PLAIN(finding), finding.field and tuple(finding.field), finding.marks


def _unpacked(data: bytes) -> Checked:
    return Checked(item if isinstance(item, str) else _placed(*item) for item in marshal.loads(data))


def _placed(f: int | None, plain: Any, field: Any, marks: tuple[str | int, ...]) -> Placed:
    finding = Finding(*plain)
    finding.field, finding.marks = field and Field(*field), marks
    return f, finding
