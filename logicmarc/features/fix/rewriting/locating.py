"""Finds again, in the bytes of a file, the records that the reader has numbered."""

import os
from collections.abc import Iterable, Iterator
from io import BytesIO
from typing import IO

from logicmarc.marcio import Content
from logicmarc.marcio.decoding.decoder import Decoder
from logicmarc.marcio.faults import Fault
from logicmarc.marcio.parse import parse
from logicmarc.marcio.streams.archives import Stream, members
from logicmarc.marcio.streams.chunks import Chunk
from logicmarc.marcio.streams.sources import STANDARD_INPUT, files_in, shown


def open_source(source: str | Content) -> IO[bytes]:
    if source == STANDARD_INPUT:
        return open(0, "rb", closefd=False)
    if isinstance(source, str):
        return open(source, "rb")
    data = source.data
    return BytesIO(data.encode(errors="surrogatepass") if isinstance(data, str) else data)


def streams_of(source: str | os.PathLike[str] | Content) -> Iterator[tuple[str, Stream | Fault]]:
    """The files of a folder or an archive, or the one file, by the names that the reader gives them."""
    if isinstance(source, Content):
        files: Iterable[tuple[str, str | Content]] = [(source.name, source)]
    else:
        paths = files_in(os.fspath(source))
        files = ((shown(path), path) for path in paths if os.path.isfile(path) and os.access(path, os.R_OK))
    for name, file in files:
        with open_source(file) as binary:
            yield from members(name, Stream(binary))


class Located:
    """The records of one chunk."""

    def __init__(self, chunk: Chunk) -> None:
        self._chunk, self._form = chunk, chunk.form
        self.data = chunk.form.translate(chunk.data) if chunk.form.translate else chunk.data
        outline = chunk.form.outline(self.data)
        self.spans = list(zip(outline.starts, outline.ends, strict=True))
        self.damaged = {outline.starts[index] for index in outline.damage}  # their starts
        self._decoder = Decoder(self.data, outline.starts, outline.ends, chunk.encoding)

    def encoding_of(self, raw: bytes) -> str:
        return self._decoder.encoding_of(raw, self._form.claim(raw))

    def numbered(self) -> Iterator[tuple[int, int]]:
        """Where each record lies that has an ordinal, the unreadable ones among them."""
        # Where the fast reader counts as many records as there are stretches, none need be read here.
        read = parse(self._chunk, "", frozenset()) if self._form.scanner else None
        if read and len(read.batch) == read.count == len(self.spans):
            yield from self.spans
            return
        for start, end in self.spans:
            raw = self.data[start:end]
            yield from (
                (start, end) for draft in self._form.drafts(raw, self.encoding_of(raw)) if draft.is_record
            )
