"""What every engine provides: a place that holds relations and derives more of them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Protocol

import pyarrow as pa

from logicmarc.analysis.locality import Stage
from logicmarc.analysis.plan import Plan
from logicmarc.engines import faults
from logicmarc.engines.log import Log
from logicmarc.facts.arrays import table_from
from logicmarc.facts.batch import Batch
from logicmarc.language.builtins import TEXT, Type
from logicmarc.language.core import Value

# The rows of parameters and supplied tables, by predicate.
Given = Mapping[str, Sequence[tuple[Value, ...]]]
Rows = dict[str, pa.Table]  # by predicate; empty ones are left out
ROWS_A_PIECE = 100_000
MEMORY_BYTES = 1_000_000_000  # for each workspace, unless it is given another limit
_OBJECT_BYTES = 50


class Workspace(Protocol):
    """Used by one thread at a time. Static predicates are derived once, when first needed."""

    plan: Plan
    memory: int
    log: Log

    def load(self, batch: Batch) -> None:
        """Take these records in place of the last ones."""

    def unload(self) -> None:
        """Let go of the records, and of what was derived from them."""

    def add(self, predicate: str, rows: pa.Table) -> None:
        """Add rows that were derived elsewhere. The predicate's own rules are then not run here."""

    def derive(self, goals: Iterable[str]) -> None: ...

    def rows(self, predicate: str, order: Sequence[int] = ()) -> Iterator[pa.Table]:
        """A derived predicate in pieces, none of them empty, sorted by the columns with these numbers."""

    def interrupt(self) -> None:
        """Make the work under way fail soon. May be called from any thread."""

    def close(self) -> None: ...


def derived_rows(workspace: Workspace, goals: Sequence[str], order: Sequence[int] = ()) -> Rows:
    """All at once, and so within the memory limit. Those of a batch are about to become Python's objects."""
    workspace.derive(goals)
    pieces: dict[str, list[pa.Table]] = {}
    held = 0
    for goal in goals:
        is_local = workspace.plan.stages[goal] is Stage.LOCAL
        for piece in workspace.rows(goal, order):
            pieces.setdefault(goal, []).append(piece)
            held += piece.nbytes + is_local * len(piece) * piece.num_columns * _OBJECT_BYTES
            if held > workspace.memory:
                largest = max(pieces, key=lambda name: sum(table.nbytes for table in pieces[name]))
                raise faults.out_of_memory(workspace.plan, largest, workspace.memory)
    return {goal: pa.concat_tables(tables) for goal, tables in pieces.items()}


def stated_rows(plan: Plan, given: Given, predicate: str) -> list[tuple[Value, ...]]:
    """The predicate's facts in the program, and those that were given. They may repeat."""
    return [*plan.program.facts.get(predicate, ()), *given.get(predicate, ())]


def schema_of(types: Sequence[Type]) -> pa.Schema:
    """Columns are c0, c1 and so on. A table needs a column, so a predicate without arguments has one of zeros."""
    kinds = [pa.string() if kind is TEXT else pa.int64() for kind in types] or [pa.int64()]
    return pa.schema([(f"c{index}", kind) for index, kind in enumerate(kinds)])


def table_of(rows: Iterable[tuple[Value, ...]], types: Sequence[Type]) -> pa.Table:
    return table_from([row or (0,) for row in rows], schema_of(types))


def tuples_of(table: pa.Table, types: Sequence[Type]) -> list[tuple[Value, ...]]:
    if not types:
        return [()] * table.num_rows
    return list(zip(*(column.to_pylist() for column in table.columns), strict=True))
