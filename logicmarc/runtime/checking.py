"""One run of the checks."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from operator import attrgetter
from typing import Any, cast

from logicmarc.engines.workspace import Rows
from logicmarc.facts.arrays import to_numpy
from logicmarc.facts.batch import Batch
from logicmarc.facts.tags import union
from logicmarc.reports.text import TextReport
from logicmarc.results.baseline import Baseline, Entry
from logicmarc.results.finding import COLUMNS, Finding
from logicmarc.results.findings import Placed, findings_of
from logicmarc.results.lookup import TITLE_TAG
from logicmarc.results.packing import Packed
from logicmarc.results.summary import Summary, add_counts
from logicmarc.runtime.executors import open_executor
from logicmarc.runtime.executors.executor import Executor, Output, Task
from logicmarc.runtime.executors.threads import rows_by_record
from logicmarc.runtime.rules import Compiled
from logicmarc.runtime.run import Run, Sources
from logicmarc.wording import Language

_ROW: Callable[[Finding], tuple[Any, ...]] = attrgetter(*COLUMNS)


class _Check(Task[Placed | str]):
    """With a report, the workers turn runs of findings into its text, which spares the parent that work."""

    def __init__(
        self,
        rules: Compiled,
        language: Language,
        detailed: bool,
        ids: frozenset[str],
        report: TextReport | None,
    ) -> None:
        self.rules, self._language, self._detailed, self._ids, self._report = (
            rules,
            language,
            detailed,
            ids,
            report,
        )
        self.goals = [clause.predicate for clause in (*rules.clauses, *rules.tallies)]
        shown = [
            frozenset([TITLE_TAG]),
            *(rules.plan.program.reported_tags[c.predicate] for c in rules.clauses),
        ]
        self.tags = rules.plan.tags_and_codes(self.goals, union(shown if detailed else []))

    def output(self, batch: Batch, rows: Rows) -> Output[Placed | str]:
        rules = self.rules
        placed = findings_of(batch, rows, rules.clauses, self._language, self._detailed)
        if rules.ignored_input:
            placed = [item for item in placed if item[1].check not in rules.ignored_input]
        output: Output[Placed | str] = Output.of(
            batch, Packed(self._report.inner(placed) if self._report else placed)
        )
        output.summary.findings.update((finding.check, finding.severity) for _, finding in placed)
        for id in {clause.id for clause in rules.tallies}:
            tables = [rows[c.predicate] for c in rules.tallies if c.id == id and c.predicate in rows]
            output.summary.tallies[id] = len({f for table in tables for f in to_numpy(table["c1"]).tolist()})
        output.seen = self._ids.intersection(batch.records["id"].to_pylist() if self._ids else ())
        return output

    def row(self, item: Placed) -> tuple[Any, ...]:
        return _ROW(item[1])


class Checking:
    """`summary` is complete when the findings have been gone through."""

    def __init__(
        self, rules: Compiled, run: Run, detailed: bool = True, baseline: Baseline | None = None
    ) -> None:
        self.rules, self.run = rules, run
        self.summary = Summary(tallies={clause.id: 0 for clause in rules.tallies})
        self.baseline = baseline
        self._detailed = detailed or baseline is not None

    def findings(self, sources: Sources) -> Iterator[Finding]:
        return cast(Iterator[Finding], self.shown(sources, None))

    def shown(self, sources: Sources, report: TextReport | None) -> Iterator[Finding | str]:
        """The findings, of which runs may already be the report's text."""
        with open_executor(self.run, sources) as executor:
            for output in executor.map(self._task(None if self.baseline else report)):
                yield from (item if isinstance(item, str) else item[1] for item in self._taken(output))
                del output

    def on(self, executor: Executor) -> Iterator[Placed]:
        for output in executor.map(self._task(None)):
            yield from cast(Sequence[Placed], self._taken(output))

    def by_batch(self, batches: Iterable[Batch]) -> Iterator[tuple[Batch, list[Placed]]]:
        """For reports that show whole records."""
        task = self._task(None)
        for batch, rows in rows_by_record(self.rules, task.goals, batches, self.run):
            yield batch, cast(list[Placed], self._taken(task.output(batch, rows)))
            del batch, rows

    def stale_entries(self) -> list[Entry]:
        ran, loaded = (
            {c.id for c in clauses} for clauses in (self.rules.clauses, self.rules.plan.program.checks)
        )
        return self.baseline.stale(ran, loaded) if self.baseline else []

    def _task(self, report: TextReport | None) -> _Check:
        ids = frozenset(self.baseline.ids if self.baseline else ())
        return _Check(self.rules, self.run.lang, self._detailed, ids, report)

    def _taken(self, output: Output[Placed | str]) -> Sequence[Placed | str]:
        """Adds the counts up, and moves an accepted finding from the one count to the other."""
        add_counts(self.summary, output.summary)
        if self.baseline is None:
            return output.items
        self.baseline.ids_seen |= output.seen
        new, accepted = [], Counter[tuple[str, str]]()
        for item in cast(Sequence[Placed], output.items):
            if self.baseline.accepts(item[1]):
                accepted[item[1].check, item[1].severity] += 1
            else:
                new.append(item)
        self.summary.accepted += accepted.total()
        self.summary.findings -= accepted
        return new
