"""Gives a large input to worker processes, since threads would wait for the interpreter much of the time."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain

from logicmarc.engines.workspace import Rows
from logicmarc.facts.batch import Batch
from logicmarc.facts.combine import drained
from logicmarc.facts.tags import TagSelection
from logicmarc.marcio.jobs import Job, jobs_of
from logicmarc.marcio.limits import MEGABYTE
from logicmarc.marcio.pipeline import size_of
from logicmarc.runtime.executors.executor import Item, Output, Task
from logicmarc.runtime.executors.threads import ThreadExecutor, outputs_of

WORTH_PROCESSES = 8 * MEGABYTE


@dataclass
class _Parse(Task[Batch]):
    tags: TagSelection

    def output(self, batch: Batch, rows: Rows) -> Output[Batch]:
        return Output([batch])


class ProcessExecutor(ThreadExecutor):
    """Stores and cross-record rules stay on threads."""

    def map(self, task: Task[Item]) -> Iterator[Output[Item]]:
        if not self._are_files or task.global_goals:
            return super().map(task)
        first, jobs = self._looked_ahead(task.tags)
        if sum(job.held_bytes for job in first) < WORTH_PROCESSES:
            return outputs_of(task, self._parsed(jobs, 0), self._run)
        from logicmarc.runtime.executors.processes.dispatch import dispatch

        return dispatch(task, jobs, size_of(self._sources), self._run)

    def batches(self, tags: TagSelection) -> Iterator[Batch]:
        """Sending batches back pays only for the text forms, which cost more to parse."""
        if not self._are_files:
            return super().batches(tags)
        first, jobs = self._looked_ahead(tags)
        if sum(job.held_bytes for job in first if job.is_text) < WORTH_PROCESSES:
            return self._parsed(jobs, size_of(self._sources))
        from logicmarc.runtime.executors.processes.dispatch import dispatch

        outputs = dispatch(_Parse(tags), jobs, size_of(self._sources), replace(self._run, progress=None))
        return (batch for output in outputs for batch in output.items)

    def _looked_ahead(self, tags: TagSelection) -> tuple[list[Job], Iterable[Job]]:
        """Enough jobs to tell whether the input is large, and all jobs."""
        jobs, first, held = jobs_of(self._sources, tags, self._run.encoding), [], 0
        for job in jobs:
            first.append(job)
            if (held := held + job.held_bytes) >= WORTH_PROCESSES:
                break
        return first, chain(drained(first), jobs)
