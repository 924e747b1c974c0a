"""The rows of one predicate, looked up by some of their columns."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from logicmarc.facts.arrays import Numbers, to_numpy
from logicmarc.facts.batch import POSITION_BITS

Row = tuple[Any, ...]

_FEW_ROWS = 20_000
_ROWS_A_PIECE = 1_000


class Within(NamedTuple):
    """Any field of this record."""

    record: int


# For each column: a value, a frozenset of values, `Within`, or None for anything.
Pattern = tuple[Any, ...]


def fits(value: Any, wanted: Any) -> bool:
    if isinstance(wanted, Within):
        return bool(value >> POSITION_BITS == wanted.record)
    return wanted is None or (value in wanted if isinstance(wanted, frozenset) else value == wanted)


class Extension:
    """A large one stays in Arrow, and only the rows that are asked for become Python values."""

    def __init__(self, table: pa.Table, arity: int) -> None:
        self._table = table
        self._rows: list[Row] | None = None
        if len(table) <= _FEW_ROWS:
            self._rows = sorted(_tuples(table)) if arity else [()] * len(table)
        self._indexes: dict[tuple[int, ...], dict[Row, list[Row]]] = {}
        self._sorted: dict[int, tuple[Numbers, Numbers]] = {}

    def matching(self, pattern: Pattern) -> Iterator[Row]:
        """In the same order whichever engine derived them."""
        rows = self._from_arrow(pattern) if self._rows is None else self._from_index(self._rows, pattern)
        loose = [(n, wanted) for n, wanted in enumerate(pattern) if isinstance(wanted, Within | frozenset)]
        if not loose:
            return iter(rows)
        return (row for row in rows if all(fits(row[n], wanted) for n, wanted in loose))

    def _from_index(self, rows: list[Row], pattern: Pattern) -> Sequence[Row]:
        columns = tuple(n for n, wanted in enumerate(pattern) if isinstance(wanted, str | int))
        if columns not in self._indexes:
            index = self._indexes[columns] = {}
            for row in rows:
                index.setdefault(tuple(row[n] for n in columns), []).append(row)
        return self._indexes[columns].get(tuple(pattern[n] for n in columns), ())

    def _from_arrow(self, pattern: Pattern) -> Iterator[Row]:
        if not self._sorted and self._table.column(0).num_chunks > 1:
            self._table = self._table.combine_chunks()
        ranges = [
            self._between(n, wanted) for n, wanted in enumerate(pattern) if isinstance(wanted, int | Within)
        ]
        table = self._table.take(min(ranges, key=len)) if ranges else self._table
        for n, wanted in enumerate(pattern):
            if isinstance(wanted, str | int):
                table = table.filter(pc.equal(table.column(n), wanted))
            elif isinstance(wanted, frozenset):
                table = table.filter(pc.is_in(table.column(n), pa.array(wanted, table.column(n).type)))
        table = table.sort_by([(name, "ascending") for name in table.column_names])
        for start in range(0, len(table), _ROWS_A_PIECE):
            yield from _tuples(table.slice(start, _ROWS_A_PIECE))

    def _between(self, column: int, wanted: int | Within) -> Numbers:
        if column not in self._sorted:
            keys = to_numpy(self._table.column(column))
            order = np.argsort(keys, kind="stable")
            self._sorted[column] = keys[order], order
        keys, order = self._sorted[column]
        if isinstance(wanted, Within):
            low, high = wanted.record << POSITION_BITS, ((wanted.record + 1) << POSITION_BITS) - 1
        else:
            low = high = wanted
        return order[np.searchsorted(keys, low) : np.searchsorted(keys, high, "right")]


def _tuples(table: pa.Table) -> Iterator[Row]:
    return zip(*(column.to_pylist() for column in table.columns), strict=True)
