"""A large check in several processes, since threads would wait for the interpreter much of the time.

Only the command does this: a library must not fork or start anew the program that calls it.
"""

from collections.abc import Iterator
from itertools import chain
from typing import TYPE_CHECKING, cast

from logicmarc.analysis.locality import Stage
from logicmarc.marcio.jobs import Job, jobs_of
from logicmarc.marcio.limits import MEGABYTE
from logicmarc.marcio.pipeline import batches_of, size_of
from logicmarc.parallel import drained
from logicmarc.reports.text import TextReport
from logicmarc.results.finding import Finding
from logicmarc.store.format import is_store

if TYPE_CHECKING:
    from logicmarc.runtime.checking import Checking

WORTH_PROCESSES = 8 * MEGABYTE


def findings_in_processes(checking: "Checking", files: list[str]) -> Iterator[Finding]:
    """What `checking.findings` gives."""
    return cast(Iterator[Finding], shown_in_processes(checking, files, None))


def shown_in_processes(
    checking: "Checking", files: list[str], report: TextReport | None
) -> Iterator[Finding | str]:
    """The findings, of which the workers may have turned runs into the report's text."""
    run, stages = checking.run, checking.rules.plan.stages
    is_local = all(stages[goal] is Stage.LOCAL for goal in checking.goals)
    if run.engine != "duckdb" or run.threads == 1 or not is_local or any(map(is_store, files)):
        yield from checking.findings(files)
        return
    jobs = jobs_of(files, checking.tags, run.encoding)
    first: list[Job] = []
    held = 0
    for job in jobs:
        first.append(job)
        if (held := held + job.held_bytes) >= WORTH_PROCESSES:
            from logicmarc.runtime.processes.leader import lead

            yield from lead(checking, chain(drained(first), jobs), size_of(files), report)
            return
    for _, placed in checking.by_batch(batches_of(first, run.records_a_batch, 0, run.threads)):
        yield from (finding for _, finding in placed)
