"""Finds a relation's rows by the values of some of its columns."""

from collections.abc import Sequence
from math import prod

import numpy as np

from logicmarc.engines.columns import limits
from logicmarc.engines.columns.column import Pool, Texts, Varying
from logicmarc.engines.columns.grouping import WIDEST_KEY, is_rising, run_starts
from logicmarc.facts.arrays import Numbers, ranges

# A table with a cell for each key is filled this many times faster than a key is searched for.
_CELLS_A_SEARCH = 50
_CELLS_KEPT = 8  # for each key; an emptier table is made again, to save memory
_MARKS_A_SEARCH, _FEW_CELLS = 100, 100_000
_ROWS_A_CELL = 4
_MOST_CELLS = 4_000_000
_NEAR = range(-(2**31), 2**31)  # where a difference that wraps round cannot land among the keys


# The asking rows, or None where each is there once, and beside each a row that matches it.
Pairs = tuple[Numbers | None, Numbers]


class Slots:
    """Finds the fact of a field, where the field's number is its row."""

    def __init__(self, present: Numbers) -> None:
        self.present = present

    def pairs(self, fields: Numbers) -> Pairs:
        present = self.present.take(fields)
        if present.all():
            return None, fields
        own = present.nonzero()[0]
        return own, fields.take(own)


class Halves(Slots):
    """Finds the two indicators of a field, one in each half of the rows."""

    def pairs(self, fields: Numbers) -> Pairs:
        rows = fields.repeat(2)
        rows[1::2] += len(self.present) // 2
        own, rows = super().pairs(rows)
        return (np.arange(len(rows)) if own is None else own) >> 1, rows


class Runs:
    """Finds the subfields of a field, which lie together."""

    def __init__(self, starts: Numbers, places: Numbers) -> None:
        self._starts = starts
        # Whether no subfield before the last was left out in reading. Places rise, so then they add up to no more.
        counts = np.diff(starts).astype(np.int64)
        self.is_complete = bool(2 * places.sum(dtype=np.int64) == counts @ counts + len(places))

    def pairs(self, fields: Numbers, most: int) -> Pairs | None:
        starts = self._starts.take(fields)
        return _in_runs(None, starts, self._starts[1:].take(fields) - starts, most)

    def nth(self, fields: Numbers, places: Numbers | int) -> Pairs:
        """Counted from 1, where `is_complete`."""
        starts = self._starts.take(fields)
        before = np.clip(places, 0, 2**31) - 1
        rows = starts + before
        own = ((before >= 0) & (rows < self._starts[1:].take(fields))).nonzero()[0]
        return (None, rows) if len(own) == len(fields) else (own, rows.take(own))


def _in_runs(own: Numbers | None, starts: Numbers, counts: Numbers, most: int) -> Pairs | None:
    ends = np.cumsum(counts, dtype=np.int64)
    total = int(ends[-1]) if len(ends) else 0
    if total > min(most, limits.ROWS):
        return None
    if total == len(counts) and counts.all():
        return own, starts.astype(np.int64, copy=False)
    # Summing marks is several times faster than `repeat`, which copies each run by itself.
    runs = np.bincount(ends, minlength=total + 1)[:total].cumsum()
    ends -= counts
    rows = (starts - ends).take(runs)
    rows += np.arange(total)
    return runs if own is None else own.take(runs), rows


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
        self._marks: Numbers | None = None

    def __len__(self) -> int:
        return len(self._keys)

    def holds(self, columns: Sequence[Varying]) -> Numbers:
        texts = [column for column in columns if isinstance(column, Texts) and not column.pool.root]
        sizes = [column.pool.size for column in texts]
        if len(texts) == len(columns) and prod(sizes) * _ROWS_A_CELL < len(texts[0].narrow_at):
            # Tags and codes make few combinations, and each is looked up once.
            cells = np.indices(sizes).reshape(len(sizes), -1)
            held = self.holds([Texts(column.pool, at) for column, at in zip(texts, cells, strict=True)])
            return held.take(_cells_of(texts))
        if self._span > min(_MARKS_A_SEARCH * len(self._keys) + _FEW_CELLS, _MOST_CELLS):
            return self._find(columns) >= 0
        if self._marks is None:
            self._marks = np.zeros(self._span, bool)
            self._marks[self._keys] = True
        return self._marks.take(self._wanted(columns), mode="clip")

    def pairs(self, columns: Sequence[Varying], most: int) -> Pairs | None:
        """The rows of these columns, in order, and the relation's rows that match them; unless they are too many."""
        rows, own = self._find(columns), None
        if rows.min() < 0:
            own = (rows >= 0).nonzero()[0]
            rows = rows.take(own)
        rows = rows.astype(np.int64, copy=False)
        if self._bounds is not None:
            starts = self._bounds.take(rows)
            if (pairs := _in_runs(own, starts, self._bounds[1:].take(rows) - starts, most)) is None:
                return None
            own, rows = pairs
        return own, rows if self._order is None else self._order.take(rows)

    def _wanted(self, columns: Sequence[Varying]) -> Numbers:
        first, domain = columns[0], self._domains[0]
        if (
            len(columns) > 1
            or isinstance(domain, Pool)
            or isinstance(first, Texts)
            or domain.start not in _NEAR
        ):
            return self._keys_of(columns)
        return first - domain.start  # one that lies outside is clipped, or simply not found

    def _find(self, columns: Sequence[Varying]) -> Numbers:
        """The number of each row's key, or -1."""
        wanted, table = self._wanted(columns), self._table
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


def _cells_of(columns: Sequence[Texts]) -> Numbers:
    cells = columns[0].narrow_at
    for column in columns[1:]:
        cells = np.multiply(cells, column.pool.size, dtype=np.int64)
        cells += column.narrow_at
    return cells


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
