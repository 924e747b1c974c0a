"""The valuations for which part of a body holds: a row for each, and a column for each variable."""

from collections.abc import Collection, Mapping

import numpy as np

from logicmarc.engines.columns import limits
from logicmarc.engines.columns.column import Column, Varying, widened
from logicmarc.facts.arrays import Numbers
from logicmarc.language.core import Value

_DEEPEST = 4  # selections that wait, each holding its rows


class Selection:
    """Some rows of the rows that an earlier selection has chosen."""

    __slots__ = ("_before", "_rows", "depth")

    def __init__(self, rows: Numbers, before: "Selection | None" = None) -> None:
        self._rows, self._before = rows, before
        self.depth: int = before.depth + 1 if before else 0
        if self.depth > _DEEPEST:
            self.rows()

    def rows(self) -> Numbers:
        while self._before:  # from the last, which is mostly the shortest
            self._rows, self._before = self._before._rows.take(self._rows), self._before._before
        self.depth = 0
        return self._rows


class Deferred:
    """A column that is copied only when it is read. Most rows are gone by then, and many columns never are."""

    __slots__ = ("column", "selection")

    def __init__(self, column: Varying | range, selection: Selection | None) -> None:
        """A range from 0 numbers the rows."""
        self.column, self.selection = column, selection

    def read(self) -> Varying:
        column, rows = self.column, self.selection.rows() if self.selection else None
        if isinstance(column, range):
            column = np.arange(len(column)) if rows is None else rows
        elif rows is not None:
            column = column.take(rows)
        self.column, self.selection = widened(column), None
        return self.column


class Frame:
    """Rows may repeat. Without rows, it may lack columns."""

    __slots__ = ("columns", "size")

    def __init__(self, columns: dict[str, Column | Deferred], size: int) -> None:
        self.columns, self.size = columns, size

    def __getitem__(self, name: str) -> Column:
        column = self.columns[name]
        return column.read() if isinstance(column, Deferred) else column

    def only(self, names: Collection[str]) -> "Frame":
        return Frame({name: column for name, column in self.columns.items() if name in names}, self.size)

    def take(self, rows: Numbers) -> "Frame":
        limits.require(len(rows) * len(self.columns) <= limits.CELLS)
        selections: dict[Selection | None, Selection] = {}
        columns = dict(self.columns)
        for name, column in columns.items():
            if not isinstance(column, Value):
                base, before = (
                    (column.column, column.selection) if isinstance(column, Deferred) else (column, None)
                )
                if before not in selections:
                    selections[before] = Selection(rows, before)
                columns[name] = Deferred(base, selections[before])
        return Frame(columns, len(rows))

    def where(self, kept: Numbers) -> "Frame":
        return self if kept.all() else self.take(kept.nonzero()[0])

    def plus(self, columns: Mapping[str, Column | Deferred]) -> "Frame":
        return Frame({**self.columns, **columns}, self.size)


START, NOTHING = Frame({}, 1), Frame({}, 0)
