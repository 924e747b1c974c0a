"""The records of a comparison, which every set and every grouping goes through."""

from array import array
from bisect import bisect_left
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa

from logicmarc.engines.workspace import Rows
from logicmarc.errors import InputError
from logicmarc.facts.arrays import Numbers, ranges, to_numpy
from logicmarc.facts.batch import POSITION_BITS, POSITION_MASK, Batch
from logicmarc.facts.field import Field
from logicmarc.facts.lookup import fields_at, records_of
from logicmarc.facts.tags import TagSelection
from logicmarc.features.compare.flags import Flags, Hit
from logicmarc.features.compare.inputs import Inputs
from logicmarc.features.compare.places import common
from logicmarc.features.compare.register import Identity, Register
from logicmarc.features.compare.witnesses import Record
from logicmarc.marcio import Source
from logicmarc.results.spool import Spool
from logicmarc.runtime.check_task import Check
from logicmarc.runtime.executors import open_executor, read
from logicmarc.runtime.executors.executor import Executor, Output, Task
from logicmarc.runtime.executors.threads import ReplayExecutor
from logicmarc.runtime.querying import Answer, Querying
from logicmarc.runtime.rules import Compiled
from logicmarc.runtime.run import Run
from logicmarc.wording import Language, Phrase

_CHANGED = Phrase("the input changed while it was being compared")


class _Identify(Task[tuple[int, Identity]]):
    tags = frozenset()

    def output(self, batch: Batch, rows: Rows) -> Output[tuple[int, Identity]]:
        rs, *identity = (batch.records[name].to_pylist() for name in ("r", "file", "ordinal", "id"))
        return Output.of(batch, list(zip(rs, zip(*identity, strict=True), strict=True)), batch.problems)


class _Flag(Task[tuple[Any, ...]]):
    """Each finding as a `Hit` with its record's key, and each tallied record as its key and the predicate."""

    def __init__(self, rules: Compiled, language: Language) -> None:
        self._check = Check(rules, language, False, frozenset(), None)
        self.rules, self.goals, self.tags = rules, self._check.goals, self._check.tags

    def output(self, batch: Batch, rows: Rows) -> Output[tuple[Any, ...]]:
        checked = self._check.output(batch, rows)
        placed = (item for item in checked.items if not isinstance(item, str))
        items: list[tuple[Any, ...]] = [
            (key >> POSITION_BITS, f.check, f.severity, f.tag, f.occurrence, f.message)
            for key, f in placed
            if key is not None and not f.check.startswith("input-")
        ]
        for name in sorted({clause.predicate for clause in self.rules.tallies} & rows.keys()):
            items += [(r, name) for r in np.unique(to_numpy(rows[name]["c0"])).tolist()]
        return Output(items, checked.summary, checked.input_bytes)


class _Titles(Task[str]):
    tags = frozenset(["245"])

    def output(self, batch: Batch, rows: Rows) -> Output[str]:
        firsts = (next((f.subfields for f in record if f.tag == "245"), ()) for record in records_of(batch))
        return Output([" ".join(text for _, text in subfields) for subfields in firsts])


class _Lettered(Task[bool]):
    tags = None

    def output(self, batch: Batch, rows: Rows) -> Output[bool]:
        odd = [tag != "LDR" and not tag.isdigit() for tag in batch.fields["tag"].to_pylist()]
        owners = to_numpy(batch.fields["f"])[np.array(odd, bool)] >> POSITION_BITS
        return Output(np.isin(to_numpy(batch.records["r"]), owners).tolist())


@dataclass
class _Fetch(Task[tuple[int, dict[int, Field]]]):
    """Each of a few records with its fields by place."""

    tags: TagSelection
    records: Sequence[int]

    def output(self, batch: Batch, rows: Rows) -> Output[tuple[int, dict[int, Field]]]:
        keys = to_numpy(batch.fields["f"])
        rs = common(to_numpy(batch.records["r"]), np.asarray(self.records, np.int64))
        first, last = (np.searchsorted(keys, bound << POSITION_BITS) for bound in (rs, rs + 1))
        by_record: dict[int, dict[int, Field]] = {r: {} for r in rs.tolist()}
        for f, content in fields_at(batch, keys[ranges(first, last - first)].tolist()).items():
            by_record[f >> POSITION_BITS][f & POSITION_MASK] = content
        return Output(list(by_record.items()))


