"""Finds a relation's rows by the values of some of its columns."""

from collections.abc import Sequence

import numpy as np

from logicmarc.engines.columns import limits
from logicmarc.engines.columns.column import Pool, Texts, Varying
from logicmarc.engines.columns.grouping import WIDEST_KEY, is_rising, run_starts
from logicmarc.facts.arrays import Numbers, ranges

# A table with a cell for each key is filled this many times faster than a key is searched for.
_CELLS_A_SEARCH = 50
_CELLS_KEPT = 8  # for each key; an emptier table is made again, to save memory
_MOST_CELLS = 4_000_000
_NEAR = range(-(2**31), 2**31)  # where a difference that wraps round cannot land among the keys


class Index:
    """A row's key has a digit for each column; a value that the column lacks gets a digit that no row has."""

    def __init__(self, columns: Sequence[Varying]) -> None:
        columns = [column.encoded() if isinstance(column, Texts) else column for column in columns]
        self._domains = list(map(_domain, columns))
        self._span = 1
        for domain in self._domains:
            self._span *= _base(domain)
        limits.require(self._span < WIDEST_KEY)
        keys = self._keys_of(columns)
        self._order = self._bounds = None
        if not is_rising(keys):
            if (keys[1:] < keys[:-1]).any():
                self._order = np.argsort(keys, kind="stable")
                keys = keys.take(self._order)
            firsts = np.flatnonzero(run_starts(keys))
            if len(firsts) < len(keys):
                self._bounds, keys = np.append(firsts, len(keys)), keys.take(firsts)
        self._keys = keys
        self._table: Numbers | None = None

    def __len__(self) -> int:
        return len(self._keys)

    def holds(self, columns: Sequence[Varying]) -> Numbers:
        return self._find(columns) >= 0

    def pairs(self, columns: Sequence[Varying], most: int) -> tuple[Numbers, Numbers] | None:
        """The rows of these columns, in order, and the relation's rows that match them; unless they are too many."""
        found = self._find(columns)
        own = np.flatnonzero(found >= 0)
        rows = found.take(own).astype(np.int64, copy=False)
        if self._bounds is not None:
            starts = self._bounds.take(rows)
            counts = self._bounds[1:].take(rows) - starts
            if counts.sum() > min(most, limits.ROWS):
                return None
            own, rows = own.repeat(counts), ranges(starts, counts)
        return own, rows if self._order is None else self._order.take(rows)

    def _find(self, columns: Sequence[Varying]) -> Numbers:
        """The number of each row's key, or -1."""
        first, domain, table = columns[0], self._domains[0], self._table
        if (
            len(columns) == 1
            and isinstance(domain, range)
            and not isinstance(first, Texts)
            and domain.start in _NEAR
        ):
            wanted = first - domain.start  # one that lies outside is clipped below, or simply not found
        else:
            wanted = self._keys_of(columns)
        if table is None and self._span <= min(_CELLS_A_SEARCH * len(wanted), _MOST_CELLS):
            table = np.full(self._span, -1, np.int32)
            table[self._keys] = np.arange(len(self._keys), dtype=np.int32)
            self._table = table if self._span <= _CELLS_KEPT * len(self._keys) else None
        if table is not None:
            return table.take(wanted, mode="clip")
        found = self._keys.searchsorted(wanted)
        return np.where(self._keys.take(found, mode="clip") == wanted, found, -1)

    def _keys_of(self, columns: Sequence[Varying]) -> Numbers:
        keys = _digits(columns[0], self._domains[0])
        for column, domain in zip(columns[1:], self._domains[1:], strict=True):
            keys *= _base(domain)
            keys += _digits(column, domain)
        return keys


def expanded(own: Numbers, starts: Numbers, counts: Numbers) -> tuple[Numbers, Numbers]:
    """Each of `own` beside each number of its range."""
    limits.require(counts.sum() <= limits.ROWS)
    return own.repeat(counts), ranges(starts, counts)


def _domain(column: Varying) -> Pool | range:
    if isinstance(column, Texts):
        return column.pool
    domain = range(int(column.min()) - 1, int(column.max()) + 2)
    limits.require(domain.start > -WIDEST_KEY and domain.stop < WIDEST_KEY)
    return domain


def _base(domain: Pool | range) -> int:
    return domain.size + 1 if isinstance(domain, Pool) else len(domain)


def _digits(column: Varying, domain: Pool | range) -> Numbers:
    if isinstance(column, Texts):
        assert isinstance(domain, Pool)
        return column.places_in(domain) + 1
    assert isinstance(domain, range)
    digits: Numbers = np.maximum(column, domain.start)
    np.minimum(digits, domain.stop - 1, out=digits)
    digits -= domain.start
    return digits
