"""Built-ins for standard numbers and their check digits."""

import re
from collections.abc import Sequence

from logicmarc.language.builtins.entry import TEXT, Builtin, once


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


def _valid_ean(text: str) -> bool:
    from stdnum import ean

    return bool(re.fullmatch("[0-9]+", _compact(text))) and ean.is_valid(_compact(text))


def _weighted(digits: str, weights: Sequence[int]) -> str:
    # The X of a check digit is ten.
    terms = (
        f"{weight} * least(ascii({digits}[{place}]) - 48, 10)" for place, weight in enumerate(weights, 1)
    )
    return f"({' + '.join(terms)})"


def _compact_sql(text: str) -> str:
    return f"replace(replace(replace({text}, '-', ''), ' ', ''), 'x', 'X')"


def _isbn13_sql(digits: str) -> str:
    long = (
        f"regexp_full_match({digits}, '97[89][0-9]{{10}}') AND {_weighted(digits, [1, 3] * 6 + [1])} % 10 = 0"
    )
    short = (
        f"regexp_full_match({digits}, '[0-9]{{9}}[0-9X]') AND {_weighted(digits, range(10, 0, -1))} % 11 = 0"
    )
    check_digit = f"(10 - (38 + {_weighted(digits, [3, 1] * 4 + [3])}) % 10) % 10"  # 978 weighs 38
    return f"CASE WHEN {long} THEN {digits} WHEN {short} THEN concat('978', {digits}[1:9], {check_digit}) END"


def _valid_issn_sql(digits: str) -> str:
    return (
        f"(regexp_full_match({digits}, '[0-9]{{7}}[0-9X]') AND {_weighted(digits, range(8, 0, -1))} % 11 = 0)"
    )


BUILTINS = {
    "isbn13": Builtin(
        (TEXT,),
        TEXT,
        _isbn13,
        lambda text: once(_compact_sql(text), _isbn13_sql),
        values="maybe",
        costly=True,
    ),
    "valid_isbn": Builtin(
        (TEXT,),
        None,
        lambda text: _isbn13(text) is not None,
        lambda text: f"({once(_compact_sql(text), _isbn13_sql)} IS NOT NULL)",
        costly=True,
    ),
    "valid_issn": Builtin(
        (TEXT,), None, _valid_issn, lambda text: once(_compact_sql(text), _valid_issn_sql), costly=True
    ),
    "valid_ean": Builtin((TEXT,), None, _valid_ean),
}
