"""count, sum, min, max and join, for many groups at once."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np
import pyarrow as pa

from logicmarc.engines.columns import limits
from logicmarc.engines.columns.column import (
    Column,
    Texts,
    Varying,
    from_arrow,
    listed,
    numbers_of,
    spread,
    texts_of,
)
from logicmarc.engines.columns.grouping import groups
from logicmarc.engines.scalar import aggregate
from logicmarc.facts.arrays import Numbers, kernels, offsets_of, scalar, to_arrow
from logicmarc.language.core import Aggregate, Value
from logicmarc.language.limits import INTEGERS


def aggregated(literal: Aggregate, numbers: Numbers, terms: Sequence[Column], count: int) -> Varying:
    """A value for each of `count` groups, from distinct rows and the number of each row's group.

    The min, max or join of an empty group is some value, to be left out.
    """
    if literal.kind == "count":
        return np.bincount(numbers, minlength=count)
    first = spread(terms[0], len(numbers))
    if isinstance(first, Texts):
        if literal.kind == "join" and len(numbers) > limits.FEW:
            keys = [numbers, *(_ranks(term) for term in terms[1:] if not isinstance(term, Value))]
            _, order = groups(keys, len(numbers))  # groups of numbers are numbered in their order
            if len(order) < len(numbers):
                _, order = groups([*keys, _ranks(first)], len(numbers))
            return _joined(first.take(order), np.bincount(numbers, minlength=count), literal.separator)
        if literal.kind in ("min", "max") and len(numbers) > limits.FEW:
            return first.take(_extreme_rows(first, numbers, count, literal.kind == "min"))
        limits.require(len(numbers) <= limits.PYTHON_CALLS)
        rows = sorted(zip(numbers.tolist(), *(listed(term, len(numbers)) for term in terms), strict=True))
        values = [""] * count
        for number, group in groupby(rows, lambda row: row[0]):
            values[number] = str(aggregate(literal, [row[1:] for row in group]))
        return texts_of(values)
    found = np.zeros(count, np.int64)
    if literal.kind == "sum":
        limits.require(max(-int(first.min()), int(first.max())) * len(first) in INTEGERS)
        np.add.at(found, numbers, first)
    else:
        found[numbers] = first
        (np.minimum if literal.kind == "min" else np.maximum).at(found, numbers, first)
    return found


def _extreme_rows(texts: Texts, numbers: Numbers, count: int, least: bool) -> Numbers:
    """For each group, the row of its least or greatest text. Most groups have one, which needs no sorting."""
    rows = np.zeros(count, np.int64)
    rows[numbers] = np.arange(len(numbers))
    rivals = np.flatnonzero(np.bincount(numbers).take(numbers) > 1)
    if len(rivals):
        order = rivals.take(np.argsort(_ranks(texts.take(rivals))))[:: 1 if least else -1]
        contested, firsts = np.unique(numbers.take(order), return_index=True)
        rows[contested] = order.take(firsts)
    return rows


def _ranks(column: Varying) -> Numbers:
    """Numbers that sort as the values do."""
    if not isinstance(column, Texts):
        return column
    texts = column.encoded()
    ranks = np.empty(texts.pool.size, np.int64)
    ranks[numbers_of(kernels().sort_indices(texts.pool.array))] = np.arange(texts.pool.size)
    return ranks.take(texts.narrow_at)


def _joined(texts: Texts, counts: Numbers, separator: str) -> Varying:
    lists = pa.ListArray.from_arrays(to_arrow(offsets_of(counts), pa.int32()), texts.own_pool().array)
    return from_arrow(kernels().binary_join(lists, scalar(separator)))
