"""The input file, gone through beside the records that were changed."""

import codecs
import re
from collections.abc import Callable, Iterable, Iterator
from io import BytesIO
from itertools import chain
from typing import IO

from logicmarc.errors import InputError
from logicmarc.facts.field import Field
from logicmarc.fixes.revision import Revision
from logicmarc.fixes.rewriting.record import rewritten
from logicmarc.fixes.rewriting.stored import DAMAGED, HeldBackError, Stored, parts_of
from logicmarc.readers.decoding.decoder import MARC8, UTF8, Decoder, canonical
from logicmarc.readers.faults import Fault
from logicmarc.readers.parse import parse
from logicmarc.readers.settle import settle
from logicmarc.readers.streams.archives import Stream
from logicmarc.readers.streams.chunks import HEAD_BYTES, Chunk, cut, open_stream
from logicmarc.wording import Phrase
from logicmarc.writers import write_records

# Told of each changed record, with the cause if it had to stay as it was.
Outcome = Callable[[Revision, Phrase | None], None]

_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
_RECORD_ENDS = {"iso2709": b"", "aleph": b"\n", "mrk": b"\n\n", "line": b"\n\n"}


class _Resumed:
    """A stream with the bytes that were taken from its start put back."""

    def __init__(self, head: bytes, rest: Stream) -> None:
        self._head, self._rest = BytesIO(head), rest

    def read(self, size: int) -> bytes:
        return self._head.read(size) or self._rest.read(size)


class Original:
    def __init__(self, name: str, stream: Stream, encoding: str | None) -> None:
        """`encoding` is the one that the user has named."""
        head = stream.read(HEAD_BYTES)
        self._name, self._stream = name, stream
        self._chosen = encoding and canonical(encoding)
        self._mark = next((mark for mark in _MARKS if head.startswith(mark)), b"")
        # Told that a code page is UTF-8, the reader leaves its bytes alone.
        is_narrow = self._chosen and not self._chosen.startswith("utf")
        opened = open_stream(Stream(_Resumed(head, stream)), UTF8 if is_narrow else self._chosen)
        if isinstance(opened, Fault):
            raise InputError(f"{name}: {opened.message.en}")
        self.form = opened.form
        self._wide = opened.stored_encoding if opened.stored_encoding != opened.encoding else None
        if self._mark or self._wide:
            self._chosen = opened.encoding
        line_end = re.search(rb"\r\n|\r|\n", head.replace(b"\x00", b""))
        self._line_end = line_end[0] if line_end and self.form.unit == "line" else b"\n"
        self._seen: str | None = None  # the encoding of a recent record that went beyond ASCII
        self._chunks = cut(opened)
        self._first = self._sound(next(self._chunks))

    @property
    def can_be_copied(self) -> bool:
        """Not where records are escaped text in an SRU reply, the older JSON, or ISO 2709 in UTF-16."""
        data = self._first.data
        if self.form.name == "json":
            return b'"fields"' in data
        if self.form.name == "marcxml":
            return not re.search(rb"recordData>\s*&lt;", data)
        return not (self.form.unit == "byte" and self._wide)

    def write_all(self, revisions: Iterable[Revision], out: IO[bytes], tell: Outcome) -> None:
        out.write(self._mark)
        for piece in self._pieces(revisions, tell):
            data = piece if isinstance(piece, bytes) else piece[1]
            out.write(self._as_stored(data))

    def write_changed(self, revisions: Iterable[Revision], out: IO[bytes], tell: Outcome) -> None:
        changed = (piece for piece in self._pieces(revisions, tell) if not isinstance(piece, bytes))
        if self.form.name not in _RECORD_ENDS:  # an envelope cannot be kept without its other records
            write_records((_leader_first(stored) for stored, _ in changed), self.form.name, out)
            return
        end = _RECORD_ENDS[self.form.name]
        out.write(self._mark)
        for _, raw in changed:
            out.write(self._as_stored(raw.rstrip(b"\n") + end))

    def _as_stored(self, data: bytes) -> bytes:
        data = data.replace(b"\n", self._line_end)
        if self._wide:
            return data.decode(errors="surrogateescape").encode(self._wide, "surrogatepass")
        return data

    def _sound(self, chunk: Chunk | Fault) -> Chunk:
        if isinstance(chunk, Fault) or chunk.gap[1]:
            raise InputError(f"{self._name}: a record is past the size limit, so the file cannot be copied")
        chunk.encoding = self._chosen
        return chunk

    def _pieces(self, revisions: Iterable[Revision], tell: Outcome) -> Iterator[bytes | tuple[Stored, bytes]]:
        """The bytes that stay, and between them each changed record with its new bytes."""
        waiting = iter(revisions)
        revision, count = next(waiting, None), 0
        for chunk in map(self._sound, chain([self._first], self._chunks)):
            position = 0
            for start, end, decoder in self._records(chunk) if revision else ():
                count += 1
                if revision is None or revision.ordinal != count:
                    continue
                try:
                    stored = self._stored(chunk.data[start:end], decoder, revision)
                    raw = rewritten(stored, self.form)
                except HeldBackError as error:
                    tell(revision, error.cause)
                else:
                    tell(revision, None)
                    yield from (chunk.data[position:start], (stored, raw))
                    position = end
                revision = next(waiting, None)
            yield chunk.data[position:]
        if fault := self._stream.fault:
            raise InputError(f"{self._name}: {fault.message.en}")
        if revision:
            raise InputError(f"{self._name}: the file changed while it was being fixed")

    def _records(self, chunk: Chunk) -> Iterator[tuple[int, int, Decoder]]:
        """Where each record lies that has an ordinal, the unreadable ones among them."""
        form, data = self.form, chunk.data
        outline = form.outline(data)
        spans = list(zip(outline.starts, outline.ends, strict=True))
        decoder = Decoder((data[start:end] for start, end in spans), chunk.encoding)
        if not data.isascii():
            raws = (data[start:end] for start, end in spans)
            if telling := next((raw for raw in raws if not raw.isascii()), None):
                self._seen = decoder.encoding_of(telling, form.claim(telling))
        all_count = form.scanner and parse(chunk, self._name, frozenset()).count == len(spans)
        for start, end in spans:
            drafts = (
                [] if all_count else form.drafts(data[start:end], self._encoding(data[start:end], decoder))
            )
            for _ in range(1 if all_count else sum(draft.is_record for draft in drafts)):
                yield start, end, decoder

    def _encoding(self, raw: bytes, decoder: Decoder) -> str:
        return decoder.encoding_of(raw, self.form.claim(raw))

    def _stored(self, raw: bytes, decoder: Decoder, revision: Revision) -> Stored:
        encoding = self._encoding(raw, decoder)
        draft = self.form.drafts(raw, encoding)[0]
        if settle(draft) != revision.before:
            raise HeldBackError(DAMAGED)
        # A record in ASCII does not show its encoding, and new text must match that of the file.
        if raw.isascii() and encoding == UTF8 and not self._chosen:
            claim = self.form.claim(raw)
            mixes = self._seen == MARC8 and claim == UTF8
            encoding = UTF8 if mixes else self._seen or claim or UTF8
        return Stored(raw, encoding, self._seen is None, draft, revision)


def _leader_first(stored: Stored) -> list[Field]:
    return sorted((part.field for part in parts_of(stored)), key=lambda field: field.tag != "LDR")
