"""What a worker process does with each partition of the input: parse it, number it in its turn, and run the task."""

import gc
from typing import Any, NamedTuple

from logicmarc.engines.log import Log
from logicmarc.facts.combine import drained
from logicmarc.marcio.batching import rebatched
from logicmarc.marcio.jobs import Job
from logicmarc.marcio.numbering import FileState, numbered
from logicmarc.runtime.executors.executor import Output, Task
from logicmarc.runtime.executors.processes.channels import Channel
from logicmarc.runtime.executors.threads import outputs_of
from logicmarc.runtime.run import Run


class Turn(NamedTuple):
    """How far the numbering has got: the next `r`, and what has been said of each job's file."""

    r: int
    files: list[FileState]


def serve(task: Task[Any], run: Run, channel: Channel) -> None:
    if task.goals:
        task.rules.spare = []
    # Cycles are looked for between partitions, when the many objects of the findings are gone.
    gc.freeze()
    gc.disable()
    while True:
        results = list(map(Job.run, drained(channel.receive())))
        r, files = channel.receive()
        results = [(file, parsed, last) for file, (_, parsed, last) in zip(files, results, strict=True)]
        parts = list(numbered(drained(results), r))
        channel.send(Turn(r + sum(map(len, parts)), files))
        outputs = outputs_of(task, rebatched(drained(parts), run.records_a_batch), run)
        channel.send([*outputs, Output(log=run.log)])
        run.log = Log()
        gc.collect()
