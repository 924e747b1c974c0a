"""One run of a plan: local predicates batch by batch on several threads, then the rest over what was kept."""

import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from queue import Empty, SimpleQueue
from typing import Self
from weakref import WeakSet

import pyarrow as pa

from logicmarc.analysis.locality import Stage
from logicmarc.analysis.plan import Plan
from logicmarc.engines import faults
from logicmarc.engines.log import Log
from logicmarc.engines.workspace import MEMORY_BYTES, Given, Rows, Workspace, derived_rows, table_of
from logicmarc.errors import LogicMarcError
from logicmarc.facts.batch import Batch
from logicmarc.facts.combine import with_tags
from logicmarc.runtime.ordered import ordered_map
from logicmarc.wording import Phrase

_WORTH_NARROWING = 2_000
_running: "WeakSet[Evaluation]" = WeakSet()


def interrupt_all() -> None:
    """For a signal, which the thread that is in an engine does not see."""
    for evaluation in list(_running):
        evaluation.interrupt()


def workspace_maker(engine: str) -> Callable[..., Workspace]:
    """A maker takes the plan, the given rows, the threads that one statement may use, and the bytes of memory."""
    if engine == "duckdb":
        from logicmarc.engines.hybrid import HybridWorkspace

        return HybridWorkspace
    if engine == "pydatalog":
        from logicmarc.engines.pydatalog.workspace import PyDatalogWorkspace

        return PyDatalogWorkspace
    raise LogicMarcError(
        Phrase("unknown engine {engine!r}; here it can be duckdb or pydatalog").fill(engine=engine)
    )


class Evaluation:
    """Go through `batches` first; `across_records` then holds all that the other goals need.

    With `spare`, a workspace passes from run to run of one plan, which saves opening it and deriving its tables.
    """

    def __init__(
        self,
        plan: Plan,
        goals: Sequence[str],
        given: Given,
        engine: str,
        workers: int,
        spare: list[Workspace] | None = None,
        memory: int = MEMORY_BYTES,
    ) -> None:
        self.local_goals = [goal for goal in goals if plan.stages[goal] is Stage.LOCAL]
        self.global_goals = [goal for goal in goals if plan.stages[goal] is not Stage.LOCAL]
        self._plan, self._given, self._workers = plan, given, workers
        self._kept = plan.kept(goals)
        self._engine, self._memory = engine, memory
        self.log = Log()  # complete at the end
        self.stopped_in: str | None = None  # a predicate that was being derived
        self._idle: SimpleQueue[Workspace] = SimpleQueue()
        self._made: list[Workspace] = []
        self._across: Workspace | None = None
        self._stopped = threading.Event()
        self._spare, self._stopping = spare, threading.Lock()
        if spare:
            self._made.append(spare.pop())
            self._idle.put(self._made[0])

    def batches(self, batches: Iterable[Batch], order: Sequence[int] = ()) -> Iterator[tuple[Batch, Rows]]:
        """Each batch with its rows of the local goals, sorted by the columns with these numbers."""
        for batch, rows, kept in ordered_map(partial(self._evaluate, order), batches, self._workers):
            while kept:
                self.across_records().add(*kept.popitem())
            yield batch, rows
            del batch, rows
        with self._stopping:
            if self._spare == [] and not self.interrupted and not self._idle.empty():
                self._spare.append(self._idle.get())
                self._made.remove(self._spare[0])
        self._close_idle()

    def across_records(self) -> Workspace:
        if self._across is None:
            self._across = self._new(self._workers)
            for predicate in self._kept:
                self._across.add(predicate, table_of([], self._plan.types[predicate]))
        return self._across

    def adopt(self, workspace: Workspace) -> None:
        """Takes a workspace that has all the records already, in place of batches."""
        self._across = workspace
        self._made.append(workspace)
        if self.interrupted:
            workspace.interrupt()

    @property
    def interrupted(self) -> bool:
        return self._stopped.is_set()

    def interrupt(self) -> None:
        with self._stopping:
            self._stopped.set()
            for workspace in self._made:
                self.stopped_in = self.stopped_in or next(iter(workspace.log.under_way[-1:]), None)
                workspace.interrupt()

    def __enter__(self) -> Self:
        _running.add(self)
        return self

    def __exit__(self, *_: object) -> None:
        _running.discard(self)
        self.interrupt()
        self._close_idle()
        if self._across:
            self._across.close()
            self._take_log(self._across)

    def _take_log(self, workspace: Workspace) -> None:
        with self._stopping:
            self.log.take(workspace.log)

    def _new(self, threads: int) -> Workspace:
        # The engine is imported only now, while the next batch is being read.
        workspace = workspace_maker(self._engine)(self._plan, self._given, threads, self._memory)
        self._made.append(workspace)
        if self._stopped.is_set():
            workspace.close()
            raise faults.interrupted()
        return workspace

    def _evaluate(self, order: Sequence[int], batch: Batch) -> tuple[Batch, Rows, Rows]:
        if not len(batch):
            return batch, {}, {}
        with self._borrowed() as workspace:
            workspace.load(self._narrowed(batch))
            workspace.derive([*self.local_goals, *self._kept])
            results = derived_rows(workspace, self.local_goals, order), derived_rows(workspace, self._kept)
            workspace.unload()
        if self._workers > 1:  # each thread would keep the most that any batch has needed
            pa.default_memory_pool().release_unused()
        return batch, *results

    def _narrowed(self, batch: Batch) -> Batch:
        """A batch of whole records may hold far more than the rules read, and an engine would index all of it."""
        if len(batch) < _WORTH_NARROWING:
            return batch
        tags = self._plan.tags([*self.local_goals, *self._kept])
        sample = batch.fields["tag"][:_WORTH_NARROWING].to_pylist()
        return (
            with_tags(batch, tags) if tags and sum(tag in tags for tag in sample) < len(sample) / 2 else batch
        )

    @contextmanager
    def _borrowed(self) -> Iterator[Workspace]:
        try:
            workspace = self._idle.get_nowait()
        except Empty:
            workspace = self._new(1)
        try:
            yield workspace
        finally:
            self._take_log(workspace)
            self._idle.put(workspace)
            if self._stopped.is_set():
                self._close_idle()

    def _close_idle(self) -> None:
        try:
            while True:
                self._idle.get_nowait().close()
        except Empty:
            pass
