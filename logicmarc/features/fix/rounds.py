"""Runs fixes over batches, round by round, until no record changes."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from logicmarc.analysis.locality import Stage
from logicmarc.engines.workspace import derived_rows
from logicmarc.facts.batch import Batch
from logicmarc.facts.build import BatchBuilder
from logicmarc.facts.lookup import records_of
from logicmarc.features.fix.changes import changes_by_record
from logicmarc.features.fix.revision import Revision, batch_of_revisions, revisions_of
from logicmarc.language.program import FixClause
from logicmarc.results.baseline import Baseline
from logicmarc.results.spool import Spool
from logicmarc.runtime.executors.threads import rows_by_record
from logicmarc.runtime.rules import Compiled
from logicmarc.runtime.run import Run

_AT_ONCE = 2_000  # records that go through their rounds together


def fix_clauses(rules: Compiled, unsafe: bool) -> list[FixClause]:
    """The fixes of the selected checks."""
    selected = {clause.id for clause in rules.clauses}
    return [fix for fix in rules.plan.program.fixes if fix.id in selected and (unsafe or fix.safe)]


def revised(
    rules: Compiled,
    clauses: Sequence[FixClause],
    batches: Iterable[Batch],
    run: Run,
    baseline: Baseline | None,
) -> Iterator[tuple[Batch, list[Revision]]]:
    """Each batch, which must have all fields, with those of its records that the fixes change."""
    is_local = all(rules.plan.stages[clause.predicate] is Stage.LOCAL for clause in clauses)
    return (_within_records if is_local else _across_records)(rules, clauses, batches, run, baseline)


def _within_records(
    rules: Compiled,
    clauses: Sequence[FixClause],
    batches: Iterable[Batch],
    run: Run,
    baseline: Baseline | None,
) -> Iterator[tuple[Batch, list[Revision]]]:
    goals = [clause.predicate for clause in clauses]
    tags = rules.plan.tags(goals)
    with run.evaluation(rules, goals) as evaluation:
        for batch, rows in evaluation.batches(batches):
            first = changes_by_record(rows, clauses)
            revisions = revisions_of(batch, first)
            for start in range(0, len(revisions), _AT_ONCE):
                changes, active = first, revisions[start : start + _AT_ONCE]
                while active := [item for item in active if item.advance(changes.get(item.r, ()), baseline)]:
                    # No goal crosses records, so that workspace is free for the rounds.
                    workspace = evaluation.across_records()
                    workspace.load(batch_of_revisions(active, tags))
                    changes = changes_by_record(derived_rows(workspace, goals), clauses)
            run.done(batch)
            yield batch, [item for item in revisions if item.applied]
            del batch, rows, revisions


def _across_records(
    rules: Compiled,
    clauses: Sequence[FixClause],
    batches: Iterable[Batch],
    run: Run,
    baseline: Baseline | None,
) -> Iterator[tuple[Batch, list[Revision]]]:
    """A change to one record may bear on any other, so each round goes through them all."""
    goals = [clause.predicate for clause in clauses]
    revisions: dict[int, Revision] = {}
    with Spool[Batch]() as spool:
        for batch in batches:
            spool.add(batch)
            run.done(batch)
        changing = True
        while changing:
            changing = False
            current = (_with_revisions(batch, revisions) for batch in spool)
            for batch, rows in rows_by_record(rules, goals, current, replace(run, progress=None)):
                changes = changes_by_record(rows, clauses)
                revisions |= {item.r: item for item in revisions_of(batch, changes.keys() - revisions)}
                for r, own in changes.items():
                    changing |= revisions[r].advance(own, baseline)
        for batch in spool:
            touched = (revisions[r] for r in batch.records["r"].to_pylist() if r in revisions)
            yield batch, [item for item in touched if item.applied]


def _with_revisions(batch: Batch, revisions: dict[int, Revision]) -> Batch:
    rs = batch.records["r"].to_pylist()
    if revisions.keys().isdisjoint(rs):
        return batch
    builder = BatchBuilder("")
    for r, fields in zip(rs, records_of(batch), strict=True):
        builder.add(revisions[r].fields if r in revisions else fields, r, 0)
    return replace(builder.batch(), records=batch.records)
