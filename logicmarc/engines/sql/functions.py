"""Values and built-ins in DuckDB's SQL. A built-in that has no value gives NULL; one that has many gives a list."""

import re
from collections.abc import Callable, Sequence

from logicmarc.facts.batch import POSITION_BITS
from logicmarc.language import limits
from logicmarc.language.builtins import WHITE_SPACE
from logicmarc.language.core import Value

RANGE_ERROR = "range past its limit"
_PLAIN = re.compile(r"[\w.]+|CAST\(-?\d+ AS BIGINT\)")


def literal(value: Value) -> str:
    if isinstance(value, int):
        return f"CAST({value} AS BIGINT)"
    quoted = "'" + value.replace("'", "''") + "'"
    return quoted if "\0" not in value else "concat(" + quoted.replace("\0", "', chr(0), '") + ")"


def call(function: str, arguments: Sequence[str]) -> str:
    form = _FORMS[function]
    return form.format(*arguments) if isinstance(form, str) else form(*arguments)


def _once(value: str, use: Callable[[str], str]) -> str:
    """`use` repeats its argument, which is still written and computed only once."""
    return use(value) if _PLAIN.fullmatch(value) else f"list_transform([{value}], lambda it: {use('it')})[1]"


def _weighted(digits: str, weights: Sequence[int]) -> str:
    # The X of a check digit is ten.
    terms = (
        f"{weight} * least(ascii({digits}[{place}]) - 48, 10)" for place, weight in enumerate(weights, 1)
    )
    return f"({' + '.join(terms)})"


def _compact(text: str) -> str:
    return f"replace(replace(replace({text}, '-', ''), ' ', ''), 'x', 'X')"


def _isbn13(digits: str) -> str:
    long = (
        f"regexp_full_match({digits}, '97[89][0-9]{{10}}') AND {_weighted(digits, [1, 3] * 6 + [1])} % 10 = 0"
    )
    short = (
        f"regexp_full_match({digits}, '[0-9]{{9}}[0-9X]') AND {_weighted(digits, range(10, 0, -1))} % 11 = 0"
    )
    check_digit = f"(10 - (38 + {_weighted(digits, [3, 1] * 4 + [3])}) % 10) % 10"  # 978 weighs 38
    return f"CASE WHEN {long} THEN {digits} WHEN {short} THEN concat('978', {digits}[1:9], {check_digit}) END"


def _valid_issn(digits: str) -> str:
    return (
        f"(regexp_full_match({digits}, '[0-9]{{7}}[0-9X]') AND {_weighted(digits, range(8, 0, -1))} % 11 = 0)"
    )


def _trim(text: str) -> str:
    # The short form knows all white space but tabs and line ends, and is much faster.
    has_controls = f"regexp_matches({text}, '[\\t-\\r]')"
    return f"CASE WHEN {has_controls} THEN trim({text}, {literal(WHITE_SPACE)}) ELSE trim({text}) END"


def _extract(text: str, pattern: str, group: str) -> str:
    return _once(
        text,
        lambda it: (
            f"CASE WHEN regexp_matches({it}, {pattern}) THEN regexp_extract({it}, {pattern}, {group}::INT) END"
        ),
    )


_FORMS: dict[str, str | Callable[..., str]] = {
    "+": "({} + {})",
    "-": "({} - {})",
    "*": "({} * {})",
    "/": "({} // nullif({}, 0))",
    "%": "({} % nullif({}, 0))",
    "abs": "abs({})",
    "range": "generate_series({0}, CASE WHEN {1}::HUGEINT - {0} >= "
    f"{limits.RANGE_VALUES} THEN error('{RANGE_ERROR}') ELSE {{1}} END)",
    "number": "TRY_CAST(regexp_extract({}, '^-?[0-9]{{1,18}}$') AS BIGINT)",
    "text": "CAST({} AS VARCHAR)",
    "length": "length({})",
    "slice": "array_slice({}, least(greatest({}, 1), 2147483647), least(greatest({}, 0), 2147483647))",
    "lower": "lower({})",
    "upper": "upper({})",
    "trim": lambda text: _once(text, _trim),
    "unaccent": "strip_accents({})",
    "concat": lambda *parts: f"concat({', '.join(parts)})",
    "replace": "replace({}, {}, {})",
    "split": "string_split({}, {})",
    "piece": "list_extract(string_split({}, {}), greatest({}, 0))",
    "extract": _extract,
    "extract_all": "list_filter(regexp_extract_all({}, {}, {}::INT), lambda it: it != '')",
    "substitute": "regexp_replace({}, {}, {}, 'g')",
    "isbn13": lambda text: _once(_compact(text), _isbn13),
    "starts_with": "starts_with({}, {})",
    "ends_with": "ends_with({}, {})",
    "contains": "contains({}, {})",
    "matches": "regexp_matches({}, {})",
    "valid_isbn": lambda text: f"({_once(_compact(text), _isbn13)} IS NOT NULL)",
    "valid_issn": lambda text: _once(_compact(text), _valid_issn),
    "#characters": "CASE WHEN length({0}) >= {2} THEN substring({0}, {1}, {2} - {1} + 1) END",
    "#record_of": f"({{}} >> {POSITION_BITS})",
    "#whole": f"({{}} << {POSITION_BITS})",
}
