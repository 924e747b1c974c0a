"""The built-ins for which Arrow has a kernel. A built-in that has no value gives null."""

from collections.abc import Callable
from typing import Any

import pyarrow as pa

from logicmarc.engines.builtins import WITHOUT_CAPITAL
from logicmarc.engines.columns import limits
from logicmarc.facts.arrays import kernels, scalar
from logicmarc.language.builtins import WHITE_SPACE
from logicmarc.language.patterns import with_one_group

_COMPARISONS = {
    "=": "equal",
    "!=": "not_equal",
    "<": "less",
    "<=": "less_equal",
    ">": "greater",
    ">=": "greater_equal",
}


def _kernel(name: str, *more: Any) -> Callable[..., pa.Array]:
    return lambda *arguments: getattr(kernels(), name)(*arguments, *more)


def _with_constant(name: str) -> Callable[..., pa.Array]:
    return lambda texts, other: _kernel(name)(texts, scalar(other))


def _upper(texts: pa.Array) -> pa.Array:
    limits.require(not kernels().match_substring_regex(texts, WITHOUT_CAPITAL).true_count)
    return kernels().utf8_upper(texts)


def _extract(texts: pa.Array, pattern: str, group: int) -> pa.Array:
    return kernels().extract_regex(texts, with_one_group(pattern, group)).flatten()[0]


def _number(texts: pa.Array) -> pa.Array:
    return _extract(texts, "^-?[0-9]{1,18}$", 0).cast(pa.int64())


# These take texts, and constants for the other arguments.
ON_FIRST_ARGUMENT: dict[str, Callable[..., pa.Array]] = {
    **{sign: _with_constant(name) for sign, name in _COMPARISONS.items()},
    "number": _number,
    "length": _kernel("utf8_length"),
    "lower": _kernel("utf8_lower"),
    "upper": _upper,
    "trim": _kernel("utf8_trim", WHITE_SPACE),
    "replace": lambda texts, old, new: kernels().replace_substring(texts, old, new) if old else texts,
    "extract": _extract,
    "substitute": _kernel("replace_substring_regex"),
    "starts_with": _kernel("starts_with"),
    "ends_with": _kernel("ends_with"),
    "contains": _kernel("match_substring"),
    "matches": _kernel("match_substring_regex"),
}
# These take texts or scalars anywhere.
ON_ALL_ARGUMENTS: dict[str, Callable[..., pa.Array]] = {
    **{sign: _kernel(name) for sign, name in _COMPARISONS.items()},
    "concat": lambda *parts: kernels().binary_join_element_wise(*parts, scalar("")),
    "text": lambda texts: texts,
}
