"""The way from sources to batches: cut in order, parse in any order, then number and gather in order."""

import os
from collections.abc import Iterable, Iterator, Sequence

from logicmarc.facts.batch import Batch
from logicmarc.facts.tags import TagSelection
from logicmarc.marcio.batching import rebatched
from logicmarc.marcio.jobs import Job, jobs_of
from logicmarc.marcio.numbering import FileState, numbered
from logicmarc.marcio.parse import Parsed
from logicmarc.marcio.streams.sources import Content, Source


def read_batches(
    sources: Iterable[Source],
    *,
    tags: TagSelection = None,
    batch_size: int = 50_000,
    encoding: str | None = None,
) -> Iterator[Batch]:
    """The records of all sources in order, with `r` dense from 0 and only the fields that `tags` names.

    Damage becomes a problem in a batch. A path that cannot be read or an unknown encoding raises InputError.
    """
    if batch_size < 1:
        raise ValueError("batch_size must be at least 1")
    if isinstance(sources, str | os.PathLike | Content):
        sources = [sources]
    return batches_of(map(Job.run, jobs_of(sources, tags, encoding)), batch_size, size_of(sources), 1)


def batches_of(
    parsed: Iterable[tuple[FileState, Parsed, bool]], batch_size: int, input_bytes: int, workers: int
) -> Iterator[Batch]:
    return rebatched(numbered(parsed), batch_size, input_bytes, workers)


def size_of(sources: Iterable[Source]) -> int:
    """In bytes, or 0 where not all are plain files."""
    if not isinstance(sources, Sequence):
        return 0
    files = [source for source in sources if isinstance(source, str | os.PathLike) and os.path.isfile(source)]
    return sum(map(os.path.getsize, files)) if len(files) == len(sources) else 0
