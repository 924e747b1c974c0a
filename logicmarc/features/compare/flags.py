"""Which records each check of one side flags. Only their numbers stay in memory."""

from array import array
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from logicmarc.facts.arrays import Numbers
from logicmarc.features.compare.places import Places, merged
from logicmarc.results.spool import Spool

_AT_ONCE = 10_000


class Hit(NamedTuple):
    record: int  # its index in the register
    check: str
    severity: str | None
    tag: str | None
    occurrence: int | None
    message: str | None
    counted: bool = True  # False for the further records of a saved finding whose id is repeated


class Flags:
    """Add everything before asking."""

    def __init__(self, spool: Spool[list[tuple[Any, ...]]], size: int, places: Places) -> None:
        self.size = size  # of the register
        self.findings: Counter[str] = Counter()
        self.severities: dict[str, set[str | None]] = defaultdict(set)
        self.scope: Numbers = np.ones(size, bool)
        self.tallied: dict[str, array[int]] = defaultdict(lambda: array("i"))
        self.unplaced = 0  # findings that are about no field
        self.exact = True  # whether all the others say which occurrence of their tag
        self._spool, self._key = spool, places.key
        self._places: dict[str, array[int]] = defaultdict(lambda: array("q"))
        self._records: dict[str, array[int]] = defaultdict(lambda: array("i"))

    def add(self, hits: Iterable[Hit]) -> None:
        hits = iter(hits)
        while chunk := list(islice(hits, _AT_ONCE)):
            for hit in chunk:
                self._records[hit.check].append(hit.record)
                self.findings[hit.check] += hit.counted
                self.severities[hit.check].add(hit.severity)
                if hit.tag:
                    self._places[hit.check].append(self._key(hit.record, hit.tag, hit.occurrence))
                    self.exact &= bool(hit.occurrence)
                else:
                    self.unplaced += hit.counted
            self._spool.add(list(map(tuple, chunk)))  # plain tuples are pickled much faster

    @cached_property
    def records(self) -> dict[str, Numbers]:
        """The sorted indexes for each check that fired."""
        return {check: np.unique(self._records.pop(check)) for check in sorted(self._records)}

    @cached_property
    def flagged(self) -> Numbers:
        mask = np.zeros(self.size, bool)
        for indexes in self.records.values():
            mask[indexes] = True
        return mask

    @cached_property
    def places(self) -> dict[str, Numbers]:
        """The sorted keys of the fields, for each check that fired at one."""
        return {check: merged([np.asarray(self._places.pop(check))], True) for check in sorted(self._places)}

    def mask(self, check: str | None) -> Numbers:
        """The records of a check, of a tally, or of the whole side."""
        if check is None:
            return self.flagged
        mask = np.zeros(self.size, bool)
        mask[self.records[check] if check in self.records else np.asarray(self.tallied[check])] = True
        return mask

    def first_hits(self, wanted: Collection[tuple[int, str]]) -> dict[tuple[int, str], Hit]:
        """The first finding for each record and check."""
        found: dict[Any, Hit] = {}
        for chunk in self._spool:
            for row in chunk:
                if row[:2] in wanted:
                    found.setdefault(row[:2], Hit(*row))
            if len(found) == len(wanted):
                break
        return found
