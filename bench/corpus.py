"""Benchmark files: real records, copied to any number, in every form. Each source gives an equal share."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from functools import cached_property
from hashlib import sha256
from itertools import chain, cycle, islice
from pathlib import Path
from random import Random
from typing import NamedTuple

from bench import copies
from logicmarc.facts.lookup import records_of
from logicmarc.marcio import read_batches
from logicmarc.marcio.forms import registry
from logicmarc.marcio.writing import WriteError, encode_record

_SHARED = Path(__file__).resolve().parent.parent.parent / "shared" / "records"
DEFAULT_SOURCES = [_SHARED / "czech" / "Albatros", _SHARED / "world" / "gpo" / "utf8"]
FOLDER = Path(tempfile.gettempdir()) / "logicmarc-bench"
_END = b"\x1d"


class Kind(NamedTuple):
    form: str
    ending: str
    encoding: str | None = None  # as yaz-marcdump names it
    damage_every: int = 0


KINDS = {
    "iso2709": Kind("iso2709", "mrc"),
    "marc8": Kind("iso2709", "marc8.mrc", "marc8"),
    "cp1250": Kind("iso2709", "cp1250.mrc", "windows-1250//TRANSLIT"),
    "damaged": Kind("iso2709", "damaged.mrc", damage_every=100),
    "marcxml": Kind("marcxml", "xml"),
    "aleph": Kind("aleph", "seq"),
    "json": Kind("json", "json"),
    "mrk": Kind("mrk", "mrk"),
    "line": Kind("line", "txt"),
}
_FORMS = list(dict.fromkeys(kind.form for kind in KINDS.values()))


class Corpus:
    def __init__(self, sources: Sequence[Path], folder: Path) -> None:
        for source in sources:
            if not source.exists():
                sys.exit(f"{source}: not found; name your own records with --records FILE")
        # Files are used again, so those of other sources need another folder.
        names = ascii([(str(source.resolve()), source.stat().st_mtime_ns) for source in sources])
        self._sources, self.folder = sources, folder / sha256(names.encode()).hexdigest()[:8]
        self.folder.mkdir(parents=True, exist_ok=True)

    def file(self, count: int, name: str = "iso2709") -> Path:
        """Made once in the folder, and then used again."""
        kind = KINDS[name]
        path = self.folder / f"records-{count}.{kind.ending}"
        if not path.exists():
            writer = registry.module(kind.form, "writer").WRITER
            with path.with_suffix(".part").open("wb") as out:
                out.write(writer.start)
                for number, record in enumerate(islice(self._in_turn(kind), count), 1):
                    record = copies.numbered(record, number)
                    if kind.damage_every and number % kind.damage_every == 0:
                        record = copies.damaged(record, number // kind.damage_every)
                    out.write((writer.between if number > 1 else b"") + record)
                out.write(writer.end)
            path.with_suffix(".part").rename(path)
        return path

    def _in_turn(self, kind: Kind) -> Iterator[bytes]:
        sources = [[forms[kind.form] for forms in source] for source in self._encoded]
        if kind.encoding:
            sources = [self._recoded(records, kind.encoding) for records in sources]
        return chain.from_iterable(zip(*map(cycle, sources), strict=True))

    @cached_property
    def _encoded(self) -> list[list[dict[str, bytes]]]:
        """Each source's records in every form, shuffled so that any part of a file is a fair sample of it."""
        sources = [list(_encodable(source)) for source in self._sources]
        for records in sources:
            Random(0).shuffle(records)
        return sources

    def _recoded(self, records: list[bytes], encoding: str) -> list[bytes]:
        (path := self.folder / "recoding").write_bytes(b"".join(records))
        command = ["yaz-marcdump", "-f", "utf8", "-t", encoding, "-o", "marc", "-l", "9=32", path]
        recoded = subprocess.run(command, capture_output=True, check=True).stdout
        return [record + _END for record in recoded.split(_END)[:-1]]


def _encodable(source: Path) -> Iterator[dict[str, bytes]]:
    left_out = 0
    for batch in read_batches([source]):
        for fields in records_of(batch):
            record = copies.with_placeholders(fields)
            # Line notation cannot hold a trimmed 008.
            padded = [f._replace(text=f.text.ljust(40)) if f.tag == "008" and f.text else f for f in record]
            try:
                yield {
                    form: encode_record(padded if form == "line" else record, form, int(copies.NUMBER))
                    for form in _FORMS
                }
            except WriteError:
                left_out += 1
    if left_out:
        print(f"{source.name}: {left_out} records that some form cannot hold are left out", file=sys.stderr)
