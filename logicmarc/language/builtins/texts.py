"""Built-ins that measure, cut, change and compare texts."""

import re
import unicodedata
from functools import cache, partial
from typing import Any

import pyarrow as pa

from logicmarc.facts.arrays import column_of, kernels
from logicmarc.language import limits
from logicmarc.language.builtins import bytewise
from logicmarc.language.builtins.entry import FIELD, NUMBER, TEXT, Builtin, kernel, once, sql_literal
from logicmarc.language.refusal import RefusalError
from logicmarc.wording import Phrase

_WHITE_SPACE = " \t\n\v\f\r\u00a0\u1680" + "".join(map(chr, range(0x2000, 0x200B))) + "\u202f\u205f\u3000"
_SIMPLY_CASED = re.compile(r"[\0-\xde\xe0-\u012f\u0131-\u0148\u014a-\u017f]*")  # Latin, but for ß, İ and ŉ
# Phonetic letters that got a capital only after Unicode 15, which Arrow knows of and DuckDB does not.
_WITHOUT_CAPITAL = "[\u019b\u0264\u0277\u027c\ua7d3\ua7d5\uab4b\uab4c]"
_JOINING = re.compile("[\u1100-\u11ff\U00010000-\U0010ffff]")  # has all letters that compose with a neighbour
_TOO_WIDE = Phrase("the width {width} is past the limit of {limit} characters")


def _split(text: str, separator: str) -> list[str]:
    return text.split(separator) if separator else list(text) or [""]


def _split_sql(text: str, separator: str) -> str:
    return once(text, lambda it: f"CASE WHEN {it} = '' THEN [''] ELSE string_split({it}, {separator}) END")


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


@cache
def _unaccented() -> bytewise.CharacterTable:
    return bytewise.CharacterTable(lambda letter: None if _JOINING.match(letter) else _unaccent(letter))


def _unaccent_kernel(texts: pa.Array) -> pa.Array:
    return bytewise.translated(texts, _unaccented(), _unaccent)


def _unaccent_sql(text: str) -> str:
    # strip_accents ends at the first NUL.
    parts = f"list_transform(string_split({text}, chr(0)), lambda part: strip_accents(part))"
    return f"CASE WHEN contains({text}, chr(0)) THEN array_to_string({parts}, chr(0)) ELSE strip_accents({text}) END"


def _in_case(case: str, text: str) -> str:
    """Letter by letter, like DuckDB. Python's own mapping looks at neighbours and changes lengths."""
    if _SIMPLY_CASED.fullmatch(text):
        return text.lower() if case == "lower" else text.upper()
    parts = re.split(f"({_WITHOUT_CAPITAL})", text)
    parts[::2] = kernel(f"utf8_{case}")(column_of(parts[::2], pa.string())).to_pylist()
    return "".join(parts)


def _upper_kernel(texts: pa.Array) -> pa.Array | None:
    differs = kernels().match_substring_regex(texts, _WITHOUT_CAPITAL).true_count
    return None if differs else kernels().utf8_upper(texts)


def _trim_sql(text: str) -> str:
    # The short form knows all white space but tabs and line ends, and is much faster.
    has_controls = f"regexp_matches({text}, '[\\t-\\r]')"
    return f"CASE WHEN {has_controls} THEN trim({text}, {sql_literal(_WHITE_SPACE)}) ELSE trim({text}) END"


def _number_kernel(texts: pa.Array) -> pa.Array:
    return kernels().extract_regex(texts, "^(?P<found>-?[0-9]{1,18})$").flatten()[0].cast(pa.int64())


