"""The records of a comparison on Spark. The driver gets each record's identity, the findings and the witnesses."""

import os
from array import array
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from contextlib import ExitStack

from logicmarc.errors import InputError, file_fault
from logicmarc.facts.batch import POSITION_BITS
from logicmarc.features.compare.corpus import Corpus
from logicmarc.features.compare.inputs import file_hash
from logicmarc.features.compare.model import Hashed
from logicmarc.features.compare.witnesses import Record
from logicmarc.marcio import Source
from logicmarc.marcio.streams.sources import files_in, shown
from logicmarc.results.answers import Cell
from logicmarc.results.finding import Finding
from logicmarc.runtime.checking import Checking
from logicmarc.runtime.querying import Querying
from logicmarc.runtime.rules import Compiled
from logicmarc.runtime.spark import open_job
from logicmarc.runtime.spark.delivery import Delivery, spooled_rows

_FILES_A_TASK = 100


class SparkCorpus(Corpus):
    """The executors read the input anew for each set and each grouping."""

    def _read(self, sources: Iterable[Source], stack: ExitStack) -> None:
        self._job = stack.enter_context(open_job(self._later_run(), sources))
        self._keys = array("q")  # r, by index in the register
        self._fetched: dict[int, Record] = {}
        self._hash_input()
        delivery = self._delivery()
        for outcome in self._job.identify(delivery):
            self.unreadable += outcome.summary.unreadable
            for problem in outcome.problems:
                self._note(problem)
        for r, file, ordinal, id in spooled_rows(delivery.folder):
            self._keys.append(r)
            self.register.extend([(file, ordinal, id)])
        if self.run.progress:
            self.run.progress(len(self.register), 0)

    def _findings(self, checking: Checking) -> Iterator[tuple[int, Finding]]:
        delivery = self._delivery()
        self._job.check(checking, delivery)
        for *values, f in spooled_rows(delivery.folder):
            if not (finding := Finding(*values)).check.startswith("input-"):
                yield bisect_left(self._keys, f >> POSITION_BITS), finding

    def answers(self, query: Compiled) -> Iterator[tuple[Cell, ...]]:
        delivery = self._delivery()
        self._job.query(Querying(query, self.run), delivery)
        return spooled_rows(delivery.folder)

    def fetch(self, wanted: Iterable[int]) -> dict[int, Record]:
        indexes = sorted(set(wanted))
        missing = {self._keys[index]: index for index in indexes if index not in self._fetched}
        for r, fields in self._job.fetch(list(missing), self._tags).items():
            self._fetched[missing[r]] = Record(missing[r], self.register[missing[r]], fields)
        return {index: self._fetched[index] for index in indexes}

    def _delivery(self) -> Delivery:
        return Delivery(self._job.cluster.folder())

    def _hash_input(self) -> None:
        names = [
            file
            for item in self._job.inputs
            for file in files_in(item.name)
            if os.path.isfile(file) and os.access(file, os.R_OK)  # the reader reports the others
        ]
        paths = [os.path.join(os.getcwd(), name) for name in names]
        step = min(_FILES_A_TASK, len(paths) // self._job.cluster.slots + 1)
        groups = [paths[start : start + step] for start in range(0, len(paths), step)]
        hashes = (digest for group in self._job.cluster.map(_hashes, groups) for digest in group)
        self._inputs.hashes += map(Hashed, map(shown, names), hashes)


def _hashes(paths: list[str]) -> list[str]:
    try:
        return [file_hash(path) for path in paths]
    except OSError as error:
        raise InputError(file_fault(shown(error.filename or paths[0]), error)) from None
