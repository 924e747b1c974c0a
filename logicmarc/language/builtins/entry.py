"""What the registry holds of a built-in."""

import re
from collections.abc import Callable
from enum import Enum
from typing import Any, Literal, NamedTuple

from logicmarc.facts.arrays import kernels

_PLAIN = re.compile(r"[\w.]+|CAST\(-?\d+ AS BIGINT\)")


class Type(Enum):
    TEXT = "text"
    NUMBER = "a number"
    RECORD = "a record"
    FIELD = "a field"


TEXT, NUMBER, RECORD, FIELD = Type


class Builtin(NamedTuple):
    """`python` defines it, and is all that an engine needs. `sql` and `kernel` are faster forms of the same.

    No value is None in Python, and null in SQL and Arrow. Many values are a list.
    """

    parameters: tuple[Type | None, ...]  # None is text or a number
    result: Type | None  # None for a condition
    python: Callable[..., Any]
    sql: str | Callable[..., str] | None = None  # DuckDB's, with {} for each argument
    # Takes an Arrow array of texts, and constants for the other arguments. It may decline with None.
    kernel: Callable[..., Any] | None = None
    values: Literal["one", "maybe", "many"] = "one"
    costly: bool = False  # worth running on as few rows as possible
    # Where the value can be far longer than the arguments: its most bytes, from theirs or, for numbers, from them.
    grows: Callable[..., Any] | None = None
    check: Callable[[str], object] | None = None  # refuses a faulty second argument before the run
    takes_pattern: bool = False  # as its second argument
    # For a condition: RE2 that matches at least the texts for which it holds with this second argument.
    as_pattern: Callable[[str], str] | None = None


def kernel(name: str, *more: Any) -> Callable[..., Any]:
    return lambda *arguments: getattr(kernels(), name)(*arguments, *more)


def sql_literal(value: str | int) -> str:
    if isinstance(value, int):
        return f"CAST({value} AS BIGINT)"
    quoted = "'" + value.replace("'", "''") + "'"
    return quoted if "\0" not in value else "concat(" + quoted.replace("\0", "', chr(0), '") + ")"


def once(value: str, use: Callable[[str], str]) -> str:
    """SQL in which `use` repeats its argument, which is still written and computed only once."""
    return use(value) if _PLAIN.fullmatch(value) else f"list_transform([{value}], lambda it: {use('it')})[1]"
