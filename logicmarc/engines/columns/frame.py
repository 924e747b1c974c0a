"""The valuations for which part of a body holds: a row for each, and a column for each variable."""

from collections.abc import Collection

import numpy as np

from logicmarc.engines.columns import limits
from logicmarc.engines.columns.column import Column, taken
from logicmarc.facts.arrays import Numbers


class Frame:
    """Rows may repeat. Without rows, it may lack columns."""

    __slots__ = ("columns", "size")

    def __init__(self, columns: dict[str, Column], size: int) -> None:
        self.columns, self.size = columns, size

    def only(self, names: Collection[str]) -> "Frame":
        return Frame({name: column for name, column in self.columns.items() if name in names}, self.size)

    def take(self, rows: Numbers) -> "Frame":
        limits.require(len(rows) * len(self.columns) <= limits.CELLS)
        return Frame({name: taken(column, rows) for name, column in self.columns.items()}, len(rows))

    def where(self, kept: Numbers) -> "Frame":
        rows = np.flatnonzero(kept)
        return self if len(rows) == self.size else self.take(rows)

    def plus(self, columns: dict[str, Column]) -> "Frame":
        return Frame(self.columns | columns, self.size)


START, NOTHING = Frame({}, 1), Frame({}, 0)
