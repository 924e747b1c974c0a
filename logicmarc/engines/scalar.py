"""Conditions and aggregates in Python, one value at a time."""

import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from logicmarc.engines import faults
from logicmarc.language import core, limits
from logicmarc.language.builtins import BUILTINS
from logicmarc.language.core import Aggregate, Const, Term, Value, Var
from logicmarc.language.refusal import RefusalError

COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def evaluate(term: Term, values: Mapping[str, Value]) -> Any:
    if isinstance(term, Var):
        return values[term.name]
    if isinstance(term, Const):
        return term.value
    try:
        result = BUILTINS[term.function].python(*(evaluate(argument, values) for argument in term.arguments))
    except RefusalError as refusal:
        raise refusal.at(term.span) from None
    if isinstance(result, int) and result not in limits.INTEGERS:
        raise faults.overflow(term.span)
    if isinstance(result, range) and result.stop - result.start > limits.RANGE_VALUES:
        raise faults.long_range(term.span)
    return result


def solutions(literal: core.Literal, values: dict[str, Value]) -> Iterator[dict[str, Value]]:
    """The valuations for which a comparison, test, list or many-valued built-in holds, given these variables."""
    variable: Term
    options: Sequence[Value]
    if isinstance(literal, core.Test):
        yield from [values] if evaluate(literal.condition, values) else []
        return
    if isinstance(literal, core.Compare):
        variable, other = literal.left, literal.right
        if isinstance(other, Var) and other.name not in values:
            variable, other = other, variable
        found = evaluate(other, values)
        if not isinstance(variable, Var) or variable.name in values:
            left = evaluate(variable, values)
            yield from (
                [values] if None not in (left, found) and COMPARISONS[literal.operator](left, found) else []
            )
            return
        options = [] if found is None else [found]
    else:
        assert isinstance(literal, core.OneOf | core.Generate)
        variable = literal.variable
        options = literal.values if isinstance(literal, core.OneOf) else evaluate(literal.source, values)
    if variable.name not in values:
        yield from (values | {variable.name: option} for option in dict.fromkeys(options))
    elif values[variable.name] in options:
        yield values


def aggregate(literal: Aggregate, tuples: Sequence[tuple[Any, ...]]) -> Value | None:
    """`tuples` are the different values of the aggregate's terms."""
    if literal.kind == "count":
        return len(tuples)
    if literal.kind == "sum":
        total: int = sum(row[0] for row in tuples)
        if total not in limits.INTEGERS:
            raise faults.overflow(literal.span)
        return total
    if not tuples:
        return None
    if literal.kind == "join":
        return literal.separator.join(row[0] for row in sorted(tuples, key=lambda row: (row[1:], row[0])))
    extreme: Value = (min if literal.kind == "min" else max)(row[0] for row in tuples)
    return extreme
