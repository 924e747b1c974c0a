"""A workspace that derives on columns what it can, and asks DuckDB for the rest.

DuckDB gets recursion, rules across records, and whatever passes a limit of the columns. It derives what these
read by itself, and is not even loaded until then.
"""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import pyarrow as pa

from logicmarc.analysis.locality import Stage
from logicmarc.analysis.plan import Plan
from logicmarc.analysis.strata import Stratum
from logicmarc.engines import faults
from logicmarc.engines.columns import limits
from logicmarc.engines.columns.column import Column, Texts, column_from, from_arrow, spread
from logicmarc.engines.columns.frame import START
from logicmarc.engines.columns.records import Records
from logicmarc.engines.columns.relation import EMPTY, Relation, union
from logicmarc.engines.columns.solver import Solver
from logicmarc.engines.columns.steps import Step, steps_of
from logicmarc.engines.workspace import ROWS_A_PIECE, Given, Workspace, schema_of, stated_rows
from logicmarc.facts.arrays import to_arrow
from logicmarc.facts.batch import Batch
from logicmarc.language import core
from logicmarc.language.builtins import FIELD, RECORD, RECORD_FACTS, TEXT, Type
from logicmarc.language.core import Atom, Const, OneOf, Value

# A predicate is derived when a rule first gets to it. Below this depth, Python's stack is spared.
_DEEPEST = 20
_NOT_FOR_COLUMNS = limits.TooLargeError, pa.ArrowException, RecursionError


