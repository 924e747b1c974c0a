"""A workspace that derives on columns what it can, and asks DuckDB for the rest.

DuckDB gets recursion, rules across records, and whatever passes a limit of the columns. It derives what these
read by itself, and is not even loaded until then.
"""

from collections.abc import Iterable, Iterator, Sequence

import pyarrow as pa

from logicmarc.analysis.locality import Stage
from logicmarc.analysis.plan import Plan
from logicmarc.engines import faults
from logicmarc.engines.columns.evaluator import NOT_FOR_COLUMNS, Evaluator
from logicmarc.engines.columns.relation import Relation
from logicmarc.engines.log import Log
from logicmarc.engines.workspace import MEMORY_BYTES, ROWS_A_PIECE, Given, Workspace
from logicmarc.facts.batch import Batch

# A predicate is derived when a rule first gets to it. Below this depth, Python's stack is spared.
_DEEPEST = 20


class HybridWorkspace:
    def __init__(self, plan: Plan, given: Given, threads: int, memory: int = MEMORY_BYTES) -> None:
        self.plan, self.memory, self.log, self._given = plan, memory, Log(), given
        self._strata = {name: stratum for stratum in plan.strata for name in stratum.predicates}
        self._columns = Evaluator(plan, given, memory, self._relation, self.require_running)
        self._relations: dict[str, Relation] = {}
        self._left_to_database: set[str] = set()
        self._spent: dict[tuple[str, ...], list[tuple[str, list[str]]]] = {}
        self._threads = threads
        self._database: Workspace | None = None
        self._batch: Batch | None = None
        self._database_has_batch = self._has_added_rows = self._stopped = False

    def load(self, batch: Batch) -> None:
        self.unload()
        self._batch = batch
        self._columns.load(batch)

    def unload(self) -> None:
        self._batch = None
        self._columns.load(None)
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
        others = []
        for goal, spent in self._with_spent(tuple(goals)):
            if self._on_columns(goal) is None:
                others.append(goal)
            for predicate in spent:
                self._relations.pop(predicate, None)
        if others:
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
        self._batch = None
        self._columns.load(None)
        self._relations = {}
        if self._database:
            self._database.close()

    def require_running(self) -> None:
        if self._stopped:
            raise faults.interrupted()

    def _relation(self, predicate: str) -> Relation:
        if predicate not in self._relations and self._on_columns(predicate) is None:
            database = self._loaded_database()
            database.derive([predicate])
            self._relations[predicate] = self._columns.from_arrow(predicate, database.rows(predicate))
        return self._relations[predicate]

    def _with_spent(self, goals: tuple[str, ...]) -> list[tuple[str, list[str]]]:
        """Each goal, and the predicates of a batch that no later goal reads."""
        if goals not in self._spent:
            seen: set[str] = set()
            spent: dict[str, list[str]] = {goal: [] for goal in goals}
            for goal in reversed(goals):
                waiting = [goal]
                while waiting:
                    if (name := waiting.pop()) not in seen and not self._is_static(name):
                        seen.add(name)
                        waiting += self._strata[name].reads & self._strata.keys()
                        spent[goal] += [name] * (name not in spent)
            self._spent[goals] = list(spent.items())
        return self._spent[goals]

    def _is_static(self, predicate: str) -> bool:
        return self.plan.stages[predicate] is Stage.STATIC

    def _on_columns(self, predicate: str) -> Relation | None:
        if self._has_added_rows or predicate in self._left_to_database:
            return None
        if predicate not in self._relations:
            stratum = self._strata[predicate]
            if stratum.recursive or self.plan.stages[predicate] is Stage.GLOBAL:
                return None
            try:
                with self.log.deriving(predicate):
                    if len(self.log.under_way) == _DEEPEST:
                        for earlier in self.plan.needed([predicate], self._relations)[:-1]:
                            self._on_columns(earlier.predicates[0])
                    self._relations[predicate] = found = self._columns.run(stratum)
                self.log.derived(predicate, found.size, self._is_static(predicate))
            except NOT_FOR_COLUMNS:
                self._left_to_database.add(predicate)
                return None
        return self._relations[predicate]

    def _loaded_database(self) -> Workspace:
        if self._database is None:
            from logicmarc.engines.duck.workspace import DuckWorkspace

            self._database = DuckWorkspace(self.plan, self._given, self._threads, self.memory, self.log)
        self.require_running()
        if self._batch is not None and not self._database_has_batch:
            self._database_has_batch = True
            self._database.load(self._batch)
        return self._database

    def _table(self, predicate: str, order: Sequence[int]) -> pa.Table | None:
        relation = self._on_columns(predicate)
        try:
            return relation and self._columns.to_arrow(predicate, relation, order)
        except NOT_FOR_COLUMNS:
            return None
