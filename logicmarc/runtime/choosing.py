"""Some records of the input: those with given keys, or with a 001 or an ordinal."""

import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import cast

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from logicmarc.errors import InputError, LogicMarcError
from logicmarc.facts.arrays import Numbers, ranges, to_arrow, to_numpy
from logicmarc.facts.batch import POSITION_BITS, Batch, Problem
from logicmarc.facts.combine import concatenate
from logicmarc.facts.tags import TagSelection
from logicmarc.results.summary import NOTHING_READ
from logicmarc.runtime.executors import read
from logicmarc.runtime.run import Run, Sources, each_source
from logicmarc.store.format import is_store
from logicmarc.store.read import read_store
from logicmarc.wording import Phrase

_SEVERAL = Phrase("there are several records; choose one by its 001 or its ordinal")
_NO_ID = Phrase("none of the {count:,} records that were read has the 001 `{id}`")
_NO_ORDINAL = Phrase("none of the {count:,} records that were read has the ordinal {ordinal}")
_NEITHER = Phrase("none of the {count:,} records that were read has the 001 `{id}` and the ordinal {ordinal}")
_PLACE = Phrase("{file}, record {ordinal}")


def sole_store(sources: Sources) -> Path | None:
    given = each_source(sources)
    is_sole = isinstance(given, Sequence) and len(given) == 1 and is_store(given[0])
    return Path(cast(Sequence[str], given)[0]) if is_sole else None


def chosen_records(
    run: Run, sources: Sources, keys: Numbers, tags: TagSelection
) -> Iterator[tuple[Batch, Batch]]:
    """The records with these rising keys, each lot with the batch that it was taken from."""
    store = sole_store(sources)
    batches = (
        read_store(store, tags, run.records_a_batch, run.threads, only=keys)
        if store
        else read(run, sources, tags)
    )
    for batch in batches:
        yield only(batch, np.intersect1d(keys, to_numpy(batch.records["r"]), assume_unique=True)), batch


def only(batch: Batch, keys: Numbers) -> Batch:
    """A copy of these records with their problems, so that the rest of the batch can be let go."""

    def rows(table: pa.Table, key: str, shift: int) -> pa.Table:
        starts, ends = (np.searchsorted(to_numpy(table[key]), (keys + n) << shift) for n in (0, 1))
        first, last = (int(starts[0]), int(ends[-1])) if len(keys) else (0, 0)
        return table.slice(first, last - first).take(
            to_arrow(ranges(starts - first, ends - starts), pa.int64())
        )

    wanted = set(keys.tolist())
    return Batch(
        rows(batch.records, "r", 0),
        rows(batch.fields, "f", POSITION_BITS),
        rows(batch.subfields, "f", POSITION_BITS),
        [problem for problem in batch.problems if problem.recovered and problem.r in wanted],
    )


class Choice:
    """Finds the records that are meant as the batches go by, and raises at their end if there is none."""

    def __init__(self, id: str | None, ordinal: int | None, run: Run, most: int) -> None:
        self._id = (
            None if id is None else unicodedata.normalize("NFC", id.encode(errors="replace").decode()).strip()
        )
        self._ordinal, self._run, self._most = ordinal, run, most
        self.records: list[int] = []
        self.matches = self._read = 0
        self._problem: Problem | None = None

    def whole(self, sources: Sources) -> Batch:
        """Of a store, only the list of records is gone through."""
        if not sole_store(sources):
            found = self.find(read(self._run, sources, None))
            return concatenate(only(batch, keys) for batch, keys in found if len(keys))
        for _ in self.find(read(self._run, sources, frozenset())):
            pass
        return concatenate(
            batch for batch, _ in chosen_records(self._run, sources, np.array(self.records), None)
        )

    def find(self, batches: Iterable[Batch]) -> Iterator[tuple[Batch, Numbers]]:
        for batch in batches:
            found = self._matching(batch.records)
            new = found[: self._most - len(self.records)]
            self.records += new.tolist()
            self.matches += len(found)
            self._read += len(batch)
            if self._id is None and self._ordinal is None and self._read > 1:
                raise LogicMarcError(_SEVERAL)
            self._problem = self._problem or next(filter(self._may_be_meant, batch.problems), None)
            self._run.done(batch)
            yield batch, new
        if not self.records:
            raise InputError(self._not_found())

    def _matching(self, records: pa.Table) -> Numbers:
        if self._ordinal is not None:
            records = records.filter(pa.array(to_numpy(records["ordinal"]) == self._ordinal))
        if self._id is not None and len(records):
            by_place = pc.binary_join_element_wise(records["file"], records["ordinal"].cast(pa.string()), "#")
            label = pc.coalesce(pc.utf8_trim_whitespace(records["id"]), by_place)
            records = records.filter(pc.equal(label, self._id))
        return to_numpy(records["r"])

    def _may_be_meant(self, problem: Problem) -> bool:
        if problem.recovered or problem.severity != "error":
            return False
        return problem.ordinal is None or (
            self._ordinal in (None, problem.ordinal) and problem.id in (None, self._id or problem.id)
        )

    def _not_found(self) -> Phrase:
        text = (
            _NEITHER if self._id is not None and self._ordinal else _NO_ORDINAL if self._ordinal else _NO_ID
        )
        text = text.fill(count=self._read, id=self._id, ordinal=self._ordinal) if self._read else NOTHING_READ
        if not (problem := self._problem):
            return text
        place = _PLACE.fill(file=problem.file, ordinal=problem.ordinal) if problem.ordinal else problem.file
        return Phrase.written("{text}. {place}: {cause}").fill(text=text, place=place, cause=problem.message)