def _padded(left: bool, value: str | int, width: int, fill: str) -> str:
    if width > limits.TEXT_LENGTH:
        raise RefusalError(_TOO_WIDE.fill(width=width, limit=limits.TEXT_LENGTH), Phrase("Narrow it."))
    missing = max(width - len(str(value)), 0)
    padding = (fill * (missing // max(len(fill), 1) + 1))[:missing]
    return f"{padding}{value}" if left else f"{value}{padding}"


def _padded_bytes(text: Any, width: Any, fill: Any) -> Any:
    return text + 4 * abs(width)


@cache
def _levenshtein() -> Any:
    from rapidfuzz.distance import Levenshtein

    return Levenshtein.distance


def _similarity(one: str, other: str) -> int:
    longer = max(len(one), len(other), 1)
    return int(100 * (longer - _levenshtein()(one, other)) // longer)


def _written_out(field: int) -> str:
    raise AssertionError("calls.py writes it out as facts of the field")


BUILTINS = {
    "number": Builtin(
        (TEXT,),
        NUMBER,
        lambda text: int(text) if re.fullmatch("-?[0-9]{1,18}", text) else None,
        "TRY_CAST(regexp_extract({}, '^-?[0-9]{{1,18}}$') AS BIGINT)",
        _number_kernel,
        values="maybe",
        costly=True,
    ),
    "text": Builtin((None,), TEXT, str, "CAST({} AS VARCHAR)"),
    "field_text": Builtin((FIELD,), TEXT, _written_out, values="maybe"),
    "length": Builtin((TEXT,), NUMBER, len, "length({})", kernel("utf8_length")),
    "byte_length": Builtin(
        (TEXT,), NUMBER, lambda text: len(text.encode()), "strlen({})", kernel("binary_length")
    ),
    "index_of": Builtin(
        (TEXT, TEXT),
        NUMBER,
        lambda text, part: text.find(part) + 1 or None,
        "nullif(strpos({}, {}), 0)",
        values="maybe",
    ),
    "slice": Builtin(
        (TEXT, NUMBER, NUMBER),
        TEXT,
        lambda text, first, last: text[max(first, 1) - 1 : max(last, 0)],
        "array_slice({}, least(greatest({}, 1), 2147483647), least(greatest({}, 0), 2147483647))",
    ),
    "#characters": Builtin(
        (TEXT, NUMBER, NUMBER),
        TEXT,
        lambda text, first, last: text[first - 1 : last] if len(text) >= last else None,
        "CASE WHEN length({0}) >= {2} THEN substring({0}, {1}, {2} - {1} + 1) END",
        values="maybe",
    ),
    "lower": Builtin(
        (TEXT,), TEXT, partial(_in_case, "lower"), "lower({})", kernel("utf8_lower"), costly=True
    ),
    "upper": Builtin((TEXT,), TEXT, partial(_in_case, "upper"), "upper({})", _upper_kernel, costly=True),
    "trim": Builtin(
        (TEXT,),
        TEXT,
        lambda text: text.strip(_WHITE_SPACE),
        lambda text: once(text, _trim_sql),
        kernel("utf8_trim", _WHITE_SPACE),
        costly=True,
    ),
    "unaccent": Builtin(
        (TEXT,), TEXT, _unaccent, lambda text: once(text, _unaccent_sql), _unaccent_kernel, costly=True
    ),
    "concat": Builtin(
        (None,),  # and any number more
        TEXT,
        lambda *parts: "".join(map(str, parts)),
        lambda *parts: f"concat({', '.join(parts)})",
        grows=lambda *parts: sum(parts),
    ),
    "pad_left": Builtin((None, NUMBER, TEXT), TEXT, partial(_padded, True), grows=_padded_bytes),
    "pad_right": Builtin((None, NUMBER, TEXT), TEXT, partial(_padded, False), grows=_padded_bytes),
    "replace": Builtin(
        (TEXT, TEXT, TEXT),
        TEXT,
        lambda text, old, new: text.replace(old, new) if old else text,
        "replace({}, {}, {})",
        lambda texts, old, new: kernels().replace_substring(texts, old, new) if old else texts,
        grows=lambda text, old, new: text * new / 5,
    ),
    "split": Builtin((TEXT, TEXT), TEXT, _split, _split_sql, values="many", costly=True),
    "piece": Builtin(
        (TEXT, TEXT, NUMBER),
        TEXT,
        _piece,
        lambda text, separator, number: f"list_extract({_split_sql(text, separator)}, greatest({number}, 0))",
        values="maybe",
        costly=True,
    ),
    "edit_distance": Builtin((TEXT, TEXT), NUMBER, lambda one, other: _levenshtein()(one, other)),
    "similarity": Builtin((TEXT, TEXT), NUMBER, _similarity),
}
