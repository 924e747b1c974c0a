"""The way from sources to batches: cut in order, parse in parallel, then number and gather in order."""

import io
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace
from functools import partial
from typing import IO, NamedTuple

from logicmarc.errors import InputError, file_fault
from logicmarc.facts.batch import Batch, Problem
from logicmarc.facts.combine import concatenate, raised, renumbered
from logicmarc.facts.tags import TagSelection
from logicmarc.parallel import ordered_map
from logicmarc.readers import faults
from logicmarc.readers.decoding.decoder import UTF8, canonical
from logicmarc.readers.draft import Draft
from logicmarc.readers.faults import Fault
from logicmarc.readers.forms.objects import draft_of
from logicmarc.readers.gather import gathered
from logicmarc.readers.parse import Collector, Parsed, only_fault, parse
from logicmarc.readers.settle import settle
from logicmarc.readers.streams.archives import Stream, broken, members
from logicmarc.readers.streams.chunks import Chunk, cut, open_stream
from logicmarc.readers.streams.sources import (
    STANDARD_INPUT,
    Content,
    Source,
    files_in,
    require_readable,
    shown,
)

_OBJECTS_AT_ONCE = 1000


@dataclass
class _File:
    """What has been said of one file so far."""

    name: str
    count: int = 0
    accounted_for: bool = False  # it has had a record, a deletion or an error
    refused: bool = False
    remarks: set[str] = field(default_factory=set)


class _Job(NamedTuple):
    file: _File
    work: Callable[[], Parsed]
    input_bytes: int = 0
    last: bool = False


def read_batches(
    sources: Iterable[Source],
    *,
    tags: TagSelection = None,
    batch_size: int = 50_000,
    encoding: str | None = None,
    workers: int = 1,
) -> Iterator[Batch]:
    """The records of all sources in order, with `r` dense from 0 and only the fields that `tags` names.

    Damage becomes a problem in a batch. A path that cannot be read or an unknown encoding raises InputError.
    """
    if batch_size < 1:
        raise ValueError("batch_size must be at least 1")
    if isinstance(sources, str | os.PathLike | Content):
        sources = [sources]
    chosen = None if encoding is None else canonical(encoding)
    for source in sources if isinstance(sources, Sequence) else ():
        if isinstance(source, str | os.PathLike):
            require_readable(os.fspath(source))
    results = ordered_map(_run, _jobs(sources, tags, chosen), workers, ahead=1)
    return gathered(_numbered(results), batch_size, _size_of(sources), workers)


def _size_of(sources: Iterable[Source]) -> int:
    """In bytes, or 0 where not all are plain files."""
    if not isinstance(sources, Sequence):
        return 0
    files = [source for source in sources if isinstance(source, str | os.PathLike) and os.path.isfile(source)]
    return sum(map(os.path.getsize, files)) if len(files) == len(sources) else 0


def _run(job: _Job) -> tuple[_File, Parsed, bool]:
    parsed = job.work()
    parsed.batch.input_bytes = job.input_bytes
    return job.file, parsed, job.last


def _numbered(results: Iterable[tuple[_File, Parsed, bool]]) -> Iterator[Batch]:
    r = 0
    for file, parsed, last in results:
        batch = parsed.batch
        if file.refused:
            yield replace(concatenate([]), input_bytes=batch.input_bytes)
            continue
        batch.records = raised(batch.records, "ordinal", file.count)
        batch.problems = list(_problems(file, batch.problems))
        file.count += parsed.count
        file.refused = parsed.refused
        file.accounted_for |= bool(parsed.count or batch.deletions)
        if last and not file.accounted_for:
            batch.problems.append(Problem(*faults.NO_RECORDS, file.name, None, 0))
        yield renumbered(batch, r)
        r += len(batch)


