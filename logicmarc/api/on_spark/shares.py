"""Deals the input out in shares, one for each task. The driver looks at names and sizes, and reads no record."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pyarrow as pa

from logicmarc.api.running import Run, Sources, each_source
from logicmarc.errors import InputError
from logicmarc.facts.batch import POSITION_BITS, Batch
from logicmarc.facts.combine import renumbered
from logicmarc.facts.tags import TagSelection
from logicmarc.readers.decoding.decoder import canonical
from logicmarc.readers.limits import MEGABYTE
from logicmarc.readers.streams.sources import STANDARD_INPUT, files_in, require_readable, shown

LARGEST_SHARE = 128 * MEGABYTE
_FILE_COST = 20_000  # opening a file costs about as much as reading so many bytes
_KEY_BITS = 63 - POSITION_BITS

# Runs a function over items on the executors.
Spread = Callable[[Callable[[Any], Any], Sequence[Any]], list[Any]]


@dataclass(frozen=True)
class Share:
    """Its records have the keys from `number << bits` on, which rise in input order without anyone counting."""

    number: int
    bits: int
    folder: str  # the driver's working folder
    paths: list[str]

    def batches(self, run: Run, tags: TagSelection) -> Iterator[Batch]:
        whole = [os.path.join(self.folder, path) for path in self.paths]
        count = 0
        for batch in run.read(whole, tags):
            count += len(batch)
            if count >> self.bits:
                raise InputError(f"{shown(self.paths[0])}: too many records for one task; cut the file up")
            yield renumbered(self._as_named(batch), self.number << self.bits)

    def _as_named(self, batch: Batch) -> Batch:
        """Executors read by whole paths, but findings name a file as the user did."""
        given = {shown(os.path.join(self.folder, path)): shown(path) for path in self.paths}

        def name(file: str) -> str:
            outer = file
            while outer and outer not in given:
                outer = outer.rpartition("/")[0]
            return given.get(outer, "") + file[len(outer) :]

        files = batch.records["file"].combine_chunks().dictionary_encode()
        column = pa.array(map(name, files.dictionary.to_pylist()), pa.string()).take(files.indices)
        records = batch.records.set_column(batch.records.schema.get_field_index("file"), "file", column)
        return replace(
            batch, records=records, problems=[replace(p, file=name(p.file)) for p in batch.problems]
        )


def paths_of(sources: Sources, run: Run) -> list[str]:
    """The files to read, in order. Raises InputError for what executors cannot reach."""
    if run.encoding is not None:
        canonical(run.encoding)
    paths = []
    for source in each_source(sources):
        if not isinstance(source, str | os.PathLike):
            raise InputError("Spark's executors read files, not records in memory; save them, or use duckdb")
        path = os.fspath(source)
        require_readable(path)
        if path == STANDARD_INPUT or not (os.path.isfile(path) or os.path.isdir(path)):
            raise InputError(
                f"{shown(path)}: Spark's executors read files, not a stream; save it, or use duckdb"
            )
        files = list(files_in(path))
        # An empty folder, or one with something unreadable in it, has findings that only its reader can give.
        is_plain = files and all(os.path.isfile(file) and os.access(file, os.R_OK) for file in files)
        paths += files if is_plain else [path]
    return paths


def deal(paths: list[str], run: Run, slots: int, spread: Spread) -> list[Share]:
    sizes = [os.path.getsize(path) + _FILE_COST for path in paths]
    fair = min(LARGEST_SHARE, sum(sizes) // slots + 1)
    groups: list[list[str]] = []
    room = 0
    for path, size in zip(paths, sizes, strict=True):
        if room <= 0 or size > fair:
            groups.append([])
            room = fair
        groups[-1].append(path)
        room -= size
    bits = _KEY_BITS - len(groups).bit_length()
    return [Share(number, bits, os.getcwd(), group) for number, group in enumerate(groups)]
