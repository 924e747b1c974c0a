"""count, sum, min, max and join, for many groups at once."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from logicmarc.engines.builtins import aggregate
from logicmarc.engines.columns import limits
from logicmarc.engines.columns.column import Column, Texts, Varying, listed, spread, texts_of
from logicmarc.facts.arrays import Numbers
from logicmarc.language.core import Aggregate
from logicmarc.language.limits import INTEGERS


def aggregated(literal: Aggregate, numbers: Numbers, terms: Sequence[Column], count: int) -> Varying:
    """A value for each of `count` groups, from distinct rows and the number of each row's group.

    The min, max or join of an empty group is some value, to be left out.
    """
    if literal.kind == "count":
        return np.bincount(numbers, minlength=count)
    first = spread(terms[0], len(numbers))
    if isinstance(first, Texts):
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
