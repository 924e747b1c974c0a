"""Finds the rows that are alike."""

from collections.abc import Sequence

import numpy as np

from logicmarc.engines.columns.column import Column, Texts, Varying
from logicmarc.facts.arrays import Numbers
from logicmarc.language.core import Value

WIDEST_KEY = 2**62


def groups(columns: Sequence[Column], size: int) -> tuple[Numbers, Numbers]:
    """The number of each row's group, and one row of each group. There must be rows."""
    keys, span = np.zeros(size, np.int64), 1
    for column in columns:
        if isinstance(column, Value):
            continue
        digits, base = _digits(column)
        if span * base > WIDEST_KEY:
            keys, rows = _numbered(keys, span)
            span = len(rows)
        keys, span = keys * base + digits if span > 1 else digits, span * base
    return _numbered(keys, span)


def distinct(columns: Sequence[Column], size: int) -> Numbers | None:
    """One of each kind of row, or None where all differ."""
    varying = [column for column in columns if not isinstance(column, Value)]
    if size < 2 or any(not isinstance(column, Texts) and is_rising(column) for column in varying):
        return None
    numbers, rows = groups([column for column in varying if is_cheap(column)], size)
    costly = [column for column in varying if not is_cheap(column)]
    if not costly or len(rows) == size:
        return rows
    # Texts are compared only in the rows that nothing else tells apart.
    is_shared = np.bincount(numbers) > 1
    tied = np.flatnonzero(is_shared.take(numbers))
    _, chosen = groups([column.take(tied) for column in (numbers, *costly)], len(tied))
    rows = np.concatenate([rows[~is_shared], tied.take(chosen)])
    return rows.take(np.argsort(numbers.take(rows), kind="stable"))


def is_cheap(column: Column) -> bool:
    """Whether equal values can be told without reading texts, and are few enough to make a good key."""
    return not isinstance(column, Texts) or (column.pool.distinct and not column.pool.root)


def is_rising(numbers: Numbers) -> bool:
    return bool((numbers[1:] > numbers[:-1]).all())


def run_starts(numbers: Numbers) -> Numbers:
    """Whether each number differs from the one before it."""
    starts = np.ones(len(numbers), bool)
    np.not_equal(numbers[1:], numbers[:-1], out=starts[1:])
    return starts


def _digits(column: Varying) -> tuple[Numbers, int]:
    if isinstance(column, Texts):
        column = column if column.pool.distinct else column.encoded()
        return column.at, column.pool.size
    low, high = int(column.min()), int(column.max())
    if high - low < 2**32:
        return column - low, high - low + 1
    values, digits = np.unique(column, return_inverse=True)
    return digits, len(values)


def _numbered(keys: Numbers, span: int) -> tuple[Numbers, Numbers]:
    if (keys[1:] >= keys[:-1]).all():
        starts = run_starts(keys)
        return starts.cumsum() - 1, starts.nonzero()[0]
    if span <= 8 * len(keys) < 2**31:
        table = np.full(span, -1, np.int32)
        table[keys] = np.arange(len(keys), dtype=np.int32)
        used = (table >= 0).nonzero()[0]
        rows = table.take(used).astype(np.int64)
        table[used] = np.arange(len(used), dtype=np.int32)
        return table.take(keys).astype(np.int64), rows
    order = np.argsort(keys, kind="stable")  # fast, as rows mostly come in the order of their records
    starts = run_starts(keys.take(order))
    numbers = np.empty(len(keys), np.int64)
    numbers[order] = np.cumsum(starts) - 1
    return numbers, order[starts]
