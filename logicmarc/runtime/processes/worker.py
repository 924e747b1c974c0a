"""What a worker process does with each share of the input: parse it, number it in its turn, and check it."""

import gc
from collections.abc import Iterator
from typing import NamedTuple

from logicmarc.facts.batch import Batch
from logicmarc.marcio.batching import gathered
from logicmarc.marcio.jobs import Job
from logicmarc.marcio.numbering import FileState, numbered
from logicmarc.parallel import drained
from logicmarc.reports.text import TextReport
from logicmarc.results.summary import Summary
from logicmarc.runtime.checking import Checking
from logicmarc.runtime.processes.packing import Packed, pack
from logicmarc.runtime.processes.processes import Channel
from logicmarc.runtime.rules import Compiled
from logicmarc.runtime.run import Run


class Brief(NamedTuple):
    rules: Compiled
    run: Run
    detailed: bool
    ids: frozenset[str]  # of the baseline's records
    report: TextReport | None


class Turn(NamedTuple):
    """How far the numbering has got: the next `r`, and what has been said of each job's file."""

    r: int
    files: list[FileState]


class Outcome(NamedTuple):
    found: list[Packed]
    summary: Summary
    ids_seen: set[str]
    input_bytes: int


def serve(brief: Brief, channel: Channel) -> None:
    brief.rules.spare = []
    # Cycles are looked for between shares, when the many objects of the findings are gone.
    gc.freeze()
    gc.disable()
    while True:
        results = list(map(Job.run, drained(channel.receive())))
        r, files = channel.receive()
        results = [(file, parsed, last) for file, (_, parsed, last) in zip(files, results, strict=True)]
        parts = list(numbered(drained(results), r))
        channel.send(Turn(r + sum(map(len, parts)), files))
        channel.send(_checked(brief, drained(parts)))
        gc.collect()


def _checked(brief: Brief, parts: Iterator[Batch]) -> Outcome:
    checking = Checking(brief.rules, brief.run, brief.detailed)
    found, seen, input_bytes = [], set[str](), 0
    for batch, placed in checking.by_batch(gathered(parts, brief.run.records_a_batch)):
        found += pack([finding for _, finding in placed], brief.report)
        seen |= brief.ids.intersection(batch.records["id"].to_pylist() if brief.ids else ())
        input_bytes += batch.input_bytes
        del batch, placed
    return Outcome(found, checking.summary, seen, input_bytes)
