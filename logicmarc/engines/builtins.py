"""The built-ins in Python, one value at a time. No value is None; many values are a list."""

import operator
import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import pyarrow as pa

from logicmarc.engines import faults
from logicmarc.facts.arrays import column_of, kernels
from logicmarc.facts.batch import POSITION_BITS
from logicmarc.language import core, limits
from logicmarc.language.builtins import WHITE_SPACE
from logicmarc.language.core import Aggregate, Const, Term, Value, Var
from logicmarc.language.patterns import compiled

_SIMPLY_CASED = re.compile(r"[\0-\xde\xe0-\u012f\u0131-\u0148\u014a-\u017f]*")  # Latin, but for ß, İ and ŉ
# Phonetic letters that got a capital only after Unicode 15, which Arrow knows of and DuckDB does not.
WITHOUT_CAPITAL = "[\u019b\u0264\u0277\u027c\ua7d3\ua7d5\uab4b\uab4c]"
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
    result = FUNCTIONS[term.function](*(evaluate(argument, values) for argument in term.arguments))
    if isinstance(result, int) and result not in limits.INTEGERS:
        raise faults.overflow(term.span)
    if isinstance(result, range) and result.stop - result.start > limits.RANGE_VALUES:
        raise faults.long_range(term.span)
    return result


def solutions(literal: core.Literal, values: dict[str, Value]) -> Iterator[dict[str, Value]]:
    """The ways in which a comparison, test, list or many-valued built-in holds, given these variables."""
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
        return " ".join(row[0] for row in sorted(tuples, key=lambda row: (row[1:], row[0])))
    extreme: Value = (min if literal.kind == "min" else max)(row[0] for row in tuples)
    return extreme


def _divide(dividend: int, divisor: int) -> int | None:
    return abs(dividend) // abs(divisor) * (1 if (dividend < 0) == (divisor < 0) else -1) if divisor else None


def _split(text: str, separator: str) -> list[str]:
    return text.split(separator) if separator else list(text) or [""]


def _piece(text: str, separator: str, number: int) -> str | None:
    pieces = _split(text, separator)
    return pieces[number - 1] if 0 < number <= len(pieces) else None


class _WithoutMarks(dict[int, int | None]):
    """A table for `str.translate` that fills itself."""

    def __missing__(self, code: int) -> int | None:
        self[code] = None if unicodedata.category(chr(code)).startswith("M") else code
        return self[code]


_WITHOUT_MARKS = _WithoutMarks()


def _unaccent(text: str) -> str:
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", unicodedata.normalize("NFD", text).translate(_WITHOUT_MARKS))


def _in_case(case: str, text: str) -> str:
    """Letter by letter, like DuckDB. Python's own mapping looks at neighbours and changes lengths."""
    if _SIMPLY_CASED.fullmatch(text):
        return text.lower() if case == "lower" else text.upper()
    parts = re.split(f"({WITHOUT_CAPITAL})", text)
    parts[::2] = getattr(kernels(), f"utf8_{case}")(column_of(parts[::2], pa.string())).to_pylist()
    return "".join(parts)


def _matches_of(text: str, pattern: str) -> Iterator[Any]:
    """As in RE2 itself, there is no empty match right after another match."""
    previous_end = -1
    for match in compiled(pattern).finditer(text):
        if match.end() != previous_end:
            yield match
        previous_end = match.end()


def _extract(text: str, pattern: str, group: int) -> str | None:
    match = compiled(pattern).search(text)
    return (match[group] or "") if match else None


def _substitute(text: str, pattern: str, replacement: str) -> str:
    parts, position = [], 0
    pieces = re.split(r"\\(.)", replacement)  # plain text and escapes in turn
    for match in _matches_of(text, pattern):
        parts.append(text[position : match.start()])
        parts += [(match[int(p)] or "") if i % 2 and p != "\\" else p for i, p in enumerate(pieces)]
        position = match.end()
    return "".join(parts) + text[position:]


def _compact(text: str) -> str:
    return text.replace("-", "").replace(" ", "").replace("x", "X")


def _isbn13(text: str) -> str | None:
    from stdnum import ean, isbn

    digits = _compact(text)
    if re.fullmatch("97[89][0-9]{10}", digits):  # spares the usual case the library's slow cleaning
        return digits if ean.calc_check_digit(digits[:12]) == digits[12] else None
    return (
        isbn.to_isbn13(digits) if re.fullmatch("[0-9]{9}[0-9X]", digits) and isbn.is_valid(digits) else None
    )


def _valid_issn(text: str) -> bool:
    from stdnum import issn

    return bool(re.fullmatch("[0-9]{7}[0-9X]", _compact(text))) and issn.is_valid(_compact(text))


FUNCTIONS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": _divide,
    "%": lambda dividend, divisor: (
        dividend - divisor * (_divide(dividend, divisor) or 0) if divisor else None
    ),
    "abs": abs,
    "range": lambda first, last: range(first, last + 1),
    "number": lambda text: int(text) if re.fullmatch("-?[0-9]{1,18}", text) else None,
    "text": str,
    "length": len,
    "slice": lambda text, first, last: text[max(first, 1) - 1 : max(last, 0)],
    "lower": partial(_in_case, "lower"),
    "upper": partial(_in_case, "upper"),
    "trim": lambda text: text.strip(WHITE_SPACE),
    "unaccent": _unaccent,
    "concat": lambda *parts: "".join(map(str, parts)),
    "replace": lambda text, old, new: text.replace(old, new) if old else text,
    "split": _split,
    "piece": _piece,
    "extract": _extract,
    "extract_all": lambda text, pattern, group: [m[group] for m in _matches_of(text, pattern) if m[group]],
    "substitute": _substitute,
    "isbn13": _isbn13,
    "starts_with": str.startswith,
    "ends_with": str.endswith,
    "contains": operator.contains,
    "matches": lambda text, pattern: compiled(pattern).search(text) is not None,
    "valid_isbn": lambda text: _isbn13(text) is not None,
    "valid_issn": _valid_issn,
    "#characters": lambda text, first, last: text[first - 1 : last] if len(text) >= last else None,
    "#record_of": lambda field: field >> POSITION_BITS,
    "#whole": lambda record: record << POSITION_BITS,
}
