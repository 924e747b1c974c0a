"""One run of the checks."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import cast

from logicmarc.facts.batch import POSITION_BITS, Batch
from logicmarc.reports.text import TextReport
from logicmarc.results.baseline import Baseline
from logicmarc.results.finding import Finding
from logicmarc.results.findings import Placed
from logicmarc.results.summary import Summary, add_counts
from logicmarc.runtime.check_task import Check, Checked
from logicmarc.runtime.executors import open_executor
from logicmarc.runtime.executors.executor import Executor, Output
from logicmarc.runtime.executors.threads import rows_by_record
from logicmarc.runtime.rules import Compiled
from logicmarc.runtime.run import Run, Sources

_TRAIT_RATE = 0.2  # of the records read so far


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
        self.unchecked: frozenset[int] = (
            frozenset()
        )  # keys of records, in the batch that `by_batch` gave last
        self._detailed = detailed or baseline is not None
        self._folded = rules.folded if folding else frozenset()
        # By file and check: how many records have had such a finding, and the last of them.
        self._traits: dict[tuple[str, str], tuple[int, int | None]] = {}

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
            self.unchecked = frozenset(task.tallied(rows, unchecked=True))
            yield batch, cast(list[Placed], self._taken(task.output(batch, rows)))
            del batch, rows

    def _task(self, report: TextReport | None) -> Check:
        if self.baseline is None:
            return Check(self.rules, self.run.lang, self._detailed, self._folded, report)
        return Check(
            self.rules, self.run.lang, True, frozenset(), None, (self.baseline.ids, self.baseline.tags)
        )

    def _taken(self, output: Output[Placed | str]) -> Sequence[Placed | str]:
        add_counts(self.summary, output.summary)
        items = output.items
        if self.baseline and isinstance(items, Checked):
            items = self._unaccepted(items, self.baseline)
        return [item for item in items if not self._is_folded(item)] if self._folded else items

    def _is_folded(self, item: Placed | str) -> bool:
        """A fault is a trait of the export once it is common in the file. Scattered ones are all reported."""
        if isinstance(item, str) or (finding := item[1]).check not in self._folded:
            return False
        count, last = self._traits.get((finding.file, finding.check), (0, None))
        count += not count or finding.record != last
        self._traits[finding.file, finding.check] = count, finding.record
        if count == 1 or count <= _TRAIT_RATE * (finding.record or 0):
            return False
        self.summary.findings[finding.check, finding.severity] -= 1
        self.summary.folded[finding.check] += 1
        return True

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
