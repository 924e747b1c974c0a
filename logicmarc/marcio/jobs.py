"""Sources cut into jobs, which can be parsed in any order, on threads or in other processes."""

import io
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import partial
from typing import IO, NamedTuple

from logicmarc.errors import InputError, file_fault
from logicmarc.facts.combine import concatenate
from logicmarc.facts.tags import TagSelection
from logicmarc.marcio import faults
from logicmarc.marcio.decoding.decoder import UTF8, canonical
from logicmarc.marcio.draft import Draft
from logicmarc.marcio.faults import Fault
from logicmarc.marcio.forms.objects import draft_of
from logicmarc.marcio.normalise import normalise
from logicmarc.marcio.numbering import FileState
from logicmarc.marcio.parse import Collector, Parsed, only_fault, parse
from logicmarc.marcio.streams.archives import Stream, broken, members
from logicmarc.marcio.streams.chunks import Chunk, cut, open_stream
from logicmarc.marcio.streams.extents import Extent, common_path, skim
from logicmarc.marcio.streams.sources import (
    STANDARD_INPUT,
    Content,
    Source,
    files_in,
    require_readable,
    shown,
)
from logicmarc.wording import Phrase

_OBJECTS_AT_ONCE = 1000
_WORTH_READING = 10_000  # fewer bytes are sent for less than it costs to open their file


class Job(NamedTuple):
    file: FileState
    work: Callable[[], Parsed]
    input_bytes: int = 0  # as they lie on disk
    last: bool = False
    held_bytes: int = 0
    is_text: bool = False
    from_file: Callable[[], Parsed] | None = None  # the same work, which reads its own bytes

    def light(self) -> "Job":
        """For another process."""
        return self._replace(work=self.from_file) if self.from_file else self

    def run(self) -> tuple[FileState, Parsed, bool]:
        parsed = self.work()
        parsed.batch.input_bytes = self.input_bytes
        return self.file, parsed, self.last


def jobs_of(sources: Iterable[Source], tags: TagSelection, encoding: str | None) -> Iterator[Job]:
    """An unknown encoding, or a listed path that cannot be read, raises InputError at once."""
    chosen = None if encoding is None else canonical(encoding)
    for source in sources if isinstance(sources, Sequence) else ():
        if isinstance(source, str | os.PathLike):
            require_readable(os.fspath(source))
    return _jobs(sources, tags, chosen)


def _jobs(sources: Iterable[Source], tags: TagSelection, encoding: str | None) -> Iterator[Job]:
    objects = FileState("<records>")
    drafts: list[Draft] = []
    for source in sources:
        is_file = isinstance(source, str | os.PathLike | Content)
        if drafts and (is_file or len(drafts) == _OBJECTS_AT_ONCE):
            yield Job(objects, partial(_normalised, drafts, objects.name, tags))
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
                Phrase("Cannot read a {type}: give a path, a Content or a pymarc.Record.").fill(
                    type=type(source).__name__
                )
            )
    if drafts:
        yield Job(objects, partial(_normalised, drafts, objects.name, tags))


def _path_jobs(path: str, tags: TagSelection, encoding: str | None) -> Iterator[Job]:
    require_readable(path)
    empty = True
    for file in files_in(path):
        empty = False
        try:
            if file != path and os.path.exists(file) and not os.path.isfile(file):
                raise OSError(Phrase("not a regular file"))  # a pipe in a folder would wait for ever
            opened = _open(file)
        except OSError as error:
            if file == path:
                raise InputError(file_fault(shown(path), error)) from None
            yield _fault_job(shown(file), broken(error))
            continue
        with opened as binary:
            size = os.path.getsize(file) if file != STANDARD_INPUT and os.path.isfile(file) else None
            plain = None if size is None else common_path(file, binary)
            yield from _file_jobs(shown(file), binary, size, tags, encoding, plain)
    if empty:
        yield _fault_job(shown(path), faults.EMPTY_FOLDER)


def _open(path: str) -> AbstractContextManager[IO[bytes]]:
    if path != STANDARD_INPUT:
        return open(path, "rb")
    if sys.stdin is None:
        raise OSError(Phrase("standard input is closed"))
    return nullcontext(sys.stdin.buffer)


def _file_jobs(
    name: str,
    binary: IO[bytes],
    size: int | None,
    tags: TagSelection,
    encoding: str | None,
    path: str | None = None,
) -> Iterator[Job]:
    outer = Stream(binary)
    reported = 0
    for member, stream in members(name, outer):
        opened = stream if isinstance(stream, Fault) else open_stream(stream, encoding)
        if isinstance(opened, Fault):
            if isinstance(stream, Fault) or not stream.fault:  # the stream's own fault says more
                yield _fault_job(member, opened)
            continue
        file, passed = FileState(member), 0
        for extent, empty in skim(opened, outer, path, size) if path and size and stream is outer else ():
            if file.refused:
                break
            consumed = extent.start + extent.length
            work = partial(_parse_at, extent, empty, member, tags)
            yield Job(file, work, consumed - reported, held_bytes=extent.length)
            reported = consumed
        for chunk in () if file.refused else cut(opened):
            if file.refused:
                break
            consumed = outer.consumed if size is None else min(outer.consumed, size)
            if isinstance(chunk, Chunk):
                work = partial(parse, chunk, member, tags)
                job = Job(
                    file, work, consumed - reported, chunk.last, len(chunk.data), opened.form.unit == "line"
                )
                if (
                    path
                    and stream is outer
                    and opened.offset is not None
                    and len(chunk.data) > _WORTH_READING
                ):
                    extent = Extent.of(path, opened.offset + passed, chunk.data)
                    job = job._replace(
                        from_file=partial(_parse_at, extent, replace(chunk, data=b""), member, tags)
                    )
                reported, passed = consumed, passed + len(chunk.data)
                yield job
            else:
                yield _fault_job(member, chunk)
    if size is not None and size > reported:
        yield Job(FileState(name), _nothing, size - reported)


def _parse_at(extent: Extent, chunk: Chunk, file: str, tags: TagSelection) -> Parsed:
    return parse(replace(chunk, data=extent.read()), file, tags)


def _nothing() -> Parsed:
    return Parsed(concatenate([]))


def _fault_job(name: str, fault: Fault) -> Job:
    return Job(FileState(name), partial(only_fault, name, fault))


def _normalised(drafts: list[Draft], name: str, tags: TagSelection) -> Parsed:
    collector = Collector(name, tags)
    for draft in drafts:
        fields = normalise(draft)
        collector.add(draft, fields, [fault for fault, _ in draft.faults])
    problems = [*(fault.problem(name) for fault in collector.remarks), *collector.problems]
    return Parsed(replace(collector.builder.batch(), problems=problems), collector.count)
