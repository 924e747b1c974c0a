"""The input file, gone through beside the records that were changed."""

import codecs
import re
from collections.abc import Callable, Iterable, Iterator
from io import BytesIO
from itertools import chain
from typing import IO

from logicmarc.errors import InputError
from logicmarc.facts.field import Field
from logicmarc.features.fix.revision import Revision
from logicmarc.features.fix.rewriting.line_ends import LineEnds
from logicmarc.features.fix.rewriting.record import rewritten
from logicmarc.features.fix.rewriting.stored import DAMAGED, HeldBackError, Stored, parts_of
from logicmarc.marcio.decoding.decoder import UTF8, Decoder, canonical
from logicmarc.marcio.faults import Fault
from logicmarc.marcio.normalise import normalise
from logicmarc.marcio.parse import parse
from logicmarc.marcio.streams.archives import Stream
from logicmarc.marcio.streams.chunks import HEAD_BYTES, Chunk, cut, open_stream
from logicmarc.marcio.writing import FORMS, write_records
from logicmarc.wording import Language, Phrase

# Told of each changed record, with the cause if it had to stay as it was.
Outcome = Callable[[Revision, Phrase | None], None]

_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
# The line ends that close a record on its own, in the forms that have no envelope.
_CLOSING = {"iso2709": 0, "aleph": 1, "mrk": 2, "line": 2}
_TOO_LARGE = Phrase("a record is past the size limit, so the file cannot be copied")
_CHANGED_MEANWHILE = Phrase("the file changed while it was being fixed")


class _Tapped:
    """A stream whose start can be looked at, and whose later blocks can be listened to."""

    def __init__(self, stream: Stream) -> None:
        self.head = stream.read(HEAD_BYTES)
        self.listener: Callable[[bytes], None] = lambda block: None
        self._unread, self._rest = BytesIO(self.head), stream

    def read(self, size: int) -> bytes:
        if block := self._unread.read(size):
            return block
        block = self._rest.read(size)
        self.listener(block)
        return block


