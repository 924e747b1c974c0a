"""The built-ins on columns: by one of Arrow's kernels, or by Python once for each different row."""

from collections.abc import Callable, Sequence
from itertools import cycle, islice, pairwise
from typing import Any

import numpy as np
import pyarrow as pa

from logicmarc.engines.columns import limits
from logicmarc.engines.columns.column import (
    Column,
    Pool,
    Texts,
    Varying,
    column_from,
    from_arrow,
    listed,
    present_in,
    spread,
    taken,
)
from logicmarc.engines.columns.grouping import groups
from logicmarc.engines.columns.index import expanded
from logicmarc.engines.columns.spans import characters
from logicmarc.engines.scalar import COMPARISONS
from logicmarc.facts.arrays import Numbers, kernels, scalar, to_arrow
from logicmarc.language.builtins import BUILTINS, NUMBER, TEXT, Builtin
from logicmarc.language.builtins.entry import kernel
from logicmarc.language.builtins.matching import SEARCH, any_of
from logicmarc.language.core import Value
from logicmarc.language.limits import INTEGERS, RANGE_VALUES

# The values, and which rows have one, where not all do.
Result = tuple[Column, Numbers | None]

_ARITHMETIC = ("+", "-", "*")
_LONGEST_NUMBER = 20
_SAFE_OPERAND = 2**31
_MIRRORED = {"=": "=", "!=": "!=", "<": ">", "<=": ">=", ">": "<", ">=": "<="}
_KERNELS = {
    "=": "equal",
    "!=": "not_equal",
    "<": "less",
    "<=": "less_equal",
    ">": "greater",
    ">=": "greater_equal",
}
# These take an array or a scalar for each argument.
_ON_ALL_ARGUMENTS: dict[str, Callable[..., pa.Array]] = {
    **{sign: kernel(name) for sign, name in _KERNELS.items()},
    "concat": lambda *parts: kernels().binary_join_element_wise(*parts, scalar("")),
    "text": lambda texts: texts,
}
_COMPARISONS = {sign: Builtin((None, None), None, test, sign) for sign, test in COMPARISONS.items()}


def holds(function: str, arguments: Sequence[Column], size: int) -> Numbers:
    """For each row, whether a comparison or a test is true."""
    if function in COMPARISONS:
        left, right = arguments
        if isinstance(left, Value) and not isinstance(right, Value):
            return holds(_MIRRORED[function], [right, left], size)
        if isinstance(left, np.ndarray):
            return np.asarray(COMPARISONS[function](left, right))
        if function in ("=", "!=") and isinstance(left, Texts) and _compare_as_numbers(left, right):
            other = spread(right, 1)
            assert isinstance(other, Texts)
            places = other.places_in(left.pool)
            return np.asarray(
                COMPARISONS[function](left.narrow_at, places if other is right else int(places[0]))
            )
    found, _ = apply(function, arguments, size)
    return np.full(size, bool(found)) if isinstance(found, Value) else np.asarray(found, bool)


def _compare_as_numbers(left: Texts, right: Column) -> bool:
    if root := left.pool.root:
        return isinstance(right, Texts) and right.pool.root is root
    return left.pool.distinct


