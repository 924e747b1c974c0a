"""What a worker process does with each share of the input: parse it, number it in its turn, and check it."""

import gc
from collections.abc import Iterator
from typing import NamedTuple

from logicmarc.api.checking import Checking
from logicmarc.api.rules import Compiled
from logicmarc.api.running import Run
from logicmarc.cli.workers.packing import Packed, pack
from logicmarc.cli.workers.processes import Channel
from logicmarc.facts.batch import Batch
from logicmarc.parallel import drained
from logicmarc.readers.gather import gathered
from logicmarc.readers.jobs import Job
from logicmarc.readers.numbering import FileState, numbered
from logicmarc.reports.text import TextReport
from logicmarc.results.summary import Summary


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
