"""A stretch of a plain file, which a worker can read for itself. That costs less than handing it over."""

import os
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from typing import IO, NamedTuple
from zlib import crc32

from logicmarc.errors import InputError, file_fault
from logicmarc.marcio.streams import chunks
from logicmarc.marcio.streams.archives import Stream
from logicmarc.marcio.streams.chunks import Chunk, Opened, sure_start
from logicmarc.marcio.streams.sources import shown
from logicmarc.wording import Phrase

_CHANGED = Phrase("{file}: the file changed while it was being read")
_EDGE_BYTES = 4096


class Extent(NamedTuple):
    path: str
    start: int
    length: int
    edges: int  # a checksum of both ends, which shows a file that was replaced meanwhile

    @classmethod
    def of(cls, path: str, start: int, data: bytes) -> "Extent":
        return cls(path, start, len(data), crc32(data[:_EDGE_BYTES] + data[-_EDGE_BYTES:]))

    def read(self) -> bytes:
        try:
            with open(self.path, "rb") as file:
                file.seek(self.start)
                data = file.read(self.length)
        except OSError as error:
            raise InputError(file_fault(shown(self.path), error)) from None
        if self != Extent.of(self.path, self.start, data):
            raise InputError(_CHANGED.fill(file=shown(self.path)))
        return data


def skim(opened: Opened, stream: Stream, path: str, size: int) -> Iterator[tuple[Extent, Chunk]]:
    """The first chunks that `cut` would give, but without their bytes. It leaves `opened` at the rest.

    Where places are counted in bytes and not in lines, only the stretch before each cut need be read.
    """
    form, start, block = opened.form, opened.offset, chunks.CHUNK_BYTES
    if start is None or form.unit != "byte" or stream.fault:
        return

    def read(at: int, stop: int) -> bytes:
        stream.source.seek(at)
        data: bytes = stream.source.read(stop - at)
        return data

    end, left_at = chunks.HEAD_BYTES + block, stream.source.tell()
    with suppress(OSError):  # the stream will meet it again, and say so
        while end + block // 4 <= size:
            window = max(end - form.reach, start)
            if not (sure := sure_start(form.outline(read(window, end)).starts)):
                break
            stop = window + sure
            edges = read(start, min(start + _EDGE_BYTES, stop)) + read(max(stop - _EDGE_BYTES, start), stop)
            chunk = Chunk(b"", form, opened.encoding, start, opened.first)
            yield Extent(path, start, stop - start, crc32(edges)), chunk
            start, end, opened.first = stop, end + block, False
    stream.source.seek(left_at if opened.first else start)
    if not opened.first:
        opened.origin = opened.offset = stream.consumed = start
        opened.blocks = chain([stream.read(end - start)], iter(lambda: stream.read(block), b""))


def common_path(path: str, opened: IO[bytes]) -> str | None:
    """The name by which any process finds this file. `/dev/stdin` is another file in each."""
    try:
        real = os.path.realpath(path)
        is_same = os.path.samestat(os.stat(real), os.fstat(opened.fileno())) and not opened.tell()
    except OSError:
        return None
    return real if is_same and not real.startswith("/dev/fd/") else None
