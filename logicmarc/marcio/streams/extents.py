"""A stretch of a plain file, which another process can read for itself. That costs less than sending it."""

import os
from typing import IO, NamedTuple
from zlib import crc32

from logicmarc.errors import InputError, file_fault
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


def common_path(path: str, opened: IO[bytes]) -> str | None:
    """The name by which any process finds this file. `/dev/stdin` is another file in each."""
    try:
        real = os.path.realpath(path)
        is_same = os.path.samestat(os.stat(real), os.fstat(opened.fileno())) and not opened.tell()
    except OSError:
        return None
    return real if is_same and not real.startswith("/dev/fd/") else None
