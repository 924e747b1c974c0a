"""A large ISO 2709 file in splits that can be read apart, and that give just what one reader of it gives.

The reader takes a file in blocks, and on getting each one it ends a chunk at a record boundary just before that
block. A split is the chunks that are ended while the reader's place in the file is within some range. Encodings
are guessed and damage is bounded chunk by chunk, so with the same chunks nothing can differ.
"""

import os
from collections.abc import Iterator, Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from typing import IO, NamedTuple

from logicmarc.errors import InputError, file_fault
from logicmarc.facts.batch import Batch
from logicmarc.facts.tags import TagSelection
from logicmarc.marcio.batching import rebatched
from logicmarc.marcio.decoding.decoder import canonical
from logicmarc.marcio.faults import Fault
from logicmarc.marcio.numbering import FileState, numbered
from logicmarc.marcio.parse import Parsed, parse
from logicmarc.marcio.streams import chunks
from logicmarc.marcio.streams.archives import Stream, members
from logicmarc.marcio.streams.sources import shown
from logicmarc.wording import Phrase

_Step = tuple[int, chunks.Chunk | Fault]  # with the reader's place


class Survey(NamedTuple):
    start: int  # of its first record
    end: int
    said: FileState  # as if the file began with this split


@dataclass(frozen=True)
class Split:
    path: str
    encoding: str | None
    after: int
    until: int
    before: FileState  # what the earlier splits have counted and said

    def batches(self, tags: TagSelection, size: int) -> Iterator[Batch]:
        file = deepcopy(self.before)

        def parsed() -> Iterator[tuple[FileState, Parsed, bool]]:
            reported = self.after
            for place, chunk in self._steps():
                if isinstance(chunk, Fault):
                    raise InputError(
                        Phrase("{file}: the file changed while it was being read").fill(file=file.name)
                    )
                if place > self.after and not file.refused:
                    result = parse(chunk, file.name, tags)
                    result.batch.input_bytes, reported = place - reported, place
                    yield file, result, chunk.last

        return rebatched(numbered(parsed()), size)

    def survey(self) -> Survey | None:
        """Counts its records. None where damage keeps a chunk from ending at one of its edges."""
        file, ends = FileState(self.before.name), {0: 0}
        start = None
        for place, chunk in self._steps():
            if isinstance(chunk, Fault):
                return None
            ends[place] = chunk.origin + len(chunk.data) + chunk.gap[1]
            if place > self.after:
                start = chunk.origin if start is None else start
                if not file.refused:
                    next(numbered([(file, parse(chunk, file.name, frozenset()), False)]))
        if start is None or not {self.after, self.until} <= ends.keys():
            return None
        return Survey(start, ends[self.until], file)

    def _steps(self) -> Iterator[_Step]:
        """From two blocks early, so that the reader finds the boundary at which the split before has ended."""
        try:
            with open(self.path, "rb") as binary:
                opened = _opened(binary, self.encoding)
                if opened is None:
                    raise OSError(Phrase("it is not the file that the driver sees"))
                origin = binary.seek(self.after - 2 * chunks.CHUNK_BYTES) if self.after else opened.origin

                def blocks() -> Iterator[bytes]:
                    yield from [] if self.after else [next(opened.blocks)]
                    while binary.tell() < self.until and (block := binary.read(chunks.CHUNK_BYTES)):
                        yield block

                ends_file = self.until == os.fstat(binary.fileno()).st_size
                for chunk in chunks.cut(replace(opened, blocks=blocks(), origin=origin)):
                    # What is left over belongs to the next split.
                    if ends_file or isinstance(chunk, Fault) or not chunk.last:
                        yield binary.tell(), chunk
        except OSError as error:
            raise InputError(file_fault(shown(self.path), error)) from None


def splits_of(path: str, name: str, encoding: str | None, split_bytes: int) -> list[Split]:
    """Empty if the file is not to be cut. Only its head is read."""
    size, block = os.path.getsize(path), chunks.CHUNK_BYTES
    step = max(1, -(-split_bytes // block)) * block
    # The reader ends no chunk before it has two blocks, nor before a short last one.
    edges = list(range(chunks.HEAD_BYTES + block + step, size - block, step))
    if not edges:
        return []
    with open(path, "rb") as binary:
        if _opened(binary, encoding) is None:
            return []
    ranges = zip([0, *edges], [*edges, size], strict=True)
    return [Split(path, encoding, after, until, FileState(shown(name))) for after, until in ranges]


def joined(splits: Sequence[Split], surveys: Sequence[Survey | None]) -> list[Split]:
    """The splits, each knowing what came before it; empty unless they meet exactly."""
    file, end, known = splits[0].before, None, []
    for split, survey in zip(splits, surveys, strict=True):
        if survey is None or end not in (None, survey.start):
            return []
        known.append(replace(split, before=file))
        if survey.said.refused:
            break
        said, end = survey.said, survey.end
        file = replace(
            file,
            count=file.count + said.count,
            accounted_for=file.accounted_for or said.accounted_for,
            remarks=file.remarks | said.remarks,
        )
    return known


def _opened(binary: IO[bytes], encoding: str | None) -> chunks.Opened | None:
    """Only where the reader's blocks are the file's own bytes, in ISO 2709."""
    stream = Stream(binary)
    if next(members("", stream))[1] is not stream:
        return None
    opened = chunks.open_stream(stream, encoding and canonical(encoding))
    is_plain = not isinstance(opened, Fault) and opened.encoding == opened.stored_encoding
    return (
        opened if isinstance(opened, chunks.Opened) and is_plain and opened.form.name == "iso2709" else None
    )
