"""What a worker process does with each share of the input: parse it, number it in its turn, and check it."""

import marshal
from collections.abc import Iterator
from dataclasses import fields
from operator import attrgetter
from typing import NamedTuple, TypeVar

from logicmarc.api.checking import Checking
from logicmarc.api.rules import Compiled
from logicmarc.api.running import Run
from logicmarc.cli.workers.processes import Channel
from logicmarc.facts.field import Field
from logicmarc.readers.gather import gathered
from logicmarc.readers.jobs import Job
from logicmarc.readers.numbering import FileState, numbered
from logicmarc.results.finding import Finding
from logicmarc.results.summary import Summary

Item = TypeVar("Item")

_PLAIN = attrgetter(*(item.name for item in fields(Finding) if item.name not in ("field", "marks")))


class Turn(NamedTuple):
    """How far the numbering has got: the next `r`, and what has been said of each job's file."""

    r: int
    files: list[FileState]


class Outcome(NamedTuple):
    packed: list[bytes]  # `marshal` is several times faster than `pickle` with so many small values
    summary: Summary
    ids_seen: set[str]
    input_bytes: int

    def findings(self) -> Iterator[Finding]:
        for part in drained(self.packed):
            for plain, field, marks in marshal.loads(part):
                yield Finding(*plain, field and Field(*field), marks)  # type: ignore[call-arg]


def serve(rules: Compiled, run: Run, detailed: bool, ids: frozenset[str], channel: Channel) -> None:
    """`ids` are those of the baseline's records."""
    rules.spare = []
    while True:
        results = [Job.run(job) for job in drained(channel.receive())]
        r, files = channel.receive()
        results = [(file, parsed, last) for file, (_, parsed, last) in zip(files, results, strict=True)]
        parts = list(numbered(drained(results), r))
        channel.send(Turn(r + sum(map(len, parts)), files))
        checking, packed, seen, input_bytes = Checking(rules, run, detailed), [], set[str](), 0
        for batch, placed in checking.by_batch(gathered(drained(parts), run.records_a_batch)):
            packed.append(
                marshal.dumps([(_PLAIN(f), f.field and tuple(f.field), f.marks) for _, f in placed])
            )
            seen |= ids.intersection(batch.records["id"].to_pylist() if ids else ())
            input_bytes += batch.input_bytes
            del batch, placed
        channel.send(Outcome(packed, checking.summary, seen, input_bytes))


def drained(items: list[Item]) -> Iterator[Item]:
    """Empties the list, so that each item is let go once it has been used."""
    items.reverse()
    while items:
        yield items.pop()