class Corpus:
    """`passes` is the number of sets and groupings to come, among which progress is shared out."""

    def __init__(
        self,
        sources: Iterable[Source],
        inputs: Inputs,
        run: Run,
        tags: TagSelection,
        passes: int,
        stack: ExitStack,
    ) -> None:
        self.register, self.run, self.unreadable = Register(), run, 0
        self.input_findings: Counter[str] = Counter()
        self.first_problem = ""
        self._inputs, self._tags, self._passes = inputs, tags, passes + 2
        self._keys = array("q")  # r, by index in the register
        self._fetched: dict[int, Record] = {}
        self._executor = self._open(sources, stack)
        for output in self._executor.map(_Identify()):
            self._keys.extend(r for r, _ in output.items)
            self.register.extend(identity for _, identity in output.items)
            self.unreadable += output.summary.unreadable
            for problem in output.problems:
                self.input_findings[problem.check] += 1
                said = f" ({inputs.shown(problem.file)}: {problem.message.say(run.lang)})"
                self.first_problem = self.first_problem or said
        if run.progress and run.engine == "spark":
            run.progress(len(self.register), 0)

    def run_checks(self, rules: Compiled, flags: Flags) -> dict[str, int]:
        """Fills `flags`, and gives the tallies."""
        tallies = {clause.id: 0 for clause in rules.tallies}
        unchecked = {clause.predicate for clause in rules.tallies if clause.unchecked}
        ids = {clause.predicate: clause.id for clause in rules.tallies}

        def hits() -> Iterator[Hit]:
            for output in self._executor.map(_Flag(rules, self.run.lang)):
                for id, count in output.summary.tallies.items():
                    tallies[id] += count
                for r, *rest in output.items:
                    index = bisect_left(self._keys, r)
                    if len(rest) > 1:
                        yield Hit(index, *rest)
                    else:
                        flags.tallied[ids[rest[0]]].append(index)
                        flags.scope[index] &= rest[0] not in unchecked

        flags.add(hits())
        return tallies

    def titles(self) -> Iterator[str]:
        """For each record, the subfields of its first 245."""
        return (title for output in self._executor.map(_Titles()) for title in output.items)

    def lettered(self) -> list[bool]:
        """For each record, whether it has a tag such as FMT."""
        return [has for output in self._executor.map(_Lettered()) for has in output.items]

    def records(self, indexes: Numbers) -> Iterator[list[Field]]:
        """In input order, and without keeping them."""
        keys, count = array("q", (self._keys[index] for index in indexes.tolist())), 0
        for output in self._executor.map(_Fetch(self._tags, keys)) if keys else ():
            count += len(output.items)
            yield from (list(fields.values()) for _, fields in output.items)
        if count != len(keys):
            raise InputError(_CHANGED)

    def answers(self, query: Compiled) -> Iterator[Answer]:
        return Querying(query, self.run).on(self._executor)

    def fetch(self, wanted: Iterable[int]) -> dict[int, Record]:
        indexes = sorted(set(wanted))
        missing = {self._keys[index]: index for index in indexes if index not in self._fetched}
        for output in self._executor.map(_Fetch(self._tags, list(missing))) if missing else ():
            for r, fields in output.items:
                index = missing.pop(r)
                self._fetched[index] = Record(index, self.register[index], fields)
            if not missing:
                break
        if missing:
            raise InputError(_CHANGED)
        return {index: self._fetched[index] for index in indexes}

    def _open(self, sources: Iterable[Source], stack: ExitStack) -> Executor:
        """Spark reads the input anew for each pass. One machine reads it once, and keeps the batches on disk."""
        inputs, report = self._inputs, self.run.progress
        later = replace(self.run, progress=report and (lambda _, size: report(0, size // self._passes)))
        if self.run.engine == "spark":
            files = list(sources)
            executor = stack.enter_context(open_executor(later, files))
            inputs.hash_files(files, executor)
            return executor
        spool, hashed = stack.enter_context(Spool[Batch]()), inputs.hashing(sources)
        for batch in read(self.run, list(hashed) if isinstance(sources, Collection) else hashed, self._tags):
            if inputs.copies:
                names = pa.array(map(inputs.shown, batch.records["file"].to_pylist()), pa.string())
                column = batch.records.schema.get_field_index("file")
                batch.records = batch.records.set_column(column, "file", names)
            spool.add(batch)
            if report:
                report(len(batch), batch.input_bytes // self._passes)
        return ReplayExecutor(later, spool)
