"""The command's side: it cuts the input into shares, hands them out, and takes the findings back in order."""

from collections.abc import Iterable, Iterator
from concurrent.futures import Future
from dataclasses import replace
from functools import partial
from math import ceil
from queue import SimpleQueue
from typing import NamedTuple

from logicmarc.marcio.jobs import Job
from logicmarc.marcio.limits import MEGABYTE
from logicmarc.parallel import ordered_map
from logicmarc.reports.text import TextReport
from logicmarc.results.finding import Finding
from logicmarc.results.summary import add_counts
from logicmarc.runtime.checking import Checking
from logicmarc.runtime.processes.packing import unpack
from logicmarc.runtime.processes.processes import Channel, workers
from logicmarc.runtime.processes.worker import Brief, Outcome, Turn, serve

SHARE_BYTES = 52 * MEGABYTE
_WHOLE_RECORDS = 0.4  # of that, where all tags are read and so make more facts
_JOB_BYTES = 20_000  # about what the tables of a parsed job take, however small it is


class _Share(NamedTuple):
    jobs: list[Job]
    first_r: Future[int]
    next_r: Future[int]


def lead(
    checking: Checking, jobs: Iterable[Job], input_bytes: int, report: TextReport | None
) -> Iterator[Finding | str]:
    run, baseline = checking.run, checking.baseline
    ids = frozenset(baseline.ids if baseline else ())
    alone = replace(run, workers=1, progress=None)
    work = partial(serve, Brief(checking.rules, alone, checking.detailed, ids, None if baseline else report))
    most = int(SHARE_BYTES * (_WHOLE_RECORDS if checking.tags is None else 1))
    with workers(run.threads, work) as channels:
        idle: SimpleQueue[Channel] = SimpleQueue()
        for channel in channels:
            idle.put(channel)
        shares = _shares(jobs, _fair(most, input_bytes, run.threads), most)
        for outcome in ordered_map(partial(_check, idle), shares, run.threads, ahead=1):
            add_counts(checking.summary, outcome.summary)
            if baseline:
                baseline.ids_seen |= outcome.ids_seen
            if run.progress:
                run.progress(outcome.summary.records, outcome.input_bytes)
            yield from (
                item for item in unpack(outcome.found) if isinstance(item, str) or checking.is_new(item)
            )


def _fair(most: int, input_bytes: int, count: int) -> int:
    """The bytes of a share, such that all workers get as many shares. 0 where the input's size is not known."""
    return input_bytes and ceil(input_bytes / (ceil(input_bytes / (most * count)) * count))


def _shares(jobs: Iterable[Job], fair: int, most: int) -> Iterator[_Share]:
    share = _Share([], Future(), Future())
    share.first_r.set_result(0)
    held = consumed = 0
    for job in jobs:
        share.jobs.append(job)
        held, consumed = held + max(job.held_bytes, _JOB_BYTES), consumed + job.input_bytes
        if held >= most * 1.1 or 0 < fair <= consumed:
            yield share
            share, held = _Share([], share.next_r, Future()), 0
            consumed = max(consumed - fair, 0)
    if share.jobs:
        yield share


def _check(idle: SimpleQueue[Channel], share: _Share) -> Outcome:
    """Runs on a thread, which mostly waits."""
    channel = idle.get()
    try:
        files = [job.file for job in share.jobs]
        channel.send(share.jobs)
        share.jobs.clear()
        channel.send(Turn(share.first_r.result(), files))
        turn: Turn = channel.receive()
        for own, said in zip(files, turn.files, strict=True):
            vars(own).update(vars(said))
        share.next_r.set_result(turn.r)
        outcome: Outcome = channel.receive()
        return outcome
    except BaseException as error:
        if not share.next_r.done():
            share.next_r.set_exception(error)  # or the next share would wait for ever
        raise
    finally:
        idle.put(channel)
