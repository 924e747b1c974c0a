"""The records of a comparison, which every set and every grouping goes through."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field, fields, replace

import numpy as np
import pyarrow as pa

from logicmarc.facts.arrays import Numbers, ranges, to_numpy
from logicmarc.facts.batch import POSITION_BITS, POSITION_MASK, Batch
from logicmarc.facts.field import Field
from logicmarc.facts.lookup import fields_at
from logicmarc.facts.tags import TagSelection
from logicmarc.features.compare.flags import Hit
from logicmarc.features.compare.inputs import Inputs
from logicmarc.features.compare.register import Register
from logicmarc.features.compare.witnesses import Record
from logicmarc.marcio import Source
from logicmarc.results.answers import Cell
from logicmarc.results.finding import Finding
from logicmarc.results.findings import problem_finding
from logicmarc.results.spool import Spool
from logicmarc.results.summary import Summary, count_input
from logicmarc.runtime.checking import Checking
from logicmarc.runtime.querying import Querying
from logicmarc.runtime.rules import Compiled
from logicmarc.runtime.run import Run, Sources


class Corpus(ABC):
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
        self.register, self.run = Register(), run
        self.unreadable = 0
        self.input_findings: Counter[str] = Counter()
        self.first_problem = ""
        self._inputs, self._tags, self._passes = inputs, tags, passes + 1
        self._read(sources, stack)

    @abstractmethod
    def _read(self, sources: Iterable[Source], stack: ExitStack) -> None: ...

    @abstractmethod
    def fetch(self, wanted: Iterable[int]) -> dict[int, Record]: ...

    @abstractmethod
    def _findings(self, checking: Checking) -> Iterator[tuple[int, Finding]]: ...

    @abstractmethod
    def answers(self, query: Compiled) -> Iterator[tuple[Cell, ...]]: ...

    def hits(self, rules: Compiled, tallies: dict[str, int]) -> Iterator[Hit]:
        """`tallies` is filled at the end."""
        checking = Checking(rules, self._later_run(), detailed=False)
        for index, f in self._findings(checking):
            yield Hit(index, f.check, f.severity, f.tag, f.occurrence, f.message)
        tallies.update(checking.summary.tallies)

    def _later_run(self) -> Run:
        report = self.run.progress
        return replace(self.run, progress=report and (lambda _, size: report(0, size // self._passes)))

    def _note(self, problem: Finding) -> None:
        self.input_findings[problem.check] += 1
        self.first_problem = self.first_problem or f" ({self._inputs.shown(problem.file)}: {problem.message})"


@dataclass
class _Replay(Run):
    batches: Iterable[Batch] = field(default=())

    def read(self, sources: Sources, tags: TagSelection) -> Iterator[Batch]:
        return iter(self.batches)


class SpooledCorpus(Corpus):
    """Reads the records once, and keeps their batches on disk."""

    def _read(self, sources: Iterable[Source], stack: ExitStack) -> None:
        self._spool = stack.enter_context(Spool[Batch]())
        summary = Summary()
        hashed = self._inputs.hashing(sources)
        for batch in self.run.read(list(hashed) if isinstance(sources, Collection) else hashed, self._tags):
            count_input(summary, batch)
            for problem in batch.problems:
                self._note(problem_finding(problem, self.run.lang))
            files, ordinals, ids = (batch.records[name].to_pylist() for name in ("file", "ordinal", "id"))
            if self._inputs.copies:
                files = list(map(self._inputs.shown, files))
                column = batch.records.schema.get_field_index("file")
                batch.records = batch.records.set_column(column, "file", pa.array(files, pa.string()))
            self.register.extend(zip(files, ordinals, ids, strict=True))
            self._spool.add(replace(batch, problems=[]))
            if self.run.progress:
                self.run.progress(len(batch), batch.input_bytes // self._passes)
        self.unreadable = summary.unreadable

    def fetch(self, wanted: Iterable[int]) -> dict[int, Record]:
        indexes, start = np.array(sorted(set(wanted)), np.int64), 0
        found: dict[int, Record] = {}
        for batch in self._spool if len(indexes) else ():
            own = indexes[(indexes >= start) & (indexes < start + len(batch))]
            by_record = fields_by_place(batch, to_numpy(batch.records["r"])[own - start])
            for index, contents in zip(own.tolist(), by_record.values(), strict=True):
                found[index] = Record(index, self.register[index], contents)
            start += len(batch)
            if len(found) == len(indexes):
                break
        return found

    def _findings(self, checking: Checking) -> Iterator[tuple[int, Finding]]:
        start = 0
        for batch, placed in checking.by_batch(self._spool):
            rs = np.array([f for f, _ in placed], np.int64) >> POSITION_BITS
            indexes = start + np.searchsorted(to_numpy(batch.records["r"]), rs)
            yield from zip(indexes.tolist(), (finding for _, finding in placed), strict=True)
            start += len(batch)
            del batch, placed

    def answers(self, query: Compiled) -> Iterator[tuple[Cell, ...]]:
        run = self._later_run()
        settings = {item.name: getattr(run, item.name) for item in fields(run) if item.init}
        return Querying(query, _Replay(**settings, batches=self._spool)).rows(())


def fields_by_place(batch: Batch, rs: Numbers) -> dict[int, dict[int, Field]]:
    keys = to_numpy(batch.fields["f"])
    first, last = (np.searchsorted(keys, bound << POSITION_BITS) for bound in (rs, rs + 1))
    by_record: dict[int, dict[int, Field]] = {r: {} for r in rs.tolist()}
    for f, content in fields_at(batch, keys[ranges(first, last - first)].tolist()).items():
        by_record[f >> POSITION_BITS][f & POSITION_MASK] = content
    return by_record
