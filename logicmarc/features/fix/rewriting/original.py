"""The input file, gone through beside the records that were changed."""

import codecs
import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from io import BytesIO
from itertools import chain, islice
from typing import IO, Self

from logicmarc.errors import PLACED, InputError
from logicmarc.facts.field import Field
from logicmarc.features.fix.revision import Revision
from logicmarc.features.fix.rewriting.line_ends import LineEnds
from logicmarc.features.fix.rewriting.locating import Located
from logicmarc.features.fix.rewriting.marcxml import Envelope
from logicmarc.features.fix.rewriting.record import rewritten
from logicmarc.features.fix.rewriting.stored import DAMAGED, HeldBackError, Stored, parts_of
from logicmarc.features.fix.rewriting.texts import json_object
from logicmarc.marcio.decoding.decoder import MARC8, UTF8, canonical
from logicmarc.marcio.faults import Fault
from logicmarc.marcio.normalise import normalise
from logicmarc.marcio.streams.archives import Stream
from logicmarc.marcio.streams.chunks import HEAD_BYTES, Chunk, cut, open_stream
from logicmarc.marcio.writing import FORMS, encode_record
from logicmarc.wording import Language, Phrase

# Told of each changed record, with the cause if it had to stay as it was.
Outcome = Callable[[Revision, Phrase | None], None]
# The bytes of the output. Those of a chosen record come with what writes it anew as MARCXML.
_Pieces = Iterator[tuple[bytes, Callable[[], bytes] | None]]

