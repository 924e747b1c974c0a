"""Internal entry points for rewriting a file and for reading one file on several machines."""

import os
from collections.abc import Iterator
from typing import IO, NamedTuple

from logicmarc.errors import InputError
from logicmarc.facts.field import Field
from logicmarc.readers import limits
from logicmarc.readers.decoding.decoder import UTF8, Decoder, canonical
from logicmarc.readers.faults import Fault
from logicmarc.readers.forms import iso2709
from logicmarc.readers.settle import settle
from logicmarc.readers.streams.archives import Stream, members
from logicmarc.readers.streams.chunks import Chunk, Opened, cut, open_stream


class Description(NamedTuple):
    name: str  # of the file, or `archive/member`
    form: str  # iso2709, marcxml, aleph, mrk, json or line
    encoding: str  # Python's name for it, or marc-8
    packed: bool  # compressed or in an archive


class RawRecord(NamedTuple):
    ordinal: int | None  # as in `read_batches`; None for bytes between records
    data: bytes
    encoding: str
    fields: list[Field] | None  # None unless it could be read


def describe(name: str, binary: IO[bytes], encoding: str | None = None) -> Iterator[Description]:
    """The form and encoding of a file, or of each file in an archive. Raises InputError for what is no MARC.

    An encoding that nothing states is that of the first record beyond ASCII in the first few megabytes.
    """
    for member, opened, packed in _opened(name, binary, encoding):
        chunk = next(cut(opened))
        assert isinstance(chunk, Chunk)
        outline, form = opened.form.outline(chunk.data), opened.form
        records = [chunk.data[start:end] for start, end in zip(outline.starts, outline.ends, strict=True)]
        telling = next((raw for raw in records if not raw.isascii() or b"\x1b" in raw), None)
        found = Decoder(records).encoding_of(telling, form.claim(telling)) if telling else UTF8
        yield Description(member, form.name, opened.stored_encoding or found, packed)


def raw_records(name: str, binary: IO[bytes], encoding: str | None = None) -> Iterator[RawRecord]:
    """Each record of an ISO 2709 file with its bytes, the unreadable ones too, and what lies between them.

    Joined, the bytes are those of the unpacked file after any byte-order mark. Raises InputError where that
    cannot be so: for another form, UTF-16, a broken archive or a record past the size limit.
    """
    for member, opened, _ in _opened(name, binary, encoding):
        if opened.form is not iso2709.FORM or opened.encoding != opened.stored_encoding:
            raise InputError(f"{member}: The file is not plain ISO 2709.")
        ordinal = 0
        for chunk in cut(opened):
            if isinstance(chunk, Fault) or chunk.gap[1]:
                raise InputError(f"{member}: A record is larger than the limit.")
            outline = iso2709.outline(chunk.data)
            spans = list(zip(outline.starts, outline.ends, strict=True))
            decoder = Decoder([chunk.data[start:end] for start, end in spans], chunk.encoding)
            position = 0
            for start, end in spans:
                if start > position:
                    yield RawRecord(None, chunk.data[position:start], UTF8, None)
                raw, position = chunk.data[start:end], end
                if len(raw) > limits.RECORD_BYTES:
                    raise InputError(f"{member}: A record is larger than the limit.")
                found = decoder.encoding_of(raw, iso2709.claim(raw))
                (draft,) = iso2709.FORM.drafts(raw, found)
                ordinal += draft.is_record
                yield RawRecord(ordinal if draft.is_record else None, raw, found, settle(draft))
            if position < len(chunk.data):
                yield RawRecord(None, chunk.data[position:], UTF8, None)


def read_range(binary: IO[bytes], start: int, end: int) -> tuple[int, bytes]:
    """The share of an uncompressed ISO 2709 file that belongs to the bytes from `start` to `end`.

    Both ends move forward to where a sound record starts, so ranges that tile a file give shares that tile
    it. Returns the share's offset and its bytes, which may be none. Read as a `Content`, its ordinals and
    the bytes in its messages count from its own start.
    """
    first, last = _next_record(binary, start), _next_record(binary, end)
    binary.seek(first)
    return first, binary.read(max(last - first, 0))


def _next_record(binary: IO[bytes], position: int) -> int:
    if position <= 0:
        return 0
    size = binary.seek(0, os.SEEK_END)
    step, overlap = 1 << 16, 64
    for at in range(position, size, step):
        before = min(at, overlap)
        binary.seek(at - before)
        block = binary.read(before + step + overlap)
        for match in iso2709.RECORD_START.finditer(block, before):
            if block[max(match.start() - overlap, 0) : match.start()].rstrip(b"\r\n\x00 ").endswith(b"\x1d"):
                return at - before + match.start()
    return size


def _opened(name: str, binary: IO[bytes], encoding: str | None) -> Iterator[tuple[str, Opened, bool]]:
    outer = Stream(binary)
    for member, stream in members(name, outer):
        opened = (
            stream if isinstance(stream, Fault) else open_stream(stream, encoding and canonical(encoding))
        )
        if isinstance(opened, Fault):
            raise InputError(f"{member}: {opened.message.en}")
        yield member, opened, stream is not outer
