"""Chooses who does the work: threads, worker processes or Spark."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext

from logicmarc.facts.batch import Batch
from logicmarc.facts.tags import TagSelection
from logicmarc.runtime.executors.executor import Executor
from logicmarc.runtime.executors.processes import ProcessExecutor
from logicmarc.runtime.executors.processes.starting import can_fork
from logicmarc.runtime.executors.threads import ThreadExecutor
from logicmarc.runtime.run import Run, Sources


def open_executor(run: Run, sources: Sources) -> AbstractContextManager[Executor]:
    if run.engine == "spark":
        from logicmarc.runtime.executors.spark import on_spark

        return on_spark(run, sources)
    return nullcontext(_on_this_machine(run, sources))


def read(run: Run, sources: Sources, tags: TagSelection) -> Iterator[Batch]:
    """For work that needs the batches themselves."""
    return _on_this_machine(run, sources).batches(tags)


def _on_this_machine(run: Run, sources: Sources) -> ThreadExecutor:
    # A fork needs nothing of the calling script, while a spawned process would import it again.
    has_processes = can_fork() if run.processes is None else run.processes
    return (ProcessExecutor if has_processes and run.threads > 1 else ThreadExecutor)(run, sources)
