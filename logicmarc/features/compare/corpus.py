"""The records of a comparison, which every set and every grouping goes through."""

from array import array
from bisect import bisect_left
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from logicmarc.engines.workspace import Rows
from logicmarc.errors import InputError
from logicmarc.facts.arrays import ranges, to_numpy
from logicmarc.facts.batch import POSITION_BITS, POSITION_MASK, Batch
from logicmarc.facts.field import Field
from logicmarc.facts.lookup import fields_at
from logicmarc.facts.tags import TagSelection
from logicmarc.features.compare.flags import Hit
from logicmarc.features.compare.inputs import Inputs
from logicmarc.features.compare.register import Identity, Register
from logicmarc.features.compare.witnesses import Record
from logicmarc.marcio import Source
from logicmarc.results.spool import Spool
from logicmarc.runtime.checking import Checking
from logicmarc.runtime.executors import open_executor, read
from logicmarc.runtime.executors.executor import Executor, Output, Task
from logicmarc.runtime.executors.threads import ReplayExecutor
from logicmarc.runtime.querying import Answer, Querying
from logicmarc.runtime.rules import Compiled
from logicmarc.runtime.run import Run


class _Identify(Task[tuple[int, Identity]]):
    tags = frozenset()

    def output(self, batch: Batch, rows: Rows) -> Output[tuple[int, Identity]]:
        rs, *identity = (batch.records[name].to_pylist() for name in ("r", "file", "ordinal", "id"))
        return Output.of(batch, list(zip(rs, zip(*identity, strict=True), strict=True)), batch.problems)


@dataclass
class _Fetch(Task[tuple[int, dict[int, Field]]]):
    """Each of a few records with its fields by place."""

    tags: TagSelection
    records: Sequence[int]

    def output(self, batch: Batch, rows: Rows) -> Output[tuple[int, dict[int, Field]]]:
        keys, rs = to_numpy(batch.fields["f"]), np.intersect1d(to_numpy(batch.records["r"]), self.records)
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

    def hits(self, rules: Compiled, tallies: dict[str, int]) -> Iterator[Hit]:
        """`tallies` is filled at the end."""
        checking = Checking(rules, self.run, detailed=False, folding=False)
        for key, f in checking.on(self._executor):
            if key is not None and not f.check.startswith("input-"):
                index = bisect_left(self._keys, key >> POSITION_BITS)
                yield Hit(index, f.check, f.severity, f.tag, f.occurrence, f.message)
        tallies.update(checking.summary.tallies)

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
            raise InputError("the input changed while it was being compared")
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
