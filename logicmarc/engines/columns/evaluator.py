"""Runs the rules of one predicate on columns, and takes relations from Arrow and back."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
import pyarrow as pa

from logicmarc.analysis.plan import Plan
from logicmarc.analysis.strata import Stratum
from logicmarc.engines.columns import limits
from logicmarc.engines.columns.column import Column, Texts, column_from, from_arrow, listed, spread
from logicmarc.engines.columns.frame import START
from logicmarc.engines.columns.records import Records
from logicmarc.engines.columns.relation import EMPTY, Relation, union
from logicmarc.engines.columns.solver import Solver
from logicmarc.engines.columns.steps import Steps, steps_of
from logicmarc.engines.searches import Searches
from logicmarc.engines.workspace import Given, schema_of, stated_rows
from logicmarc.facts.arrays import to_arrow
from logicmarc.facts.batch import Batch
from logicmarc.language import core
from logicmarc.language.builtins import FIELD, RECORD, RECORD_FACTS, TEXT, Type
from logicmarc.language.core import Atom, Const, OneOf, Value
from logicmarc.language.refusal import RefusalError

# What any method may raise where the work is for a database.
NOT_FOR_COLUMNS = limits.TooLargeError, pa.ArrowException, RecursionError, RefusalError
_NO_ROWS = pa.Table.from_arrays([], [])


class Evaluator:
    def __init__(
        self,
        plan: Plan,
        given: Given,
        memory: int,
        derived: Callable[[str], Relation],
        require_running: Callable[[], None],
    ) -> None:
        """`derived` is asked for a predicate when a rule first gets to it."""
        self.records: Records | None = None
        self.require_running = require_running
        self._plan, self._given, self._types = plan, given, plan.types | RECORD_FACTS
        self._derived, self._memory = derived, memory
        self._held = 0  # bytes, in the relations of this batch
        self._pools: set[int] = set()
        self._searches = Searches(plan, self._rows)
        self._steps: dict[int, Steps] = {}
        self._lists: dict[tuple[Value, ...], Relation] = {}

    def load(self, batch: Batch | None) -> None:
        self.records = Records(batch) if batch else None
        self._held, self._pools = 0, set()

    def relation(self, literal: Atom | OneOf) -> Relation:
        if isinstance(literal, OneOf):
            if literal.values not in self._lists:
                values = list(dict.fromkeys(literal.values))
                column = column_from(values, any(isinstance(value, str) for value in values))
                self._lists[literal.values] = Relation([column], len(values))
            return self._lists[literal.values]
        if literal.predicate in RECORD_FACTS:
            return self.records.relation(literal) if self.records else EMPTY
        return self._derived(literal.predicate)

    def run(self, stratum: Stratum) -> Relation:
        (predicate,) = stratum.predicates
        limits.RUNNING.set(self.require_running)
        parts: list[tuple[Sequence[Column], int]] = []
        if rows := stated_rows(self._plan, self._given, predicate):
            pairs = zip(zip(*rows, strict=True), self._types[predicate], strict=True)
            parts.append(([column_from(values, kind is TEXT) for values, kind in pairs], len(rows)))
        for rule in stratum.rules:
            if id(rule) not in self._steps:
                # Most rules lack facts on a few records, and need then not be prepared.
                if self._lacks_facts(rule):
                    continue
                self._steps[id(rule)] = steps_of(self._searches.rewritten(rule).body, self._types)
            terms = rule.head.arguments
            found = Solver(self).solve(self._steps[id(rule)], START, core.names(terms))
            if found.size:
                head = [term.value if isinstance(term, Const) else found[term.name] for term in terms]
                parts.append((head, found.size))
        if self.records:
            self.records.next_round()
        return self._kept(*union(parts)) if parts else EMPTY

    def _lacks_facts(self, rule: core.Rule) -> bool:
        atoms = [literal for literal in rule.body if isinstance(literal, Atom)]
        atoms.sort(key=lambda atom: atom.predicate not in RECORD_FACTS)
        return not all(self.relation(atom).size for atom in atoms)

    def from_arrow(self, predicate: str, tables: Iterable[pa.Table]) -> Relation:
        pieces, size = [], 0
        for piece in tables:
            pieces.append(piece)
            size += len(piece)
            limits.require(size <= limits.ROWS)
        if not pieces:
            return EMPTY
        columns = list(map(from_arrow, pa.concat_tables(pieces).columns))
        for number, kind in enumerate(self._types[predicate]):
            if self.records and kind in (RECORD, FIELD):
                columns[number] = self.records.numbers(np.asarray(columns[number]), kind)
        return self._kept(columns, size)

    def to_arrow(self, predicate: str, relation: Relation, order: Sequence[int]) -> pa.Table:
        if not relation.size:
            return _NO_ROWS
        types = self._types[predicate]
        columns = [self._for_output(relation.column(n), relation.size, kind) for n, kind in enumerate(types)]
        table = pa.Table.from_arrays(columns or [to_arrow(np.zeros(1), pa.int64())], schema=schema_of(types))
        return table.sort_by([(f"c{n}", "ascending") for n in order]) if order and len(table) > 1 else table

    def _kept(self, columns: Sequence[Column], size: int) -> Relation:
        """Relations may take a third of the memory, since their indexes and the step under way take more."""
        pools = {id(column.pool): column.pool for column in columns if isinstance(column, Texts)}
        more = 8 * size * len(columns) + sum(
            pool.bytes for key, pool in pools.items() if key not in self._pools
        )
        limits.require(self._held + more <= self._memory // 3)
        self._held += more
        self._pools.update(pools)
        return Relation(columns, size)

    def _for_output(self, column: Column, size: int, kind: Type) -> pa.Array:
        values = spread(column, size)
        if isinstance(values, Texts):
            return values.own_pool().array
        if self.records and kind in (RECORD, FIELD):
            values = self.records.keys(values, kind)
        return to_arrow(values, pa.int64())

    def _rows(self, predicate: str) -> Iterable[tuple[Value, ...]]:
        relation = self._derived(predicate)
        numbers = range(len(self._types[predicate]) if relation.size else 0)
        return zip(*(listed(relation.column(number), relation.size) for number in numbers), strict=True)