def apply(function: str, arguments: Sequence[Column], size: int) -> Result:
    first, *others = arguments
    if function in _ARITHMETIC and all(map(_is_safe, arguments)):
        return BUILTINS[function].python(*arguments), None
    if function in ("slice", "#characters") and isinstance(first, Texts) and size > limits.FEW:
        part, is_whole = characters(first, np.asarray(others[0]), np.asarray(others[1]))
        return part, None if function == "slice" else is_whole
    varying = [column for column in arguments if not isinstance(column, Value)]
    if len(varying) == 1 and isinstance(varying[0], Texts):
        texts = varying[0].compact()
        on_pool = [column if isinstance(column, Value) else Texts(texts.pool) for column in arguments]
        on_texts = _entry(function).kernel
        if (
            on_texts
            and varying[0] is first
            and not limits.is_for_python(_calls(function, on_pool[0], texts.pool.size))
        ):
            _require_room(function, on_pool, texts.pool.size)
            if (found := _in_parts(on_texts, texts.pool, others)) is not None:
                return _at(_from_kernel(found), texts.narrow_at)
        return _at(_row_by_row(function, on_pool, texts.pool.size), texts.narrow_at)
    is_test = others and _entry(function).kernel and not _entry(function).result
    if is_test and size > limits.FEW and isinstance(first, Texts) and isinstance(others[0], Texts):
        seconds = others[0].encoded()
        used = np.flatnonzero(np.bincount(seconds.at)).tolist()
        if len(used) <= min(size // limits.ROWS_A_KERNEL, limits.ROWS_A_KERNEL):
            return _for_each_second(function, first, seconds, used), None
    return _row_by_row(function, arguments, size)


def _for_each_second(function: str, firsts: Texts, seconds: Texts, used: list[int]) -> Numbers:
    """A condition with a few different second arguments, such as a table gives, is one kernel for each."""
    found = np.zeros(len(seconds.at), bool)
    for place, second in zip(used, seconds.pool.take(np.array(used)).values, strict=True):
        rows = np.flatnonzero(seconds.at == place)
        found[rows] = holds(function, [firsts.take(rows), second], len(rows))
    return found


def generate(function: str, arguments: Sequence[Column], size: int) -> tuple[Numbers, Varying]:
    """Of a built-in that has many values: each row as often as it has one, and these values."""
    rows = _worth_trying(function, arguments, size)
    if rows is not None:
        arguments, size = [taken(column, rows) for column in arguments], len(rows)
        if not size:
            return rows, rows
    numbers, lists = _in_python(function, arguments, size)
    limits.require(function != "range" or all(item.stop - item.start <= RANGE_VALUES for item in lists))
    counts = np.array(list(map(len, lists)), np.int64)
    limits.require(counts.sum() <= limits.ROWS)
    values = column_from([value for item in lists for value in item], BUILTINS[function].result is TEXT)
    own, places = expanded(np.arange(size), (np.cumsum(counts) - counts).take(numbers), counts.take(numbers))
    return own if rows is None else rows.take(own), values.take(places)


def _worth_trying(function: str, arguments: Sequence[Column], size: int) -> Numbers | None:
    """Most texts have no match at all, and a kernel finds the others without Python."""
    if (
        function not in (SEARCH, "extract_all")
        or not isinstance(arguments[0], Texts)
        or limits.is_for_python(size)
    ):
        return None
    pattern = any_of(str(arguments[1]), str(arguments[2]), size) if function == SEARCH else arguments[1]
    return None if pattern is None else np.flatnonzero(holds("matches", [arguments[0], pattern], size))


def _row_by_row(function: str, arguments: Sequence[Column], size: int) -> Result:
    if (
        function in _ON_ALL_ARGUMENTS
        and not all(isinstance(c, Value) for c in arguments)
        and not limits.is_for_python(size)
    ):
        _require_room(function, arguments, size)
        return _from_kernel(_ON_ALL_ARGUMENTS[function](*map(_for_kernel, arguments)))
    numbers, values = _in_python(function, arguments, size)
    is_text = _entry(function).result is TEXT
    present = np.array([value is not None for value in values]) if None in values else None
    if present is not None:
        values = [value or ("" if is_text else 0) for value in values]
    limits.require(is_text or (min(values) in INTEGERS and max(values) in INTEGERS))
    if all(isinstance(column, Value) for column in arguments):
        return values[0], None if present is None else present.take(numbers)
    return _at((column_from(values, is_text), present), numbers)


def _in_python(function: str, arguments: Sequence[Column], size: int) -> tuple[Numbers, list[Any]]:
    """The results, and for each row the number of its own."""
    numbers = np.arange(size)
    if all(isinstance(column, Value) for column in arguments):
        numbers, size = np.zeros(size, np.int64), 1
    elif size > limits.FEW:
        numbers, rows = groups(arguments, size)
        arguments, size = [taken(column, rows) for column in arguments], len(rows)
    builtin = _entry(function)
    most = limits.PYTHON_CALLS if builtin.sql else limits.CALLS_WITHOUT_SQL
    limits.require(_calls(function, arguments[0], size) <= most)
    _require_room(function, arguments, size)
    calls = map(builtin.python, *(listed(column, size) for column in arguments))
    results = list(islice(calls, limits.CALLS_AT_ONCE))
    while len(results) < size:
        limits.RUNNING.get()()
        results += islice(calls, limits.CALLS_AT_ONCE)
    return numbers, results


def _in_parts(
    on_texts: Callable[..., pa.Array | None], pool: Pool, others: Sequence[Column]
) -> pa.Array | None:
    if pool.bytes <= limits.BYTES_AT_ONCE:
        return on_texts(pool.array, *others)
    offsets, parts = pool.offsets, []
    starts = np.unique(offsets[:-1].searchsorted(range(offsets[0], offsets[-2] + 1, limits.BYTES_AT_ONCE)))
    for start, end in pairwise([*starts.tolist(), pool.size]):
        limits.RUNNING.get()()
        if (part := on_texts(pool.array[start:end], *others)) is None:
            return None
        parts.append(part)
    return parts[0] if len(parts) == 1 else pa.concat_arrays(parts)


def _entry(function: str) -> Builtin:
    return _COMPARISONS.get(function) or BUILTINS[function]


def _calls(function: str, first: Column, size: int) -> int:
    """These built-ins go through Python for each match, of which a text may have one in every few bytes."""
    if function not in ("extract_all", "substitute", "count_matches"):
        return size
    return size + int(_lengths(first, size).sum()) // 5


def _lengths(column: Column, size: int) -> Numbers:
    """As text, and never 0."""
    if isinstance(column, Texts):
        return column.pool.lengths(column.at) + 1
    return np.full(size, len(column) + 1 if isinstance(column, str) else _LONGEST_NUMBER)


def _require_room(function: str, arguments: Sequence[Column], size: int) -> None:
    """Some built-ins make far more than they are given."""
    builtin = _entry(function)
    if builtin.grows:
        pairs = zip(arguments, cycle(builtin.parameters))
        sizes = (spread(c, size) * 1.0 if kind is NUMBER else _lengths(c, size) for c, kind in pairs)  # type: ignore[operator]
        limits.require(builtin.grows(*sizes).sum() <= limits.TEXT_BYTES)
    elif builtin.values == "many" and builtin.result is TEXT and function != SEARCH:
        limits.require(_lengths(arguments[0], size).sum() <= limits.ROWS)


def _is_safe(column: Column) -> bool:
    return not isinstance(column, Texts | str) and bool(
        np.min(column) > -_SAFE_OPERAND and np.max(column) < _SAFE_OPERAND
    )


def _for_kernel(column: Column) -> Any:
    if isinstance(column, Texts):
        return column.own_pool().array
    return (
        scalar(str(column)) if isinstance(column, Value) else to_arrow(column, pa.int64()).cast(pa.string())
    )


def _from_kernel(array: pa.Array) -> Result:
    limits.require(array.nbytes <= limits.TEXT_BYTES)
    return from_arrow(array), present_in(array) if array.null_count else None


def _at(result: Result, rows: Numbers) -> Result:
    column, present = result
    return taken(column, rows), None if present is None else present.take(rows)