def _problems(file: _File, problems: list[Problem]) -> Iterator[Problem]:
    for problem in problems:
        file.accounted_for |= problem.check == "input-file"
        if problem.ordinal is not None:
            yield replace(problem, ordinal=problem.ordinal + file.count)
        elif problem.check != "input-encoding":
            yield problem
        elif problem.severity not in file.remarks:
            file.remarks.add(problem.severity)
            yield problem


def _jobs(sources: Iterable[Source], tags: TagSelection, encoding: str | None) -> Iterator[_Job]:
    objects = _File("<records>")
    drafts: list[Draft] = []
    for source in sources:
        is_file = isinstance(source, str | os.PathLike | Content)
        if drafts and (is_file or len(drafts) == _OBJECTS_AT_ONCE):
            yield _Job(objects, partial(_settled, drafts, objects.name, tags))
            drafts = []
        if isinstance(source, Content):
            data, is_text = source.data, isinstance(source.data, str)
            raw = data.encode(errors="surrogatepass") if isinstance(data, str) else data
            yield from _file_jobs(
                source.name, io.BytesIO(raw), len(data), tags, UTF8 if is_text else encoding
            )
        elif isinstance(source, str | os.PathLike):
            yield from _path_jobs(os.fspath(source), tags, encoding)
        elif source is None or hasattr(source, "leader"):
            drafts.append(draft_of(source, encoding))
        else:
            raise InputError(
                f"Cannot read a {type(source).__name__}: give a path, a Content or a pymarc.Record."
            )
    if drafts:
        yield _Job(objects, partial(_settled, drafts, objects.name, tags))


def _path_jobs(path: str, tags: TagSelection, encoding: str | None) -> Iterator[_Job]:
    require_readable(path)
    empty = True
    for file in files_in(path):
        empty = False
        try:
            if file != path and os.path.exists(file) and not os.path.isfile(file):
                raise OSError("not a regular file")  # a pipe in a folder would wait for ever
            opened = _open(file)
        except OSError as error:
            if file == path:
                raise InputError(file_fault(shown(path), error)) from None
            yield _fault_job(shown(file), broken(error))
            continue
        with opened as binary:
            size = os.path.getsize(file) if file != STANDARD_INPUT and os.path.isfile(file) else None
            yield from _file_jobs(shown(file), binary, size, tags, encoding)
    if empty:
        yield _fault_job(shown(path), faults.EMPTY_FOLDER)


def _open(path: str) -> AbstractContextManager[IO[bytes]]:
    if path != STANDARD_INPUT:
        return open(path, "rb")
    if sys.stdin is None:
        raise OSError("standard input is closed")
    return nullcontext(sys.stdin.buffer)


def _file_jobs(
    name: str, binary: IO[bytes], size: int | None, tags: TagSelection, encoding: str | None
) -> Iterator[_Job]:
    outer = Stream(binary)
    reported = 0
    for member, stream in members(name, outer):
        opened = stream if isinstance(stream, Fault) else open_stream(stream, encoding)
        if isinstance(opened, Fault):
            if isinstance(stream, Fault) or not stream.fault:  # the stream's own fault says more
                yield _fault_job(member, opened)
            continue
        file = _File(member)
        for chunk in cut(opened):
            if file.refused:
                break
            consumed = outer.consumed if size is None else min(outer.consumed, size)
            if isinstance(chunk, Chunk):
                yield _Job(file, partial(parse, chunk, member, tags), consumed - reported, chunk.last)
                reported = consumed
            else:
                yield _fault_job(member, chunk)
    if size is not None and size > reported:
        yield _Job(_File(name), lambda: Parsed(concatenate([])), size - reported)


def _fault_job(name: str, fault: Fault) -> _Job:
    return _Job(_File(name), partial(only_fault, name, fault))


def _settled(drafts: list[Draft], name: str, tags: TagSelection) -> Parsed:
    collector = Collector(name, tags)
    for draft in drafts:
        fields = settle(draft)
        collector.add(draft, fields, [fault for fault, _ in draft.faults])
    return Parsed(replace(collector.builder.batch(), problems=collector.problems), collector.count)
