"""A second pass over the input of a conversion, for what the batches do not hold: how its text was spelt."""

import os
import re
import unicodedata
from collections import deque
from collections.abc import Callable, Generator, Iterator
from functools import partial
from typing import TYPE_CHECKING

from logicmarc.facts.field import Field
from logicmarc.features.fix.rewriting.locating import Located, streams_of
from logicmarc.marcio import Content
from logicmarc.marcio.decoding.decoder import UTF8, canonical
from logicmarc.marcio.faults import Fault
from logicmarc.marcio.forms.form import Form
from logicmarc.marcio.forms.objects import draft_of
from logicmarc.marcio.streams.chunks import Chunk, cut, open_stream
from logicmarc.store.format import is_store
from logicmarc.store.read import stored_origins

if TYPE_CHECKING:
    from logicmarc.marcio import Source

_ESCAPE = re.compile(rb"&#|&amp;#|\\u")
_ATTRIBUTE = re.compile(
    rb"<(?:[\w.-]+:)?(?:record|leader|controlfield|datafield|subfield)\s[^<>]*?\b(?:id|type)\s*="
)
_OBJECTS = "<records>"
_Record = tuple[str, int, Callable[[], list[Field]]]  # its file, its ordinal, and what reads it


class Rereading:
    def __init__(self, encoding: str | None) -> None:
        self.sources: deque[Source] = deque()  # each is added before the first pass reads it
        self.met_aleph = self.met_attributes = False
        self._encoding = encoding and canonical(encoding)
        self._records = self._all()

    def stored(self, file: str, ordinal: int) -> Callable[[], list[Field]]:
        """Gives the fields as they are spelt, or none if all is composed. Records are asked for in order."""
        return next((read for *place, read in self._records if place == [file, ordinal]), list)

    def close(self) -> None:
        self._records.close()

    def _all(self) -> Generator[_Record, None, None]:
        objects = 0
        while self.sources:
            source = self.sources.popleft()
            if not isinstance(source, str | os.PathLike | Content):
                objects += 1
                yield _OBJECTS, objects, partial(self._of_object, source)
            elif not isinstance(source, Content) and is_store(source):
                yield from ((file, ordinal, list) for file, ordinal in stored_origins(source))
            else:
                yield from self._files(source)

    def _of_object(self, record: "Source") -> list[Field]:
        return draft_of(record, self._encoding).fields  # type: ignore[arg-type]

    def _files(self, source: str | os.PathLike[str] | Content) -> Iterator[_Record]:
        encoding = UTF8 if isinstance(source, Content) and isinstance(source.data, str) else self._encoding
        for member, stream in streams_of(source):
            opened = stream if isinstance(stream, Fault) else open_stream(stream, encoding)
            ordinal = 0
            for chunk in () if isinstance(opened, Fault) else cut(opened):
                if not isinstance(chunk, Chunk):
                    continue
                located = Located(chunk)
                self.met_aleph |= chunk.form.name == "aleph"
                self.met_attributes |= chunk.form.name == "marcxml" and bool(_ATTRIBUTE.search(located.data))
                for start, end in located.numbered():
                    ordinal += 1
                    yield member, ordinal, partial(_spelt, chunk.form, located, located.data[start:end])


def _spelt(form: Form, located: Located, raw: bytes) -> list[Field]:
    """Older encodings have no choice of spelling, and become composed."""
    if not _ESCAPE.search(raw) and unicodedata.is_normalized("NFC", raw.decode(errors="replace")):
        return []
    return form.drafts(raw, UTF8)[0].fields if located.encoding_of(raw) == UTF8 else []
