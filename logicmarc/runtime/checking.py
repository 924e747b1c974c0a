"""One run of the checks."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import cast

from logicmarc.facts.batch import POSITION_BITS, Batch
from logicmarc.reports.text import TextReport
from logicmarc.results.baseline import Baseline
from logicmarc.results.finding import Finding
from logicmarc.results.findings import Placed
from logicmarc.results.summary import Summary, add_counts
from logicmarc.results.traits import Traits
from logicmarc.runtime.check_task import Check, Checked
from logicmarc.runtime.executors import open_executor
from logicmarc.runtime.executors.executor import Executor, Output
from logicmarc.runtime.executors.threads import rows_by_record
from logicmarc.runtime.rules import Compiled
from logicmarc.runtime.run import Run, Sources


class Checking:
    """`summary` is complete when the findings have been gone through.

    Without `folding`, a check that is marked `@once_per_file` gives all its findings.
    """

    def __init__(
        self,
        rules: Compiled,
        run: Run,
        detailed: bool = True,
        baseline: Baseline | None = None,
        folding: bool = True,
    ) -> None:
        self.rules, self.run, self.baseline = rules, run, baseline
        self.summary = Summary(
            tallies={clause.id: 0 for clause in rules.tallies}, not_run=dict(rules.coverage.not_run)
        )
        # The keys of such records, in the batch that `by_batch` gave last.
        self.unchecked: frozenset[int] = frozenset()
        self.flagged: set[int] | None = None  # given a set, it gathers the keys of records with findings
        self._detailed = detailed or baseline is not None
        self._folded = rules.folded if folding else frozenset()
        self._traits = Traits()

    def findings(self, sources: Sources) -> Iterator[Finding]:
        return cast(Iterator[Finding], self.shown(sources, None))

    def shown(self, sources: Sources, report: TextReport | None) -> Iterator[Finding | str]:
        """The findings, of which runs may already be the report's text."""
        with open_executor(self.run, sources) as executor:
            for output in executor.map(self._task(report if self.flagged is None else None)):
                yield from (item if isinstance(item, str) else item[1] for item in self._taken(output))
                del output

    def on(self, executor: Executor) -> Iterator[Placed]:
        for output in executor.map(self._task(None)):
            yield from cast(Sequence[Placed], self._taken(output))

    def with_records(self, sources: Sources) -> Iterator[tuple[list[Placed], Mapping[int, str]]]:
        """Each batch's findings, and their whole records as JSON."""
        with open_executor(self.run, sources) as executor:
            for output in executor.map(self._task(None).showing_records()):
                yield cast(list[Placed], self._taken(output)), cast(Checked, output.items).records

    def by_batch(self, batches: Iterable[Batch]) -> Iterator[tuple[Batch, list[Placed]]]:
        """For those who need the batches themselves."""
        task = self._task(None)
        for batch, rows in rows_by_record(self.rules, task.goals, batches, self.run):
            self.unchecked = frozenset(task.tallied(rows, unchecked=True))
            yield batch, cast(list[Placed], self._taken(task.output(batch, rows)))
            del batch, rows

    def _task(self, report: TextReport | None) -> Check:
        if self.baseline is None:
            return Check(self.rules, self.run.lang, self._detailed, self._folded, report)
        # Nothing is folded before the baseline has seen it.
        return Check(
            self.rules, self.run.lang, True, frozenset(), None, (self.baseline.ids, self.baseline.tags)
        )

    def _taken(self, output: Output[Placed | str]) -> Sequence[Placed | str]:
        items = self._reported(output)
        if self.flagged is not None:
            self.flagged.update(f >> POSITION_BITS for f, _ in cast(Sequence[Placed], items) if f is not None)
        return items

    def _reported(self, output: Output[Placed | str]) -> Sequence[Placed | str]:
        add_counts(self.summary, output.summary)
        items = output.items
        if self.baseline and isinstance(items, Checked):
            items = self._unaccepted(items, self.baseline)
        if not self._folded:
            return items
        own = [item[1] for item in items if not isinstance(item, str) and item[1].check in self._folded]
        folded = self._traits.folded(own, getattr(output.items, "traits", {}))
        self.summary.findings -= Counter((finding.check, finding.severity) for finding in folded)
        self.summary.folded.update(finding.check for finding in folded)
        gone = set(map(id, folded))
        return [item for item in items if isinstance(item, str) or id(item[1]) not in gone] if gone else items

    def _unaccepted(self, checked: Checked, baseline: Baseline) -> list[Placed | str]:
        """Moves an accepted finding from the one count to the other."""
        baseline.note(checked.sightings)
        new: list[Placed | str] = []
        accepted = Counter[tuple[str, str]]()
        for f, finding in cast(Sequence[Placed], checked):
            if f is not None and baseline.accepts(finding, checked.agencies[f >> POSITION_BITS]):
                accepted[finding.check, finding.severity] += 1
            else:
                new.append((f, finding))
        self.summary.accepted += accepted.total()
        self.summary.findings -= accepted
        return new
