"""Keeping facts in a store, and exporting them."""

import os
from pathlib import Path
from typing import Literal

from logicmarc.results.finding import Finding
from logicmarc.runtime.reading import Reading
from logicmarc.runtime.run import Run, Sources
from logicmarc.store.load import Loaded, load_batches

__all__ = ["Loaded", "export", "load"]


def load(
    store: str | os.PathLike[str],
    sources: Sources,
    *,
    encoding: str | None = None,
    oai_ends_in_001: bool = False,
) -> Loaded:
    """Makes or updates a store, whole or not at all. Damage in the input is stored too, and `check` reports it."""
    reading = Reading(Run(encoding=encoding))
    return load_batches(Path(store), reading.batches(sources), reading.run.threads, oai_ends_in_001)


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
