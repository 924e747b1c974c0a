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


def _unheeded() -> None:
    pass


def evaluate(term: Term, values: Mapping[str, Value], overflowed: Callable[[], Any] = _unheeded) -> Any:
    """None where it has no value. `overflowed` is called where that is because a number passed 64 bits."""
    if isinstance(term, Var):
        return values[term.name]
    if isinstance(term, Const):
        return term.value
    arguments = [evaluate(argument, values, overflowed) for argument in term.arguments]
    try:
        result = None if None in arguments else BUILTINS[term.function].python(*arguments)
    except RefusalError as refusal:
        raise refusal.at(term.span) from None
    if isinstance(result, range) and result.stop - result.start > limits.RANGE_VALUES:
        raise faults.long_range(term.span)
    return overflowed() if isinstance(result, int) and result not in limits.INTEGERS else result


def solutions(
    literal: core.Literal, values: dict[str, Value], overflowed: Callable[[], Any] = _unheeded
) -> Iterator[dict[str, Value]]:
    """The valuations for which a comparison, test, list or many-valued built-in holds, given these variables."""
    variable: Term
    options: Sequence[Value]
    if isinstance(literal, core.Test):
        yield from [values] if evaluate(literal.condition, values, overflowed) else []
        return
    if isinstance(literal, core.Compare):
        variable, other = literal.left, literal.right
        if isinstance(other, Var) and other.name not in values:
            variable, other = other, variable
        found = evaluate(other, values, overflowed)
        if not isinstance(variable, Var) or variable.name in values:
            left = evaluate(variable, values, overflowed)
            yield from (
                [values] if None not in (left, found) and COMPARISONS[literal.operator](left, found) else []
            )
            return
        options = [] if found is None else [found]
    else:
        assert isinstance(literal, core.OneOf | core.Generate)
        variable = literal.variable
        options = (
            literal.values
            if isinstance(literal, core.OneOf)
            else evaluate(literal.source, values, overflowed) or ()
        )
    if variable.name not in values:
        yield from (values | {variable.name: option} for option in dict.fromkeys(options))
    elif values[variable.name] in options:
        yield values


def aggregate(
    literal: Aggregate, tuples: Sequence[tuple[Any, ...]], overflowed: Callable[[], Any] = _unheeded
) -> Value | None:
    """`tuples` are the different values of the aggregate's terms."""
    if literal.kind == "count":
        return len(tuples)
    if literal.kind == "sum":
        total: int = sum(row[0] for row in tuples)
        return total if total in limits.INTEGERS else overflowed()
    if not tuples:
        return None
    if literal.kind == "join":
        return literal.separator.join(row[0] for row in sorted(tuples, key=lambda row: (row[1:], row[0])))
    extreme: Value = (min if literal.kind == "min" else max)(row[0] for row in tuples)
    return extreme