class Original:
    def __init__(self, name: str, stream: Stream, encoding: str | None, language: Language) -> None:
        """`encoding` is the one that the user has named."""
        self._name, self._stream, self._language = name, stream, language
        tapped = _Tapped(stream)
        self._mark = next((mark for mark in _MARKS if tapped.head.startswith(mark)), b"")
        self._chosen = encoding and canonical(encoding)
        # Told that a code page is UTF-8, the reader leaves its bytes alone.
        is_narrow = self._chosen and not self._chosen.startswith("utf")
        opened = open_stream(Stream(tapped), UTF8 if is_narrow else self._chosen)
        if isinstance(opened, Fault):
            raise self._failure(opened.message)
        self.form = opened.form
        self._wide = opened.stored_encoding if opened.stored_encoding != opened.encoding else None
        if self._mark or self._wide:
            self._chosen = opened.encoding
        self._ends = self._line_ends(tapped) if self.form.unit == "line" else None
        self._seen: dict[str | None, str] = {}  # by claim, the encoding of a recent record beyond ASCII
        self._chunks = cut(opened)
        self._first = next(self._chunks)

    @property
    def can_be_copied(self) -> bool:
        """Not where records are escaped text in an SRU reply, in a form without a writer, or in ISO 2709 in UTF-16."""
        data = self._first.data if isinstance(self._first, Chunk) else b""
        if self.form.dialect or self.form.name not in FORMS:
            return False
        if self.form.name == "marcxml":
            return not re.search(rb"recordData>\s*&lt;", data)
        return not (self.form.unit == "byte" and self._wide)

    def write_all(self, revisions: Iterable[Revision], out: IO[bytes], tell: Outcome) -> None:
        out.write(self._mark)
        for data, _ in self._pieces(revisions, tell):
            out.write(self._widened(data))

    def write_changed(self, revisions: Iterable[Revision], out: IO[bytes], tell: Outcome) -> None:
        changed = ((data, stored) for data, stored in self._pieces(revisions, tell) if stored)
        if self.form.name not in _CLOSING:  # an envelope cannot be kept without its other records
            write_records((_leader_first(stored) for _, stored in changed), self.form.name, out)
            return
        out.write(self._mark)
        for data, _ in changed:
            closing = self._ends.usual * _CLOSING[self.form.name] if self._ends else b""
            out.write(self._widened(data.rstrip(b"\r\n") + closing))

    def _line_ends(self, tapped: _Tapped) -> LineEnds:
        ends = LineEnds()
        decoder = codecs.getincrementaldecoder(self._wide or UTF8)("replace")
        tapped.listener = (
            (lambda block: ends.note(decoder.decode(block).encode())) if self._wide else ends.note
        )
        tapped.listener(tapped.head)
        if len(tapped.head) < HEAD_BYTES:
            tapped.listener(b"")
        return ends

    def _widened(self, data: bytes) -> bytes:
        return (
            data.decode(errors="surrogateescape").encode(self._wide, "surrogatepass") if self._wide else data
        )

    def _pieces(self, revisions: Iterable[Revision], tell: Outcome) -> Iterator[tuple[bytes, Stored | None]]:
        """The bytes of the output; those of a changed record come with what it was."""
        waiting, ends = iter(revisions), self._ends
        restored = ends.restored if ends else bytes
        revision, count = next(waiting, None), 0
        for chunk in chain([self._first], self._chunks):
            if isinstance(chunk, Fault) or chunk.gap[1]:
                raise self._failure(_TOO_LARGE)
            chunk.encoding, position = self._chosen, 0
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
                    yield restored(chunk.data[position:start]), None
                    yield ends.replaced(stored.raw, raw) if ends else raw, stored
                    position = end
                revision = next(waiting, None)
            yield restored(chunk.data[position:]), None
        if fault := self._stream.fault:
            raise self._failure(fault.message)
        if revision:
            raise self._failure(_CHANGED_MEANWHILE)

    def _failure(self, cause: Phrase) -> InputError:
        return InputError(f"{self._name}: {cause.say(self._language)}")

    def _records(self, chunk: Chunk) -> Iterator[tuple[int, int, Decoder]]:
        """Where each record lies that has an ordinal, the unreadable ones among them."""
        form, data = self.form, chunk.data
        outline = form.outline(data)
        spans = list(zip(outline.starts, outline.ends, strict=True))
        decoder = Decoder((data[start:end] for start, end in spans), chunk.encoding)
        raws = (data[start:end] for start, end in spans)
        telling = {form.claim(raw): raw for raw in raws if not raw.isascii()}
        self._seen |= {claim: self._encoding(raw, decoder) for claim, raw in telling.items()}
        # Where the fast reader counts as many records as there are stretches, none need be read here.
        all_count = form.scanner and parse(chunk, self._name, frozenset()).count == len(spans)
        for start, end in spans:
            if all_count:
                yield start, end, decoder
                continue
            drafts = form.drafts(data[start:end], self._encoding(data[start:end], decoder))
            yield from ((start, end, decoder) for draft in drafts if draft.is_record)

    def _encoding(self, raw: bytes, decoder: Decoder) -> str:
        return decoder.encoding_of(raw, self.form.claim(raw))

    def _stored(self, raw: bytes, decoder: Decoder, revision: Revision) -> Stored:
        encoding = self._encoding(raw, decoder)
        draft = self.form.drafts(raw, encoding)[0]
        if normalise(draft) != revision.before:
            raise HeldBackError(DAMAGED)
        # ASCII shows no encoding, so new text gets that of the records which make the same claim, true or not.
        if raw.isascii() and encoding == UTF8 and not self._chosen:
            claim = self.form.claim(raw)
            encoding = self._seen.get(claim, claim or UTF8)
        return Stored(raw, encoding, not self._seen, draft, revision)


def _leader_first(stored: Stored) -> list[Field]:
    return sorted((part.field for part in parts_of(stored)), key=lambda field: field.tag != "LDR")