_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
# The line ends that close a record on its own, in the forms that have no envelope.
_CLOSING = {"aleph": 1, "mrk": 2, "line": 2}
_TOO_LARGE = Phrase("a record is past the size limit, so the file cannot be copied")
_CHANGED_MEANWHILE = Phrase("the file changed while it was being read")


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
        self._start = self._first.data if isinstance(self._first, Chunk) else b""
        # Of the records that were picked, as far as it matters to a file that holds them.
        self.encodings = {self._wide} if self._wide else set[str]()

    @classmethod
    def of(cls, name: str, stream: Stream | Fault, encoding: str | None, language: Language) -> Self | None:
        """None for a file that holds no records."""
        try:
            return None if isinstance(stream, Fault) else cls(name, stream, encoding, language)
        except InputError:
            return None

    @property
    def can_be_copied(self) -> bool:
        """Not where records are escaped text in an SRU reply, in a form without a writer, or in ISO 2709 in UTF-16."""
        if self.form.dialect or self.form.name not in FORMS:
            return False
        if self.form.name == "marcxml":
            return not re.search(rb"recordData>\s*&lt;", self._start)
        return not (self.form.unit == "byte" and self._wide)

    def write_all(self, revisions: Iterable[Revision], out: IO[bytes], tell: Outcome) -> None:
        out.write(self._mark)
        for data, _ in self._pieces(revisions, tell):
            out.write(self._widened(data))

    def write_changed(self, revisions: Iterable[Revision], out: IO[bytes], tell: Outcome) -> None:
        self.write_alone(self._alone(self._pieces(revisions, tell)), out)

    def picked(self, ordinals: Iterable[int]) -> Iterator[bytes]:
        """These records as they lie in the file, for `write_alone`. The ordinals must rise."""
        return self._alone(self._unchanged(ordinals))

    def write_alone(self, records: Iterable[bytes], out: IO[bytes]) -> None:
        """The file's own envelope, such as a server's reply, would be wrong without its other records."""
        out.write(self._mark)
        for data in self._framed(records):
            out.write(self._widened(data))

    def _framed(self, records: Iterable[bytes]) -> Iterator[bytes]:
        waiting = iter(records)
        first = list(islice(waiting, 1))  # reading it shows the file's line ends
        records, end = chain(first, waiting), self._usual_end
        if self.form.name == "marcxml":
            declaration = re.match(rb"\s*(<\?xml[^<>]*>)", self._start)
            yield declaration[1] + end if declaration else b""
            yield b'<collection xmlns="http://www.loc.gov/MARC21/slim">' + end
            yield from (record + self._usual_end for record in records)
            yield b"</collection>" + self._usual_end
        elif self.form.name == "json":
            yield b"["
            yield from (b"," * bool(count) + self._usual_end + data for count, data in enumerate(records))
            yield b"%s]%s" % (self._usual_end, self._usual_end)
        else:
            yield from records

    def _alone(self, pieces: _Pieces) -> Iterator[bytes]:
        envelope = Envelope()
        for data, afresh in pieces:
            if self.form.name != "marcxml":
                yield from [self._closed(data)] if afresh else ()
            elif afresh:
                yield (data and envelope.record(data)) or afresh()
            else:
                envelope.note(data)

    def _closed(self, data: bytes) -> bytes:
        if self.form.name == "json":
            return json_object(data)
        data = data.rstrip(b"\r\n")
        if self.form.name == "iso2709":
            return data if data.endswith(b"\x1d") else data + b"\x1d"
        return data + self._usual_end * _CLOSING[self.form.name]

    @property
    def _usual_end(self) -> bytes:
        return self._ends.usual if self._ends else b""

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

    def _pieces(self, revisions: Iterable[Revision], tell: Outcome) -> _Pieces:
        waiting, ends = iter(revisions), self._ends
        restored = ends.restored if ends else bytes
        revision, count = next(waiting, None), 0
        for chunk in self._whole_chunks():
            position = 0
            for start, end, located in self._records(chunk) if revision else ():
                count += 1
                if revision is None or revision.ordinal != count:
                    continue
                try:
                    stored = self._stored(chunk.data[start:end], located, revision)
                    raw = rewritten(stored, self.form)
                except HeldBackError as error:
                    tell(revision, error.cause)
                else:
                    tell(revision, None)
                    yield restored(chunk.data[position:start]), None
                    yield ends.replaced(stored.raw, raw) if ends else raw, partial(_fixed_afresh, stored)
                    position = end
                revision = next(waiting, None)
            yield restored(chunk.data[position:]), None
        if fault := self._stream.fault:
            raise self._failure(fault.message)
        if revision:
            raise self._failure(_CHANGED_MEANWHILE)

    def _unchanged(self, ordinals: Iterable[int]) -> _Pieces:
        waiting = iter(ordinals)
        restored = self._ends.restored if self._ends else bytes
        wanted, count = next(waiting, None), 0
        for chunk in self._whole_chunks():
            located, position = Located(chunk), 0
            for start, end in located.numbered():
                count += 1
                if count != wanted:
                    continue
                raw = chunk.data[start:end]
                encoding = located.encoding_of(raw)
                if not raw.isascii():
                    self.encodings.add(self._wide or encoding)
                elif self.form.name == "marcxml":  # its declaration will stand over the others too
                    self.encodings.add(self._wide or self.form.claim(raw) or UTF8)
                yield restored(chunk.data[position:start]), None
                data, position = restored(raw), end
                is_unclosed = self.form.name == "marcxml" and start in located.damaged
                yield b"" if is_unclosed else data, partial(self._afresh, raw, encoding)
                if (wanted := next(waiting, None)) is None:
                    return
            yield restored(chunk.data[position:]), None
        if wanted is not None:
            raise self._failure(_CHANGED_MEANWHILE)

    def _whole_chunks(self) -> Iterator[Chunk]:
        for chunk in chain([self._first], self._chunks):
            if isinstance(chunk, Fault) or chunk.gap[1]:
                raise self._failure(_TOO_LARGE)
            chunk.encoding = self._chosen
            yield chunk

    def _afresh(self, raw: bytes, encoding: str) -> bytes:
        fields = normalise(self.form.drafts(raw, encoding)[0]) or []
        return _as_marcxml(fields, encoding if not raw.isascii() else "ascii")

    def _failure(self, cause: Phrase) -> InputError:
        return InputError(PLACED.say(self._language, place=self._name, cause=cause))

    def _records(self, chunk: Chunk) -> Iterator[tuple[int, int, Located]]:
        located = Located(chunk)
        raws = (chunk.data[start:end] for start, end in located.spans)
        telling = {self.form.claim(raw): raw for raw in raws if not raw.isascii()}
        self._seen |= {claim: located.encoding_of(raw) for claim, raw in telling.items()}
        return ((start, end, located) for start, end in located.numbered())

    def _stored(self, raw: bytes, located: Located, revision: Revision) -> Stored:
        encoding = located.encoding_of(raw)
        draft = self.form.drafts(raw, encoding)[0]
        if normalise(draft) != revision.before:
            raise HeldBackError(DAMAGED)
        # ASCII shows no encoding, so new text gets that of the records which make the same claim, true or not.
        if raw.isascii() and encoding == UTF8 and not self._chosen:
            claim = self.form.claim(raw)
            encoding = self._seen.get(claim, claim or UTF8)
        return Stored(raw, encoding, not self._seen, draft, revision)


def _fixed_afresh(stored: Stored) -> bytes:
    return _as_marcxml([part.field for part in parts_of(stored)], stored.encoding)


def _as_marcxml(fields: list[Field], encoding: str) -> bytes:
    text = encode_record(sorted(fields, key=lambda field: field.tag != "LDR"), "marcxml").decode().rstrip()
    return text.encode("ascii" if encoding == MARC8 else encoding, "xmlcharrefreplace")
