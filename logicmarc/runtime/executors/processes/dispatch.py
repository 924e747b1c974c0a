"""The parent's side: it cuts the input into partitions, hands them out, and takes the outputs back in order."""

from collections.abc import Iterable, Iterator
from concurrent.futures import Future
from functools import partial
from math import ceil
from queue import SimpleQueue
from typing import Any, NamedTuple

from logicmarc.facts.combine import drained
from logicmarc.marcio.jobs import Job
from logicmarc.marcio.limits import MEGABYTE
from logicmarc.runtime.executors.executor import Item, Output, Task
from logicmarc.runtime.executors.processes.channels import Channel, workers
from logicmarc.runtime.executors.processes.worker import Turn, serve
from logicmarc.runtime.ordered import ordered_map
from logicmarc.runtime.run import Run

PARTITION_BYTES = 110 * MEGABYTE
_WHOLE_RECORDS = 0.28  # of that, where all tags are read and so make more facts
_JOB_BYTES = 20_000  # about what the tables of a parsed job take, however small it is


class _Partition(NamedTuple):
    jobs: list[Job]
    first_r: Future[int]
    next_r: Future[int]


def dispatch(task: Task[Item], jobs: Iterable[Job], input_bytes: int, run: Run) -> Iterator[Output[Item]]:
    most = int(PARTITION_BYTES * (_WHOLE_RECORDS if task.tags is None else 1))
    with workers(run.threads, partial(serve, task, run.for_worker())) as channels:
        idle: SimpleQueue[Channel] = SimpleQueue()
        for channel in channels:
            idle.put(channel)
        partitions = _partitions(jobs, _fair(most, input_bytes, run.threads), most)
        for outputs in ordered_map(partial(_hand_over, idle), partitions, run.threads, ahead=1):
            for output in drained(outputs):
                if output.log:
                    if task.goals:
                        run.take_log(output.log, task.rules.plan)
                    continue
                if run.progress:
                    run.progress(output.summary.records, output.input_bytes)
                yield output


def _fair(most: int, input_bytes: int, count: int) -> int:
    """The bytes of a partition, such that all workers get as many partitions. 0 where the input's size is not known."""
    return input_bytes and ceil(input_bytes / (ceil(input_bytes / (most * count)) * count))


def _partitions(jobs: Iterable[Job], fair: int, most: int) -> Iterator[_Partition]:
    partition = _Partition([], Future(), Future())
    partition.first_r.set_result(0)
    held = consumed = 0
    for job in jobs:
        partition.jobs.append(job.light())
        held, consumed = held + max(job.held_bytes, _JOB_BYTES), consumed + job.input_bytes
        if held >= most * 1.1 or 0 < fair <= consumed:
            yield partition
            partition, held = _Partition([], partition.next_r, Future()), 0
            consumed = max(consumed - fair, 0)
    if partition.jobs:
        yield partition


def _hand_over(idle: SimpleQueue[Channel], partition: _Partition) -> list[Output[Any]]:
    """Runs on a thread, which mostly waits."""
    channel = idle.get()
    try:
        files = [job.file for job in partition.jobs]
        channel.send(partition.jobs)
        partition.jobs.clear()
        channel.send(Turn(partition.first_r.result(), files))
        turn: Turn = channel.receive()
        for own, said in zip(files, turn.files, strict=True):
            vars(own).update(vars(said))
        partition.next_r.set_result(turn.r)
        outputs: list[Output[Any]] = channel.receive()
        return outputs
    except BaseException as error:
        if not partition.next_r.done():
            partition.next_r.set_exception(error)  # or the next partition would wait for ever
        raise
    finally:
        idle.put(channel)
