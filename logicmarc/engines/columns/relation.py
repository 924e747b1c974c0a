"""The facts of a predicate, as columns."""

from collections.abc import Callable, Mapping, Sequence

from logicmarc.engines.columns.column import Column, joined, spread, taken, widened
from logicmarc.engines.columns.frame import Deferred, Selection
from logicmarc.engines.columns.functions import holds
from logicmarc.engines.columns.grouping import distinct
from logicmarc.engines.columns.index import Index, Runs, Slots
from logicmarc.facts.arrays import Numbers
from logicmarc.language.core import Value

Constants = tuple[tuple[int, Value], ...]  # by the number of the column


class Relation:
    """A part of another relation shares its columns, and finds its own rows in them when they are needed."""

    def __init__(self, columns: Sequence[Column], size: int, by_field: Slots | Runs | None = None) -> None:
        self.size, self.by_field = size, by_field
        self.whole: Relation | None = None  # has more rows, and may be read by field in place of this one
        self._columns = columns
        self._find_rows: Callable[[], Numbers] | None = None
        self._rows: Numbers | None = None
        # None where all rows match: as its own part, a relation would outlive its batch in a cycle.
        self._parts: dict[Constants, Relation | None] = {}
        self._indexes: dict[tuple[int, ...], Index] = {}

    def part(self, size: int, rows: Callable[[], Numbers] | None) -> "Relation":
        """Without `rows`, all of them."""
        part = Relation(self._columns, size)
        part.whole, part._find_rows = self, rows
        return part

    def column(self, number: int, rows: Numbers | None = None) -> Column:
        column = self._columns[number]
        if isinstance(column, Value):
            return column
        rows = self._shared_rows(rows)
        return widened(column if rows is None else column.take(rows))

    def deferred(
        self, numbers: Mapping[str, int], rows: Numbers | None = None
    ) -> dict[str, Column | Deferred]:
        """These columns, by the names that a frame will know them by."""
        own = self._shared_rows(None)
        selection = None if own is None else Selection(own)
        selection = selection if rows is None else Selection(rows, selection)
        columns = {name: self._columns[number] for name, number in numbers.items()}
        return {name: c if isinstance(c, Value) else Deferred(c, selection) for name, c in columns.items()}

    def where(self, constants: Constants) -> "Relation":
        if not constants or not self.size:
            return self
        if constants not in self._parts:
            before, (number, value) = self.where(constants[:-1]), constants[-1]
            if before.size:
                kept = holds("=", [before.column(number), value], before.size)
                if not kept.all():
                    before = before._part(kept.nonzero()[0])
            self._parts[constants] = None if before is self else before
        return self._parts[constants] or self

    def has_index(self, numbers: tuple[int, ...]) -> bool:
        return numbers in self._indexes

    def index(self, numbers: tuple[int, ...]) -> Index:
        if numbers not in self._indexes:
            self._indexes[numbers] = Index([spread(self.column(number), self.size) for number in numbers])
        return self._indexes[numbers]

    def _part(self, rows: Numbers) -> "Relation":
        part = Relation(self._columns, len(rows))
        part._rows = self._shared_rows(rows)
        return part

    def _shared_rows(self, rows: Numbers | None) -> Numbers | None:
        if self._rows is None and self._find_rows:
            self._rows = self._find_rows()
        if self._rows is None:
            return rows
        return self._rows if rows is None else self._rows.take(rows)


EMPTY = Relation([], 0)


def union(parts: Sequence[tuple[Sequence[Column], int]]) -> tuple[list[Column], int]:
    """The different rows of several sets of columns, none of them empty, and how many they are."""
    sizes = [size for _, size in parts]
    columns = [joined(same, sizes) for same in zip(*(columns for columns, _ in parts), strict=True)]
    rows = distinct(columns, sum(sizes))
    return (columns, sum(sizes)) if rows is None else ([taken(c, rows) for c in columns], len(rows))
