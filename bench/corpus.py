"""Benchmark files: real records repeated to any number, each copy with a fresh control number."""

import sys
import tempfile
from collections.abc import Iterator, Sequence
from hashlib import sha256
from itertools import cycle, islice
from pathlib import Path
from random import Random

from logicmarc.facts.field import Field
from logicmarc.facts.lookup import records_of
from logicmarc.marcio import read_batches
from logicmarc.marcio.writing import WriteError, encode_record

_SHARED = Path(__file__).resolve().parent.parent.parent / "shared" / "records"
DEFAULT_SOURCES = [_SHARED / "world" / "gpo" / "utf8", _SHARED / "czech"]
FOLDER = Path(tempfile.gettempdir()) / "logicmarc-bench"
SUFFIXES = {"iso2709": "mrc", "marcxml": "xml", "aleph": "seq"}
_PLACEHOLDER = "987654321"
_XML = (
    b'<?xml version="1.0" encoding="UTF-8"?>\n<collection xmlns="http://www.loc.gov/MARC21/slim">\n',
    b"</collection>\n",
)


class Corpus:
    def __init__(self, sources: Sequence[Path], folder: Path) -> None:
        for source in sources:
            if not source.exists():
                sys.exit(f"{source}: not found; name your own records with --records FILE")
        # Files are used again, so those of other sources need another folder.
        names = ascii([(str(source.resolve()), source.stat().st_mtime_ns) for source in sources])
        self._sources, self.folder = sources, folder / sha256(names.encode()).hexdigest()[:8]
        self.folder.mkdir(parents=True, exist_ok=True)
        self._encoded: dict[str, list[bytes]] = {}

    def file(self, count: int, form: str = "iso2709") -> Path:
        """Made once in the folder, and then used again."""
        path = self.folder / f"records-{count}.{SUFFIXES[form]}"
        if not path.exists():
            head, foot = _XML if form == "marcxml" else (b"", b"")
            with path.with_suffix(".part").open("wb") as out:
                out.write(head)
                for number, record in enumerate(islice(cycle(self._base()[form]), count), 1):
                    out.write(record.replace(_PLACEHOLDER.encode(), b"%09d" % number))
                out.write(foot)
            path.with_suffix(".part").rename(path)
        return path

    def _base(self) -> dict[str, list[bytes]]:
        """The same records in each form, shuffled so that any part of a file is a fair sample of it."""
        if not self._encoded:
            rows = list(self._encodable())
            Random(0).shuffle(rows)
            self._encoded = dict(zip(SUFFIXES, map(list, zip(*rows, strict=True)), strict=True))
        return self._encoded

    def _encodable(self) -> Iterator[list[bytes]]:
        left_out = 0
        for batch in read_batches(self._sources):
            for fields in records_of(batch):
                # Only numeric tags, which all the peers can read.
                leader = [field for field in fields if field.tag == "LDR"][:1]
                rest = [field for field in fields if field.tag.isdigit() and field.tag != "001"]
                record = [*leader, Field("001", _PLACEHOLDER), *rest]
                try:
                    yield [encode_record(record, form, int(_PLACEHOLDER)) for form in SUFFIXES]
                except WriteError:
                    left_out += 1
        if left_out:
            print(f"{left_out} records cannot be written in every form, and are left out", file=sys.stderr)
