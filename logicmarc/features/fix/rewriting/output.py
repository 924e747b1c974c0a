"""The file that records are written to."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import IO

from logicmarc.errors import LogicMarcError
from logicmarc.files import whole_or_nothing
from logicmarc.wording import Language, Phrase

FORM_BY_ENDING = {".mrc": "iso2709", ".xml": "marcxml", ".seq": "aleph", ".mrk": "mrk", ".json": "json"}
_COMPRESSIONS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}
_NOT_WRITTEN = (".zip", ".tar", ".tgz", ".duckdb")
_NO_ARCHIVE = Phrase(
    "{path}: the output is a file of records, not an archive or a store. These endings compress it: {endings}"
)


def ending_of(path: Path) -> str:
    """That of `records.mrc.gz` is `.mrc`."""
    return (path.with_suffix("") if path.suffix.lower() in _COMPRESSIONS else path).suffix.lower()


@contextmanager
def output_file(path: Path, language: Language) -> Iterator[IO[bytes]]:
    """A file that appears only when it is complete, compressed if its name says so."""
    if path.suffix.lower() in _NOT_WRITTEN:
        raise LogicMarcError(_NO_ARCHIVE.say(language, path=path, endings=", ".join(_COMPRESSIONS)))
    with whole_or_nothing(path) as draft, draft.open("wb") as out:
        if path.suffix.lower() not in _COMPRESSIONS:
            yield out
            return
        with import_module(_COMPRESSIONS[path.suffix.lower()]).open(out, "wb") as packed:
            yield packed
