"""Keeping facts in a store, and exporting them."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Literal

from logicmarc.errors import InputError
from logicmarc.facts.batch import Batch
from logicmarc.results.finding import Finding
from logicmarc.results.findings import problem_finding
from logicmarc.results.summary import NOTHING_READ, Summary, count_input
from logicmarc.runtime.run import Run, Sources
from logicmarc.store.load import Loaded, load_batches

__all__ = ["Loaded", "Reading", "export", "load"]


def load(store: str | os.PathLike[str], sources: Sources, *, encoding: str | None = None) -> Loaded:
    """Makes or updates a store, whole or not at all. Damage in the input is stored too, and `check` reports it."""
    reading = Reading(Run(encoding=encoding))
    return load_batches(Path(store), reading.batches(sources), reading.run.threads)


def export(
    sources: Sources,
    folder: str | os.PathLike[str],
    format: Literal["parquet", "souffle"] = "parquet",
    *,
    encoding: str | None = None,
) -> list[Finding]:
    """Writes one file for each fact of records. Gives what was wrong with the input."""
    from logicmarc.store.export import export_batches

    reading = Reading(Run(encoding=encoding))
    export_batches(Path(folder), reading.batches(sources), format)
    return reading.problems


class Reading:
    """Whole records, counted on their way."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.summary = Summary()
        self.problems: list[Finding] = []

    def batches(self, sources: Sources) -> Iterator[Batch]:
        for batch in self.run.read(sources, None):
            count_input(self.summary, batch)
            self.problems += [problem_finding(problem, self.run.lang) for problem in batch.problems]
            yield batch
            self.run.done(batch)
        if not self.summary.records and not self.summary.deleted:
            raise InputError(NOTHING_READ.say(self.run.lang))
