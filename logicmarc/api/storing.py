"""Keeping facts in a store, and exporting them."""

import os
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from logicmarc.results.finding import Finding
from logicmarc.runtime.reading import Reading
from logicmarc.runtime.run import Run, Sources
from logicmarc.store.load import Loaded, load_batches

if TYPE_CHECKING:
    from logicmarc.features.harvest.run import Harvested

__all__ = ["Loaded", "export", "harvest", "load"]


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


def harvest(
    store: str | os.PathLike[str],
    url: str,
    *,
    set: str | None = None,
    prefix: str | None = None,
    since: str | date | None = None,
    oai_ends_in_001: bool = False,
    timeout: float = 120,
    encoding: str | None = None,
) -> "Harvested":
    """Fills a store over OAI-PMH, or fetches what has changed. After an InputError, the next call goes on."""
    from logicmarc.features.harvest.run import Harvesting, Request

    notices: list[str] = []
    request = Request(url, set, prefix, since, oai_ends_in_001, timeout)
    done = Harvesting(Path(store), request, Run(encoding=encoding), notices.append).run()
    done.notices = notices
    return done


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
