"""Evaluates strata with SQL. A database supplies the few operations on tables that this needs."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import pyarrow as pa

from logicmarc.analysis.locality import Stage
from logicmarc.analysis.plan import Plan
from logicmarc.analysis.strata import Stratum
from logicmarc.engines import faults
from logicmarc.engines.log import Log
from logicmarc.engines.searches import Searches
from logicmarc.engines.seminaive import delta, delta_rules
from logicmarc.engines.sql.access import Scan, scan_of
from logicmarc.engines.sql.conditions import with_calls, with_checks
from logicmarc.engines.sql.prune import prune
from logicmarc.engines.sql.select import select_rules
from logicmarc.engines.workspace import MEMORY_BYTES, Given, stated_rows, table_of
from logicmarc.language import core, limits
from logicmarc.language.builtins import RECORD_FACTS, TEXT
from logicmarc.language.core import Apply, Atom, Rule, Value
from logicmarc.language.source import Span
from logicmarc.wording import Phrase


class Table(NamedTuple):
    name: str  # anything that can follow FROM
    size: int


EMPTY = Table("", 0)
_FEW_PHRASES = 50  # are tried one by one sooner than a search is handed to Python


class SqlOverflowError(Exception):
    """A statement failed on a number past 64 bits."""


class SqlWorkspace(ABC):
    def __init__(self, plan: Plan, given: Given, memory: int = MEMORY_BYTES, log: Log | None = None) -> None:
        self.plan, self.memory, self.log = plan, memory, log or Log()
        self._overflowed: set[str] = set()  # the predicates whose arithmetic has overflowed
        self.relations: dict[str, Table] = {}  # the predicates that are complete, and those under way
        self._given = given
        self._searches = Searches(plan, self.static_rows, _FEW_PHRASES)

    @abstractmethod
    def create(self, select: str, span: Span) -> Table:
        """Stores a query's rows as a new table. `span` is blamed for a limit that is passed."""

    @abstractmethod
    def store(self, rows: pa.Table) -> Table: ...

    @abstractmethod
    def append(self, table: Table, more: Table) -> Table: ...

    @abstractmethod
    def discard(self, table: Table) -> None: ...

    @abstractmethod
    def has_rows(self, scan: Scan) -> bool:
        """False only where it is certain that there are none."""

    @abstractmethod
    def scan(self, scan: Scan) -> str:
        """A table with at least these rows."""

    @abstractmethod
    def callable(self, call: Apply) -> Apply:
        """With a registered function for whatever the database cannot compute itself."""

    @abstractmethod
    def static_rows(self, predicate: str) -> list[tuple[Value, ...]]: ...

    def put(self, predicate: str, rows: pa.Table) -> None:
        """Takes these as the predicate's rows. Its own rules are then not run here."""
        self.relations[predicate] = self.store(rows) if rows.num_rows else EMPTY

    def derive(self, goals: Iterable[str]) -> None:
        wanted = set(goals)
        while overflowed := self._derived_up_to_overflow(wanted):
            if self._overflowed.issuperset(overflowed.predicates):
                raise faults.database_failed(
                    "SQL", Phrase("a number is out of range"), overflowed.rules[0].head.span
                )
            self._overflowed.update(overflowed.predicates)
            self.log.overflows.add(overflowed.predicates[0])
            self.abandon(overflowed)

    def abandon(self, stratum: Stratum) -> None:
        """Forgets a stratum whose statement has failed."""
        for name in (*stratum.predicates, *map(delta, stratum.predicates)):
            self._replace(name, None)

    def _derived_up_to_overflow(self, wanted: set[str]) -> Stratum | None:
        strata = self._worth_running(self.plan.needed(wanted, self.relations), wanted)
        # The static ones first, so that a database can keep them apart from a batch's tables.
        for stratum in sorted(strata, key=lambda stratum: not self.is_static(stratum)):
            try:
                with self.log.deriving(stratum.predicates[0]):
                    self.run_stratum(stratum)
            except SqlOverflowError:
                return stratum
            for name in stratum.predicates:
                self.log.derived(name, self.relations[name].size, self.is_static(stratum))
        return None

    def is_static(self, stratum: Stratum) -> bool:
        return self.plan.stages[stratum.predicates[0]] is Stage.STATIC

    def run_stratum(self, stratum: Stratum) -> None:
        for predicate in stratum.predicates:
            self.relations[predicate] = self._facts(predicate)
        if stratum.recursive:
            self._run_recursion(stratum)
        elif rules := self._live(stratum.rules):
            predicate = stratum.predicates[0]
            facts = self.relations[predicate]
            rows = f"SELECT DISTINCT * FROM ({self._select(rules)}) AS derived"
            rows += f" UNION SELECT * FROM {facts.name}" if facts.size else ""
            self._replace(predicate, self.create(rows, rules[0].head.span))

    def _worth_running(self, strata: list[Stratum], wanted: set[str]) -> list[Stratum]:
        """Leaves out what only dead clauses read, judging by which tags are there at all."""
        possible = {name for name, table in self.relations.items() if table.size}
        reads: list[set[str]] = []

        def is_empty(atom: Atom) -> bool:
            return self._is_empty(atom) if atom.predicate in RECORD_FACTS else atom.predicate not in possible

        for stratum in strata:
            possible.update(name for name in stratum.predicates if stratum.recursive or self._has_facts(name))
            live = [body for rule in stratum.rules if (body := prune(rule.body, is_empty)) is not None]
            possible.update(stratum.predicates if live else ())
            reads.append({atom.predicate for body in live for atom in core.atoms(body)})
        needed, chosen = set(wanted), []
        for stratum, used in zip(reversed(strata), reversed(reads), strict=True):
            if not needed.isdisjoint(stratum.predicates):
                needed |= used
                chosen.append(stratum)
        return chosen[::-1]

    def _run_recursion(self, stratum: Stratum) -> None:
        names = stratum.predicates
        later = [variant for rule in stratum.rules for variant in delta_rules(rule, names)]
        rules, rounds = stratum.rules, 0
        while True:
            found = {name: self._new_rows(stratum, name, rules) for name in names}
            for name, new in found.items():
                self._replace(delta(name), new)
                if new.size and self.relations[name].size:
                    self.relations[name] = self.append(self.relations[name], new)
                elif new.size:
                    self._replace(name, self.create(f"SELECT * FROM {new.name}", stratum.rules[0].span))
            if not any(new.size for new in found.values()):
                break
            rules, rounds = tuple(later), rounds + 1
            if stratum.invents and rounds > limits.ROUNDS:
                raise faults.endless(stratum, faults.TOO_MANY_ROUNDS)
        for name in names:
            self._replace(delta(name), None)

    def _new_rows(self, stratum: Stratum, predicate: str, rules: Sequence[Rule]) -> Table:
        live = self._live(rule for rule in rules if rule.head.predicate == predicate)
        if not live:
            return EMPTY
        known, span = self.relations[predicate], live[0].head.span
        derived = f"({self._select(live)}) AS derived"
        bounded = self._bounded(stratum, predicate, derived, span) if stratum.invents else None
        select = f"SELECT DISTINCT * FROM {f'{bounded.name} AS derived' if bounded else derived}"
        if known.size:
            columns = range(max(1, len(self.plan.types[predicate])))
            same = " AND ".join(f"known.c{index} = derived.c{index}" for index in columns)
            select += f" ANTI JOIN {known.name} AS known ON {same}"
        new = self.create(select, span)
        if bounded:
            self.discard(bounded)
        return new

    def _bounded(self, stratum: Stratum, predicate: str, derived: str, span: Span) -> Table:
        """One round of a recursion that invents values, cut off before it can fill the memory."""
        room = limits.DERIVATIONS - self.relations[predicate].size
        rows = self.create(f"SELECT * FROM {derived} LIMIT {max(0, room) + 1}", span)
        if rows.size > room:
            raise faults.endless(stratum, faults.TOO_MANY_FACTS)
        texts = [f"length(c{index})" for index, kind in enumerate(self.plan.types[predicate]) if kind is TEXT]
        if texts:
            too_long = " OR ".join(f"{text} > {limits.TEXT_LENGTH}" for text in texts)
            long = self.create(f"SELECT 0 AS c0 FROM {rows.name} WHERE {too_long} LIMIT 1", span)
            if long.size:
                raise faults.endless(stratum, faults.TOO_LONG_TEXT)
            self.discard(long)
        return rows

    def _replace(self, predicate: str, table: Table | None) -> None:
        old = self.relations.pop(predicate, EMPTY)
        if old.name:
            self.discard(old)
        if table is not None:
            self.relations[predicate] = table

    def _has_facts(self, predicate: str) -> bool:
        return bool(self.plan.program.facts.get(predicate) or self._given.get(predicate))

    def _facts(self, predicate: str) -> Table:
        rows = stated_rows(self.plan, self._given, predicate)
        return self.store(table_of(dict.fromkeys(rows), self.plan.types[predicate])) if rows else EMPTY

    def _is_empty(self, atom: Atom) -> bool:
        if atom.predicate in RECORD_FACTS:
            return not self.has_rows(scan_of(atom))
        return not self.relations.get(atom.predicate, EMPTY).size

    def _live(self, rules: Iterable[Rule]) -> list[Rule]:
        pruned = ((rule, prune(rule.body, self._is_empty)) for rule in rules)
        return [replace(rule, body=body) for rule, body in pruned if body is not None]

    def _select(self, rules: Sequence[Rule]) -> str:
        quiet = rules[0].head.predicate in self._overflowed

        def prepared(rule: Rule) -> Rule:
            body = self._searches.rewritten(rule).body
            return replace(rule, body=with_calls(body, lambda c: self.callable(with_checks(c, not quiet))))

        def table_of(key: Scan | str) -> str:
            return self.scan(key) if isinstance(key, Scan) else self.relations[key].name

        return select_rules(list(map(prepared, rules)), table_of, quiet)