class ColumnWorkspace:
    def __init__(self, plan: Plan, given: Given, threads: int) -> None:
        self.records: Records | None = None
        self._plan, self._given, self._types = plan, given, plan.types | RECORD_FACTS
        self._strata = {name: stratum for stratum in plan.strata for name in stratum.predicates}
        self._steps: dict[int, list[Step]] = {}
        self._lists: dict[tuple[Value, ...], Relation] = {}
        self._relations: dict[str, Relation] = {}
        self._left_to_database: set[str] = set()
        self._threads = threads
        self._database: Workspace | None = None
        self._batch: Batch | None = None
        self._database_has_batch = self._has_added_rows = self._stopped = False
        self._depth = 0

    def load(self, batch: Batch) -> None:
        self.unload()
        self._batch, self.records = batch, Records(batch) if len(batch) else None

    def unload(self) -> None:
        self._batch = self.records = None
        self._relations = {name: rows for name, rows in self._relations.items() if self._is_static(name)}
        self._left_to_database = set(filter(self._is_static, self._left_to_database))
        if self._database and self._database_has_batch:
            self._database_has_batch = False
            self._database.unload()

    def add(self, predicate: str, rows: pa.Table) -> None:
        self._has_added_rows = True
        self._loaded_database().add(predicate, rows)

    def derive(self, goals: Iterable[str]) -> None:
        self.require_running()
        if others := [goal for goal in goals if self._on_columns(goal) is None]:
            self._loaded_database().derive(others)

    def rows(self, predicate: str, order: Sequence[int] = ()) -> Iterator[pa.Table]:
        table = self._table(predicate, order)
        if table is None:
            database = self._loaded_database()
            database.derive([predicate])
            yield from database.rows(predicate, order)
        else:
            yield from (table.slice(start, ROWS_A_PIECE) for start in range(0, len(table), ROWS_A_PIECE))

    def interrupt(self) -> None:
        self._stopped = True
        if self._database:
            self._database.interrupt()

    def close(self) -> None:
        self._batch = self.records = None
        self._relations = {}
        if self._database:
            self._database.close()

    def require_running(self) -> None:
        if self._stopped:
            raise faults.interrupted()

    def relation(self, literal: Atom | OneOf) -> Relation:
        if isinstance(literal, OneOf):
            if literal.values not in self._lists:
                values = list(dict.fromkeys(literal.values))
                column = column_from(values, any(isinstance(value, str) for value in values))
                self._lists[literal.values] = Relation([column], len(values))
            return self._lists[literal.values]
        predicate = literal.predicate
        if predicate in RECORD_FACTS:
            return self.records.relation(literal) if self.records else EMPTY
        if predicate not in self._relations and self._on_columns(predicate) is None:
            self._relations[predicate] = self._from_database(predicate)
        return self._relations[predicate]

    def _is_static(self, predicate: str) -> bool:
        return self._plan.stages[predicate] is Stage.STATIC

    def _on_columns(self, predicate: str) -> Relation | None:
        if self._has_added_rows or predicate in self._left_to_database:
            return None
        if predicate not in self._relations:
            stratum = self._strata[predicate]
            if stratum.recursive or self._plan.stages[predicate] is Stage.GLOBAL:
                return None
            self._depth += 1
            try:
                if self._depth == _DEEPEST:
                    for earlier in self._plan.needed([predicate], self._relations)[:-1]:
                        self._on_columns(earlier.predicates[0])
                self._relations[predicate] = self._run(stratum)
            except _NOT_FOR_COLUMNS:
                self._left_to_database.add(predicate)
                return None
            finally:
                self._depth -= 1
        return self._relations[predicate]

    def _run(self, stratum: Stratum) -> Relation:
        (predicate,) = stratum.predicates
        parts: list[tuple[Sequence[Column], int]] = []
        if rows := stated_rows(self._plan, self._given, predicate):
            pairs = zip(zip(*rows, strict=True), self._types[predicate], strict=True)
            parts.append(([column_from(values, kind is TEXT) for values, kind in pairs], len(rows)))
        for rule in stratum.rules:
            if id(rule) not in self._steps:
                self._steps[id(rule)] = steps_of(rule.body, frozenset(), self._types)
            terms = rule.head.arguments
            found = Solver(self).solve(self._steps[id(rule)], START, core.names(terms))
            if found.size:
                head = [term.value if isinstance(term, Const) else found.columns[term.name] for term in terms]
                parts.append((head, found.size))
        return Relation(*union(parts)) if parts else EMPTY

    def _loaded_database(self) -> Workspace:
        if self._database is None:
            from logicmarc.engines.duck.workspace import DuckWorkspace

            self._database = DuckWorkspace(self._plan, self._given, self._threads)
        self.require_running()
        if self._batch is not None and not self._database_has_batch:
            self._database_has_batch = True
            self._database.load(self._batch)
        return self._database

    def _from_database(self, predicate: str) -> Relation:
        database = self._loaded_database()
        database.derive([predicate])
        pieces, size = [], 0
        for piece in database.rows(predicate):
            pieces.append(piece)
            size += len(piece)
            limits.require(size <= limits.ROWS)
        if not pieces:
            return EMPTY
        columns = list(map(from_arrow, pa.concat_tables(pieces).columns))
        for number, kind in enumerate(self._types[predicate]):
            if self.records and kind in (RECORD, FIELD):
                columns[number] = self.records.numbers(np.asarray(columns[number]), kind)
        return Relation(columns, size)

    def _table(self, predicate: str, order: Sequence[int]) -> pa.Table | None:
        relation, types = self._on_columns(predicate), self._types[predicate]
        if relation is None or not relation.size:
            return None if relation is None else _NO_ROWS
        try:
            columns = [
                self._for_output(relation.column(n), relation.size, kind) for n, kind in enumerate(types)
            ]
        except _NOT_FOR_COLUMNS:
            return None
        table = pa.Table.from_arrays(columns or [to_arrow(np.zeros(1), pa.int64())], schema=schema_of(types))
        return table.sort_by([(f"c{n}", "ascending") for n in order]) if order and len(table) > 1 else table

    def _for_output(self, column: Column, size: int, kind: Type) -> pa.Array:
        values = spread(column, size)
        if isinstance(values, Texts):
            return values.own_pool().array
        if self.records and kind in (RECORD, FIELD):
            values = self.records.keys(values, kind)
        return to_arrow(values, pa.int64())


_NO_ROWS = pa.Table.from_arrays([], [])
