"""Cutting a stream into chunks of whole records, which can then be parsed in any order."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from logicmarc.marcio import faults, limits
from logicmarc.marcio.decoding.decoder import MARC8, MARK_BAD_BYTES, UTF8
from logicmarc.marcio.faults import Fault, excerpt
from logicmarc.marcio.forms.form import Form
from logicmarc.marcio.forms.registry import recognise
from logicmarc.marcio.search import count, has
from logicmarc.marcio.streams.archives import Stream

CHUNK_BYTES = 4 * limits.MEGABYTE
HEAD_BYTES = 1 << 18
_MARKS = {
    codecs.BOM_UTF8: UTF8,
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}


@dataclass
class Chunk:
    data: bytes
    form: Form
    encoding: str | None  # None where it is to be told from the records
    origin: int = 0  # the bytes or lines before it, in the form's unit
    first: bool = False
    last: bool = False
    gap: tuple[int, int] = (0, 0)  # where the middle of an oversize record was dropped, and how many units


@dataclass
class Opened:
    """A stream whose form is known. Text forms arrive with plain line feeds, and never in UTF-16."""

    form: Form
    blocks: Iterator[bytes]
    encoding: str | None  # of the blocks, where it is known
    stored_encoding: str | None  # of the file
    origin: int
    offset: int | None = None  # of the blocks in the stream, for as long as they are its own bytes
    first: bool = True  # no chunk has been cut from it yet


def open_stream(stream: Stream, encoding: str | None) -> Opened | Fault:
    head = stream.read(HEAD_BYTES)
    mark = next((mark for mark in _MARKS if head.startswith(mark)), b"")
    head = head[len(mark) :]
    stored = _MARKS[mark] if mark else _wide_encoding(head) or encoding
    if stored in ("utf-16", "utf-32"):
        stored += "-le"
    blocks = chain([head], iter(lambda: stream.read(CHUNK_BYTES), b""))
    # ISO 2709 counts bytes, so it is decoded field by field.
    as_stored = stored in (None, UTF8, MARC8) or (b"\x1e" in head and not str(stored).startswith("utf"))
    decoded = blocks if as_stored else _transcoded(blocks, str(stored))
    head = next(decoded)
    form = recognise(head if b"\x1e" in head else _with_line_feeds(head))
    if form is None:
        if not head.strip(b" \t\r\n\x1a"):
            return faults.EMPTY_FILE
        return faults.NOT_MARC.fill(text=excerpt(head.lstrip()))
    rest: Iterator[bytes] = chain([head], decoded)
    opened = Opened(
        form, rest, stored if as_stored else UTF8, stored, len(mark), len(mark) if as_stored else None
    )
    if form.unit == "line":
        opened.blocks, opened.origin = _as_lines(rest, opened), 0
    return opened


def _wide_encoding(head: bytes) -> str | None:
    """UTF-16 without a byte-order mark shows in the zero bytes of its ASCII characters."""
    if re.match(rb"(?:[\t-~]\x00){4}", head):
        return "utf-16-le"
    return "utf-16-be" if re.match(rb"(?:\x00[\t-~]){4}", head) else None


def _transcoded(blocks: Iterator[bytes], encoding: str) -> Iterator[bytes]:
    """UTF-8, in which a bad byte of the original is still a bad byte."""
    decoder = codecs.getincrementaldecoder(encoding)(MARK_BAD_BYTES)
    for block in blocks:
        yield decoder.decode(block).encode(errors="surrogateescape")
    yield decoder.decode(b"", final=True).encode(errors="surrogateescape")


def _with_line_feeds(data: bytes) -> bytes:
    if b"\r" in data:
        values = np.frombuffer(data, np.uint8)
        if (values.take(np.flatnonzero(values == 13) + 1, mode="clip") == 10).all():
            data = data.replace(b"\r", b"")  # one byte is found many times as fast as two
        else:
            data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    # Files that were joined keep their byte-order marks.
    return data.replace(b"\n" + codecs.BOM_UTF8, b"\n") if has(data, codecs.BOM_UTF8) else data


def _as_lines(blocks: Iterator[bytes], opened: Opened) -> Iterator[bytes]:
    held = b""
    for block in blocks:
        block = held + block
        tail = block[-8:]
        held = tail[len(tail.rstrip(b"\r\n\xef\xbb\xbf\x1a\x00")) :]
        yield _fed(block[: len(block) - len(held)], opened)
    yield _fed(held.rstrip(b"\x1a\x00"), opened)


def _fed(block: bytes, opened: Opened) -> bytes:
    fed = _with_line_feeds(block)
    if fed is not block:
        opened.offset = None
    return fed


def cut(opened: Opened) -> Iterator[Chunk | Fault]:
    """The chunks depend on the bytes alone, so no setting changes what is found in them."""
    form, origin, first = opened.form, opened.origin, opened.first
    left = pending = b""  # what the last cut left over is joined only when it must be, which saves a copy
    gap, dropped = (0, 0), 0
    for block in opened.blocks:
        # A short last block joins the chunk before it, so that an encoding is never guessed from a scrap.
        is_scrap = len(block) < CHUNK_BYTES // 4 and len(left) + len(pending) < 2 * CHUNK_BYTES
        if is_scrap or len(left) + len(pending) < CHUNK_BYTES // 2:
            pending += block
            continue
        # An XML comment that is still open would hide the boundary.
        end = _boundary(form, pending) if left and form.scanner and b"<!" not in left + pending[:1] else 0
        if not end:
            left, pending = b"", left + pending
            end = _boundary(form, pending)
        if end:
            chunk = Chunk(left + memoryview(pending)[:end], form, opened.encoding, origin, first, gap=gap)
            origin += _units(form, chunk.data) + gap[1]
            left, pending, first, gap, dropped = pending[end:], b"", False, (0, 0), 0
            yield chunk
        elif len(pending) > limits.RECORD_BYTES + 2 * limits.MEGABYTE:
            kept = limits.RECORD_BYTES + limits.MEGABYTE
            middle = pending[kept : -limits.MEGABYTE]
            pending = pending[:kept] + pending[-limits.MEGABYTE :]
            gap, dropped = (kept, gap[1] + _units(form, middle)), dropped + len(middle)
            opened.offset = None
            if dropped > limits.SEARCH_BYTES:
                yield Chunk(pending, form, opened.encoding, origin, first)
                yield faults.ENDLESS_RECORD.fill(limit=limits.SEARCH_BYTES // limits.MEGABYTE)
                return
        pending += block
    yield Chunk(left + pending, form, opened.encoding, origin, first, last=True, gap=gap)


def _units(form: Form, data: bytes) -> int:
    return len(data) if form.unit == "byte" else count(data, 10)


def sure_start(starts: list[int]) -> int:
    """A late one, or 0. A window may begin and end within a record, so neither its first nor its last is sure."""
    return starts[-2] if len(starts) > 3 else 0


def _boundary(form: Form, data: bytes) -> int:
    """A late place where a record starts, or 0."""
    if form.boundary:
        return form.boundary(data)
    if form.field_to_a_line:
        data = data[: data.rfind(b"\n") + 1] if len(data) > limits.RECORD_BYTES else data
    for window in dict.fromkeys((form.reach, 1 << 19, len(data))):
        start = max(len(data) - window, 0)
        starts = form.outline(data[start:]).starts
        if sure := sure_start(starts):
            return start + sure
    return starts[-1] if len(starts) > 1 and len(data) > limits.RECORD_BYTES else 0
