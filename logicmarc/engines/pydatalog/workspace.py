"""A workspace on pyDatalog. Each stratum is asked for whole and then kept as facts, so negation sees it complete."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from itertools import count

import pyarrow as pa

from logicmarc.analysis.locality import Stage
from logicmarc.analysis.plan import Plan
from logicmarc.analysis.strata import Stratum
from logicmarc.engines import faults
from logicmarc.engines.base_facts import base_facts
from logicmarc.engines.log import Log
from logicmarc.engines.pydatalog.clauses import Translator
from logicmarc.engines.pydatalog.database import Database, Row
from logicmarc.engines.searches import Searches
from logicmarc.engines.seminaive import delta, delta_rules
from logicmarc.engines.workspace import MEMORY_BYTES, Given, stated_rows, table_of, tuples_of
from logicmarc.facts.batch import Batch
from logicmarc.language import limits
from logicmarc.language.builtins import RECORD_FACTS
from logicmarc.language.core import Rule

# pyDatalog holds all in small objects. Python counts them on every system, and they take this much on average.
_BLOCK_BYTES = 110
_VALUES_AT_ONCE = 1_000


class PyDatalogWorkspace:
    def __init__(self, plan: Plan, given: Given, threads: int, memory: int = MEMORY_BYTES) -> None:
        self.plan, self.memory, self.log, self._given = plan, memory, Log(), given
        self._blocks = sys.getallocatedblocks()
        self._database = Database(self._watch)
        self._translator = Translator(
            self._database,
            plan.types,
            self._count_values,
            lambda: self.log.overflows.add(self.log.under_way[-1]),
        )
        self._rows: dict[str, set[Row]] = {}
        self._searches = Searches(plan, self._rows.__getitem__)
        self._translated: set[str] = set()
        self._stopped = False
        self._inventing: Stratum | None = None
        self._values = 0

    def load(self, batch: Batch) -> None:
        self.unload()
        with self._database.active():
            for predicate, types in RECORD_FACTS.items():
                self._database.add_facts(predicate, tuples_of(base_facts(batch, predicate), types))
        self._blocks = sys.getallocatedblocks()

    def unload(self) -> None:
        with self._database.active():
            for predicate in [name for name in self._rows if self.plan.stages[name] is not Stage.STATIC]:
                self._database.clear(predicate, self._arity(predicate))
                del self._rows[predicate]
            for predicate, types in RECORD_FACTS.items():
                self._database.clear(predicate, len(types))

    def add(self, predicate: str, rows: pa.Table) -> None:
        with self._database.active():
            self._add(predicate, tuples_of(rows, self.plan.types[predicate]))

    def derive(self, goals: Iterable[str]) -> None:
        with self._database.active():
            for stratum in self.plan.needed(goals, self._rows):
                with self.log.deriving(first := stratum.predicates[0]):
                    for name in stratum.predicates:
                        self._add(name, stated_rows(self.plan, self._given, name))
                    if stratum.recursive:
                        self._run_in_rounds(stratum)
                    elif stratum.rules:
                        self._add(first, self._derived(first, "all", stratum.rules))
                for name in stratum.predicates:
                    self.log.derived(name, len(self._rows[name]), self.plan.stages[name] is Stage.STATIC)

    def rows(self, predicate: str, order: Sequence[int] = ()) -> Iterator[pa.Table]:
        if rows := self._rows[predicate]:
            yield table_of(sorted(rows, key=lambda row: [row[i] for i in order]), self.plan.types[predicate])

    def interrupt(self) -> None:
        self._stopped = True

    def close(self) -> None:
        self._rows.clear()

    def _run_in_rounds(self, stratum: Stratum) -> None:
        """pyDatalog's own tabling never returns from `path(X, Y) :- edge(X, Z), path(Z, Y)` on some cycles."""
        names = stratum.predicates
        later = [variant for rule in stratum.rules for variant in delta_rules(rule, names)]
        self._inventing, self._values = stratum if stratum.invents else None, 0
        found = {name: self._derived(name, "all", stratum.rules) for name in names}
        for rounds in count(1):
            added = {name: self._add(name, rows) for name, rows in found.items()}
            if not any(added.values()):
                break
            if stratum.invents:
                _refuse_endless(stratum, rounds, added.values())
            for name, rows in added.items():
                self._database.clear(delta(name), self._arity(name))
                self._database.add_facts(delta(name), rows)
            found = {name: self._derived(name, "later", later) for name in names}
        self._inventing = None

    def _derived(self, predicate: str, purpose: str, rules: Sequence[Rule]) -> list[Row]:
        """What the rules derive in one step. They stand under a name of their own, and are translated once."""
        name = f"{predicate}#{purpose}"
        if name not in self._translated:
            self._translated.add(name)
            for rule in rules:
                if rule.head.predicate == predicate:
                    self._translator.add_rule(self._searches.rewritten(rule), name)
        return self._ask(name, self._arity(predicate))

    def _ask(self, name: str, arity: int) -> list[Row]:
        if self._stopped:
            raise faults.interrupted()
        return self._database.ask(name, [None] * arity)

    def _add(self, predicate: str, rows: Iterable[Row]) -> list[Row]:
        known = self._rows.setdefault(predicate, set())
        new = [row for row in dict.fromkeys(rows) if row not in known]
        known.update(new)
        self._database.add_facts(predicate, new)
        return new

    def _arity(self, predicate: str) -> int:
        return len(self.plan.types[predicate])

    def _watch(self) -> None:
        if self._stopped:
            raise faults.interrupted()
        if (sys.getallocatedblocks() - self._blocks) * _BLOCK_BYTES > self.memory:
            raise faults.out_of_memory(self.plan, self.log.under_way[-1], self.memory)

    def _count_values(self, count: int) -> None:
        if self._stopped:
            raise faults.interrupted()
        self._values += count
        if count and not self._values % _VALUES_AT_ONCE:
            self._watch()
        if self._inventing and self._values > limits.DERIVATIONS_ON_PYDATALOG:
            raise faults.endless(self._inventing, faults.TOO_MANY_VALUES)


def _refuse_endless(stratum: Stratum, rounds: int, added: Iterable[list[Row]]) -> None:
    if rounds > limits.ROUNDS:
        raise faults.endless(stratum, faults.TOO_MANY_ROUNDS)
    texts = (value for rows in added for row in rows for value in row if isinstance(value, str))
    if any(len(text) > limits.TEXT_LENGTH for text in texts):
        raise faults.endless(stratum, faults.TOO_LONG_TEXT)
