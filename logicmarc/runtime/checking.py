"""Checking records."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Unpack

import numpy as np
import pyarrow as pa

from logicmarc.facts.arrays import to_numpy
from logicmarc.facts.batch import Batch
from logicmarc.facts.tags import TagSelection, union
from logicmarc.results.baseline import Baseline, Entry
from logicmarc.results.finding import COLUMNS, SCHEMA, Finding
from logicmarc.results.findings import Placed, findings_of
from logicmarc.results.lookup import TITLE_TAG
from logicmarc.results.spool import Spool
from logicmarc.results.summary import Summary, count_input
from logicmarc.runtime.evaluation import Rows, gather
from logicmarc.runtime.rules import Compiled, RulesLike, compile_rules
from logicmarc.runtime.run import Options, Run, Sources


@dataclass
class Report:
    """Iterates over its findings, which are in input order."""

    findings: list[Finding]
    summary: Summary

    def __iter__(self) -> Iterator[Finding]:
        return iter(self.findings)

    def __len__(self) -> int:
        return len(self.findings)

    def to_arrow(self) -> pa.Table:
        return pa.table([[getattr(finding, column) for finding in self] for column in COLUMNS], schema=SCHEMA)


def check(
    sources: Sources,
    rules: RulesLike = None,
    *,
    baseline: str | os.PathLike[str] | None = None,
    **options: Unpack[Options],
) -> Report:
    """Checks files, folders, stores or `pymarc.Record`s. Damage in the input is a finding, not an exception."""
    accepted = None if baseline is None else Baseline(Path(baseline))
    checking = Checking(compile_rules(rules), Run(**options), baseline=accepted)
    findings = list(checking.findings(sources))
    checking.summary.stale = len(checking.stale_entries())
    return Report(findings, checking.summary)


def iter_findings(sources: Sources, rules: RulesLike = None, **options: Unpack[Options]) -> Iterator[Finding]:
    """Like `check`, but gives the findings as they come, in flat memory."""
    return Checking(compile_rules(rules), Run(**options)).findings(sources)


class Checking:
    """One run of the checks. `summary` is complete when its findings have been gone through."""

    def __init__(
        self, rules: Compiled, run: Run, detailed: bool = True, baseline: Baseline | None = None
    ) -> None:
        self.rules, self.run = rules, run
        self.summary = Summary(tallies={clause.id: 0 for clause in rules.tallies})
        self.baseline = baseline
        self.detailed = detailed or baseline is not None
        self.goals = [clause.predicate for clause in (*rules.clauses, *rules.tallies)]

    @property
    def tags(self) -> TagSelection:
        plan = self.rules.plan
        shown = [
            frozenset([TITLE_TAG]),
            *(plan.program.reported_tags[c.predicate] for c in self.rules.clauses),
        ]
        return plan.tags_and_codes(self.goals, union(shown if self.detailed else []))

    def findings(self, sources: Sources) -> Iterator[Finding]:
        if self.run.engine == "spark":
            from logicmarc.runtime import spark as on_spark

            yield from filter(self.is_new, on_spark.findings(self, sources))
            return
        for _, placed in self.by_batch(self.run.read(sources, self.tags)):
            del _
            yield from (finding for _, finding in placed)

    def by_batch(self, batches: Iterable[Batch]) -> Iterator[tuple[Batch, list[Placed]]]:
        """The batches must hold at least `tags`."""
        for batch, rows in evaluate_places(self.rules, self.goals, batches, self.run):
            yield batch, self.found_in(batch, rows)
            del batch, rows

    def found_in(self, batch: Batch, rows: Rows) -> list[Placed]:
        count_input(self.summary, batch)
        for id in self.summary.tallies:
            tables = [rows[c.predicate] for c in self.rules.tallies if c.id == id and c.predicate in rows]
            self.summary.tallies[id] += len({f for table in tables for f in to_numpy(table["c1"]).tolist()})
        placed = findings_of(batch, rows, self.rules.clauses, self.run.lang, self.detailed)
        if self.rules.ignored_input:
            placed = [item for item in placed if item[1].check not in self.rules.ignored_input]
        self.summary.findings.update((finding.check, finding.severity) for _, finding in placed)
        if self.baseline:
            self.baseline.ids_seen |= self.baseline.ids.intersection(batch.records["id"].to_pylist())
            return [item for item in placed if self.is_new(item[1])]
        return placed

    def stale_entries(self) -> list[Entry]:
        ran, loaded = (
            {c.id for c in clauses} for clauses in (self.rules.clauses, self.rules.plan.program.checks)
        )
        return self.baseline.stale(ran, loaded) if self.baseline else []

    def is_new(self, finding: Finding) -> bool:
        """Moves an accepted finding from the one count to the other."""
        if self.baseline is None or not self.baseline.accepts(finding):
            return True
        self.summary.accepted += 1
        self.summary.findings -= Counter([(finding.check, finding.severity)])
        return False


def evaluate_places(
    rules: Compiled, goals: list[str], batches: Iterable[Batch], run: Run
) -> Iterator[tuple[Batch, Rows]]:
    """Each batch with its rows of the goals, whose first column is a record; cross-record goals included."""
    with run.evaluation(rules, goals) as evaluation:
        if not evaluation.global_goals:
            for batch, rows in evaluation.batches(batches):
                run.done(batch)
                yield batch, rows
                del batch, rows
            return
        with Spool[tuple[Batch, Rows]]() as spool:
            for batch, rows in evaluation.batches(batches):
                run.done(batch)
                spool.add((batch, rows))
                del batch, rows
            across = gather(evaluation.across_records(), evaluation.global_goals, order=[0])
            evaluation.across_records().close()
            records = {goal: to_numpy(table["c0"]) for goal, table in across.items()}
            for batch, rows in spool:
                own = to_numpy(batch.records["r"])
                for goal, table in across.items() if len(own) else ():
                    start, end = np.searchsorted(records[goal], [own[0], own[-1] + 1]).tolist()
                    rows.update({goal: table.slice(start, end - start)} if end > start else {})
                yield batch, rows
