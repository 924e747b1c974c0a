"""Runs a task in this process. NumPy, Arrow and DuckDB release the GIL in long calls, so threads gain."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, cast

import numpy as np
import pyarrow as pa

from logicmarc.engines.workspace import Rows, derived_rows
from logicmarc.facts.arrays import to_arrow, to_numpy
from logicmarc.facts.batch import Batch
from logicmarc.facts.combine import concatenate, from_record, renumbered
from logicmarc.facts.tags import TagSelection
from logicmarc.marcio.jobs import Job, jobs_of
from logicmarc.marcio.pipeline import batches_of, size_of
from logicmarc.results.spool import Spool
from logicmarc.runtime.evaluation import Evaluation
from logicmarc.runtime.executors.executor import Executor, Item, Output, Task
from logicmarc.runtime.ordered import ordered_map
from logicmarc.runtime.rules import Compiled
from logicmarc.runtime.run import Run, Sources, each_source
from logicmarc.store.format import is_store
from logicmarc.store.read import read_store, stored_problems

if TYPE_CHECKING:
    from logicmarc.marcio import Source


class ThreadExecutor(Executor):
    def __init__(self, run: Run, sources: Sources) -> None:
        self._run, self._sources = run, each_source(sources)
        self._are_files = isinstance(self._sources, Sequence) and not any(map(is_store, self._sources))

    def map(self, task: Task[Item]) -> Iterator[Output[Item]]:
        sources = self._sources
        alone = sources[0] if isinstance(sources, Sequence) and len(sources) == 1 else None
        if not task.by_record and self._run.engine == "duckdb" and is_store(alone):
            return _in_store(task, Path(cast(str, alone)), self._run)
        return outputs_of(task, self.batches(task.tags), self._run)

    def batches(self, tags: TagSelection) -> Iterator[Batch]:
        return self._of_files(self._sources, tags) if self._are_files else self._with_stores(tags)

    def _of_files(self, files: "Iterable[Source]", tags: TagSelection) -> Iterator[Batch]:
        return self._parsed(jobs_of(files, tags, self._run.encoding), size_of(files))

    def _parsed(self, jobs: Iterable[Job], input_bytes: int) -> Iterator[Batch]:
        run = self._run
        parsed = ordered_map(Job.run, jobs, run.threads, ahead=1)
        return batches_of(parsed, run.records_a_batch, input_bytes, run.threads)

    def _with_stores(self, tags: TagSelection) -> Iterator[Batch]:
        following = 0  # an r past all so far
        for batches in self._by_kind(tags):
            offset = following
            for batch in batches:
                batch = renumbered(batch, offset)
                last = [*batch.records["r"][-1:].to_pylist(), *(problem.r for problem in batch.problems[-1:])]
                following = max([following, *(r + 1 for r in last)])
                yield batch

    def _by_kind(self, tags: TagSelection) -> Iterator[Iterator[Batch]]:
        size, threads = self._run.records_a_batch, self._run.threads
        for stored, group in groupby(self._sources, is_store):
            if stored:
                yield from (
                    read_store(Path(cast(str, store)), tags, size, threads, first=self._run.first_read)
                    for store in group
                )
            else:
                yield self._of_files(group, tags)


class ReplayExecutor(Executor):
    """Goes through batches that were read before."""

    def __init__(self, run: Run, batches: Iterable[Batch]) -> None:
        self._run, self._batches = run, batches

    def map(self, task: Task[Item]) -> Iterator[Output[Item]]:
        return outputs_of(task, self._batches, self._run)


def outputs_of(task: Task[Item], batches: Iterable[Batch], run: Run) -> Iterator[Output[Item]]:
    for batch, rows in _evaluated(task, batches, run):
        output = task.output(batch, rows)
        del batch, rows
        yield output
        del output


def _evaluated(task: Task[Item], batches: Iterable[Batch], run: Run) -> Iterator[tuple[Batch, Rows]]:
    if not task.goals:
        for batch in batches:
            run.done(batch)
            yield batch, {}
    elif task.by_record:
        yield from rows_by_record(task.rules, task.goals, batches, run, task.slimmed)
    else:
        with run.evaluation(task.rules, task.goals) as evaluation:
            for batch, rows in evaluation.batches(batches, task.order):
                run.done(batch)
                yield batch, rows
            yield from _global_rows(evaluation, evaluation.global_goals, task.order)


def rows_by_record(
    rules: Compiled,
    goals: Sequence[str],
    batches: Iterable[Batch],
    run: Run,
    slimmed: Callable[[Batch], Batch] = lambda batch: batch,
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
                if run.first_checked:
                    batch, rows = _from_record(batch, rows, run.first_checked)
                spool.add((slimmed(batch), rows))
                del batch, rows
            across = derived_rows(evaluation.across_records(), evaluation.global_goals, order=[0])
            evaluation.across_records().close()
            records = {goal: to_numpy(table["c0"]) for goal, table in across.items()}
            for batch, rows in spool:
                own = to_numpy(batch.records["r"])
                for goal, table in across.items() if len(own) else ():
                    start, end = np.searchsorted(records[goal], [own[0], own[-1] + 1]).tolist()
                    rows.update({goal: table.slice(start, end - start)} if end > start else {})
                yield batch, rows


def _from_record(batch: Batch, rows: Rows, r: int) -> tuple[Batch, Rows]:
    kept = {goal: np.flatnonzero(to_numpy(table["c0"]) >= r) for goal, table in rows.items()}
    return from_record(batch, r), {
        goal: rows[goal].take(to_arrow(places, pa.int64())) for goal, places in kept.items() if len(places)
    }


def _in_store(task: Task[Item], store: Path, run: Run) -> Iterator[Output[Item]]:
    """DuckDB reads the store in place, and only the rows that the goals ask for."""
    from logicmarc.engines.duck.on_store import StoreWorkspace

    with run.evaluation(task.rules, task.goals) as evaluation:
        workspace = StoreWorkspace(task.rules.plan, task.rules.given, run.threads, store, run.memory)
        evaluation.adopt(workspace)
        counts = task.output(replace(concatenate([]), problems=stored_problems(workspace.connection)), {})
        counts.summary.records = workspace.record_count()
        yield counts
        yield from (task.output(*piece) for piece in _global_rows(evaluation, task.goals, task.order))


def _global_rows(
    evaluation: Evaluation, goals: Sequence[str], order: Sequence[int]
) -> Iterator[tuple[Batch, Rows]]:
    for goal in goals:
        workspace = evaluation.across_records()
        workspace.derive([goal])
        yield from ((concatenate([]), {goal: piece}) for piece in workspace.rows(goal, order))
