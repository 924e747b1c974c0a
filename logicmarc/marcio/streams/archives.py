"""Compressed files and archives, recognised by their first bytes and unpacked as they are read."""

import io
import re
import zlib
from collections.abc import Iterator
from importlib import import_module
from typing import IO, Any

from logicmarc.errors import cause_of
from logicmarc.marcio import faults, limits
from logicmarc.marcio.faults import Fault
from logicmarc.marcio.streams.sources import is_hidden, shown

_COMPRESSIONS = {rb"\x1f\x8b\x08": "gzip", rb"BZh[1-9]": "bz2", rb"\xfd7zXZ\x00": "lzma"}
_SNIFFED = 512


class Stream(io.RawIOBase):
    """Bytes whose start can be looked at. A failure ends the stream and is kept in `fault`."""

    def __init__(self, source: Any) -> None:
        self.source = source
        self.fault: Fault | None = None
        self.consumed = 0
        self._head = b""
        self._head = self.read(_SNIFFED)
        self.start = self._head

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1) -> bytes:
        """As many bytes as were asked for unless the stream ends, so that chunks never depend on timing."""
        parts = [self._head[:size]] if self._head else []
        self._head = self._head[size:]
        missing = size - sum(map(len, parts))
        # A decompressor's `read` would drop what it has unpacked when it meets damage.
        read = getattr(self.source, "read1", self.source.read)
        while missing > 0 and not self.fault:
            try:
                part = read(missing)
            except Exception as error:
                self.fault = broken(error)
                break
            if not part:
                break
            parts.append(part)
            missing -= len(part)
            self.consumed += len(part)
        return b"".join(parts)


def broken(error: Exception) -> Fault:
    """The fault for an error of the system or a decompressor. Any other error is raised again."""
    known = (OSError, EOFError, zlib.error, NotImplementedError, RuntimeError, ValueError)
    if not isinstance(error, known) and type(error).__module__ not in ("_lzma", "zipfile", "tarfile"):
        raise error
    return faults.BROKEN_STREAM.fill(cause=faults.brief(cause_of(error)))


def members(name: str, stream: Stream, depth: int = 0) -> Iterator[tuple[str, Stream | Fault]]:
    """Each plain file in the stream, or what is wrong with it. A member is named `archive/member`."""
    compression = next(
        (module for magic, module in _COMPRESSIONS.items() if re.match(magic, stream.start)), None
    )
    is_zip = stream.start.startswith((b"PK\x03\x04", b"PK\x05\x06"))
    is_tar = stream.start[257:263] in (b"ustar\x00", b"ustar ") and b"\x00" in stream.start[:100]
    if not (compression or is_zip or is_tar):
        yield name, stream
    elif depth == limits.ARCHIVE_NESTING:
        yield name, faults.DEEP_ARCHIVE.fill(limit=limits.ARCHIVE_NESTING)
        return
    elif compression:
        with import_module(compression).open(stream) as unpacked:
            yield from members(name, Stream(unpacked), depth + 1)
    else:
        empty = True
        try:
            for member, content in _zipped(stream, depth) if is_zip else _tarred(stream):
                empty = False
                path = f"{name}/{shown(member)}" if member else name
                if isinstance(content, Fault):
                    yield path, content
                else:
                    yield from members(path, Stream(content), depth + 1)
        except Exception as error:
            yield name, broken(error)
        else:
            if empty:
                yield name, faults.EMPTY_FOLDER
    if stream.fault:
        yield name, stream.fault


def _is_wanted(member: str) -> bool:
    return not any(map(is_hidden, member.split("/")))


def _zipped(stream: Stream, depth: int) -> Iterator[tuple[str, IO[bytes] | Fault]]:
    import shutil
    import tempfile
    import zipfile
    from contextlib import ExitStack

    with ExitStack() as stack:
        file = stream.source
        if depth or not file.seekable():  # a zip has its table of contents at the end
            file = stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(stream, file)
        archive = stack.enter_context(zipfile.ZipFile(file))
        if {"[Content_Types].xml", "META-INF/manifest.xml"} & set(archive.namelist()):
            yield "", faults.OFFICE_DOCUMENT
            return
        for entry in sorted(archive.infolist(), key=lambda entry: entry.filename.split("/")):
            if entry.filename.endswith("/") or not _is_wanted(entry.filename):
                continue
            try:
                content = archive.open(entry.filename if entry.flag_bits & 1 else entry)
            except Exception as error:
                yield entry.filename, broken(error)
                continue
            with content:
                yield entry.filename, content
            stream.consumed += 0 if depth or file is not stream.source else entry.compress_size


def _tarred(stream: Stream) -> Iterator[tuple[str, IO[bytes] | Fault]]:
    import tarfile

    with tarfile.open(fileobj=stream, mode="r|") as archive:
        for entry in archive:
            if entry.isfile() and _is_wanted(entry.name) and (content := archive.extractfile(entry)):
                yield entry.name, content
