"""Finds again, in the bytes of a file, the records that the reader has numbered."""

from collections.abc import Iterator
from io import BytesIO
from typing import IO

from logicmarc.marcio import Content
from logicmarc.marcio.decoding.decoder import Decoder
from logicmarc.marcio.parse import parse
from logicmarc.marcio.streams.chunks import Chunk
from logicmarc.marcio.streams.sources import STANDARD_INPUT


def open_source(source: str | Content) -> IO[bytes]:
    if source == STANDARD_INPUT:
        return open(0, "rb", closefd=False)
    if isinstance(source, str):
        return open(source, "rb")
    data = source.data
    return BytesIO(data.encode(errors="surrogatepass") if isinstance(data, str) else data)


class Located:
    """The records of one chunk."""

    def __init__(self, chunk: Chunk) -> None:
        self._chunk, self._form = chunk, chunk.form
        self.data = chunk.form.translate(chunk.data) if chunk.form.translate else chunk.data
        outline = chunk.form.outline(self.data)
        self.spans = list(zip(outline.starts, outline.ends, strict=True))
        self._decoder = Decoder((self.data[start:end] for start, end in self.spans), chunk.encoding)

    def encoding_of(self, raw: bytes) -> str:
        return self._decoder.encoding_of(raw, self._form.claim(raw))

    def numbered(self) -> Iterator[tuple[int, int]]:
        """Where each record lies that has an ordinal, the unreadable ones among them."""
        # Where the fast reader counts as many records as there are stretches, none need be read here.
        if self._form.scanner and parse(self._chunk, "", frozenset()).count == len(self.spans):
            yield from self.spans
            return
        for start, end in self.spans:
            raw = self.data[start:end]
            yield from (
                (start, end) for draft in self._form.drafts(raw, self.encoding_of(raw)) if draft.is_record
            )
