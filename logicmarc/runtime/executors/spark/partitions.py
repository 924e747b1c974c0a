"""Deals the input out in partitions, one for each task. The driver looks at names, sizes and first bytes alone."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa

from logicmarc.errors import InputError
from logicmarc.facts.batch import POSITION_BITS, Batch
from logicmarc.facts.combine import renumbered
from logicmarc.facts.tags import TagSelection
from logicmarc.marcio import read_batches
from logicmarc.marcio.decoding.decoder import canonical
from logicmarc.marcio.limits import MEGABYTE
from logicmarc.marcio.streams.sources import STANDARD_INPUT, files_in, require_readable, shown
from logicmarc.runtime.executors.spark.splits import Split, joined, splits_of
from logicmarc.runtime.run import Run, Sources, each_source
from logicmarc.store.format import is_store
from logicmarc.store.read import read_store, store_ranges
from logicmarc.wording import Phrase

_LARGEST_PARTITION = 128 * MEGABYTE
_BATCH_SIZE = 25_000
_FILE_COST = 20_000  # opening a file costs about as much as reading so many bytes
_KEY_BITS = 63 - POSITION_BITS

# Runs a function over items on the executors.
Spread = Callable[[Callable[[Any], Any], Sequence[Any]], list[Any]]


class Input(NamedTuple):
    name: str  # as the user gave it
    path: str  # from the root, as executors have working folders of their own
    is_store: bool = False

    @property
    def folder(self) -> str:
        """What the path has before the name."""
        return self.path.removesuffix(self.name)


@dataclass(frozen=True)
class _Files:
    inputs: list[Input]  # all with the same `folder`
    encoding: str | None

    def batches(self, tags: TagSelection, size: int) -> Iterator[Batch]:
        folder = shown(self.inputs[0].folder)

        def name(file: str) -> str:
            return file.removeprefix(folder)

        paths = [item.path for item in self.inputs]
        for batch in read_batches(paths, tags=tags, batch_size=size, encoding=self.encoding):
            files = batch.records["file"].combine_chunks().dictionary_encode()
            column = pa.array(map(name, files.dictionary.to_pylist()), pa.string()).take(files.indices)
            records = batch.records.set_column(batch.records.schema.get_field_index("file"), "file", column)
            problems = [replace(problem, file=name(problem.file)) for problem in batch.problems]
            yield replace(batch, records=records, problems=problems)


@dataclass(frozen=True)
class _Stored:
    path: str
    ranges: list[tuple[int, int]]
    bytes_a_range: int

    def batches(self, tags: TagSelection, size: int) -> Iterator[Batch]:
        for batch in read_store(Path(self.path), tags, size, ranges=self.ranges):
            yield replace(batch, input_bytes=self.bytes_a_range)


_Content = _Files | _Stored | Split


@dataclass(frozen=True)
class Partition:
    """Its records have keys from `number << bits` on, which rise in input order without anyone counting."""

    number: int
    bits: int
    content: _Content
    batch_size: int

    def batches(self, tags: TagSelection) -> Iterator[Batch]:
        for batch in self.content.batches(tags, self.batch_size):
            if len(batch) and batch.records["r"][-1].as_py() >> self.bits:
                raise InputError(
                    Phrase("{file}: too many records for one task; cut it up").fill(
                        file=batch.records["file"][-1]
                    )
                )
            yield renumbered(batch, self.number << self.bits)


def inputs_of(sources: Sources, run: Run) -> list[Input]:
    """The files to read, in order. Raises InputError for what executors cannot reach."""
    if run.encoding is not None:
        canonical(run.encoding)
    inputs = []
    for source in each_source(sources):
        if not isinstance(source, str | os.PathLike):
            raise InputError(
                Phrase("Spark's executors read files, not records in memory; save them, or use duckdb")
            )
        path = os.fspath(source)
        require_readable(path)
        if path == STANDARD_INPUT or not (os.path.isfile(path) or os.path.isdir(path)):
            raise InputError(
                Phrase("{path}: Spark's executors read files, not a stream; save it, or use duckdb").fill(
                    path=shown(path)
                )
            )
        files, stored = list(files_in(path)), is_store(path)
        # An empty folder, or one with something unreadable in it, has findings that only its reader can give.
        is_plain = files and all(os.path.isfile(file) and os.access(file, os.R_OK) for file in files)
        inputs += [
            Input(name, os.path.join(os.getcwd(), name), stored) for name in (files if is_plain else [path])
        ]
    return inputs


def deal(inputs: list[Input], run: Run, slots: int, spread: Spread) -> list[Partition]:
    """Partitions of about equal size, and at least one for each of the cluster's slots where the input allows."""
    sizes = [os.path.getsize(item.path) + _FILE_COST for item in inputs]
    fair, batch_size = min(_LARGEST_PARTITION, sum(sizes) // slots + 1), run.batch_size or _BATCH_SIZE
    cut = _cut_files(inputs, run.encoding, fair, spread) | _cut_stores(inputs, batch_size, fair, spread)
    contents: list[_Content] = []
    group: list[Input] = []
    room = 0
    for item, size in zip(inputs, sizes, strict=True):
        if cut.get(item):
            contents += cut[item]
            room = 0
            continue
        if room <= 0 or size > fair or item.folder != group[0].folder:
            group, room = [], fair
            contents.append(_Files(group, run.encoding))
        group.append(item)
        room -= size
    bits = _KEY_BITS - len(contents).bit_length()
    return [Partition(number, bits, content, batch_size) for number, content in enumerate(contents)]


def _cut_files(
    inputs: list[Input], encoding: str | None, fair: int, spread: Spread
) -> dict[Input, Sequence[_Content]]:
    files = (item for item in inputs if os.path.isfile(item.path) and not item.is_store)
    planned = {item: splits for item in files if (splits := splits_of(item.path, item.name, encoding, fair))}
    surveys = iter(spread(Split.survey, [split for splits in planned.values() for split in splits]))
    return {item: joined(splits, [next(surveys) for _ in splits]) for item, splits in planned.items()}


def _cut_stores(
    inputs: list[Input], batch_size: int, fair: int, spread: Spread
) -> dict[Input, Sequence[_Content]]:
    stores = [item for item in inputs if item.is_store]
    found = spread(lambda item: store_ranges(Path(item.path), batch_size), stores)
    cut: dict[Input, Sequence[_Content]] = {}
    for item, ranges in zip(stores, found, strict=True):
        size = os.path.getsize(item.path)
        step = max(1, len(ranges) * fair // size)
        cut[item] = [
            _Stored(item.path, ranges[i : i + step], size // len(ranges)) for i in range(0, len(ranges), step)
        ]
    return cut
