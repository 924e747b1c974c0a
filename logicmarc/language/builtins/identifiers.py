"""Built-ins for standard numbers and their check digits."""

import operator
import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from logicmarc.facts.arrays import Numbers
from logicmarc.language.builtins import bytewise
from logicmarc.language.builtins.entry import TEXT, Builtin, once

_LONG_ISBN, _SHORT_ISBN = re.compile("97[89][0-9]{10}"), re.compile("[0-9]{9}[0-9X]")
_EAN_WEIGHTS = [1, 3] * 6 + [1]
_DIGITS = np.array(
    [min("0123456789Xx".find(chr(code)), 10) % 100 for code in range(256)]
)  # 99 for the others
_VALUES = bytes.maketrans(b"0123456789X", bytes(range(11)))


def _compact(text: str) -> str:
    return text.replace("-", "").replace(" ", "").replace("x", "X")


def _total(digits: str, weights: Sequence[int]) -> int:
    return sum(map(operator.mul, digits.encode().translate(_VALUES), weights))


def _isbn13(text: str) -> str | None:
    """Most records have one, and stdnum takes ten times as long. A test holds the two together."""
    digits = _compact(text)
    if _LONG_ISBN.fullmatch(digits):
        return None if _total(digits, _EAN_WEIGHTS) % 10 else digits
    if not _SHORT_ISBN.fullmatch(digits) or _total(digits, range(10, 0, -1)) % 11:
        return None
    return f"978{digits[:9]}{-_total('978' + digits[:9], _EAN_WEIGHTS) % 10}"


def _isbn13_digits(texts: pa.Array) -> tuple[Numbers, Numbers]:
    """Thirteen digits for each text, and whether they are its ISBN."""
    data, offsets = bytewise.bytes_of(bytewise.substitute(texts, "[ -]", ""))
    digits, valid = np.zeros((len(texts), 13), np.int64), np.zeros(len(texts), bool)
    for length in (13, 10):
        rows = (np.diff(offsets) == length).nonzero()[0]
        found = _DIGITS.take(data.take(offsets.take(rows)[:, None] + np.arange(length)))
        if length == 13:
            is_book = np.isin(found[:, :3] @ [100, 10, 1], (978, 979))
            digits[rows], valid[rows] = (
                found,
                is_book & (found < 10).all(1) & (found @ _EAN_WEIGHTS % 10 == 0),
            )
        else:
            is_number = (found[:, :9] < 10).all(1) & (found[:, 9] <= 10)
            valid[rows] = is_number & (found @ np.arange(10, 0, -1) % 11 == 0)
            digits[rows, :3], digits[rows, 3:12] = (9, 7, 8), found[:, :9]
            digits[rows, 12] = -(digits[rows] @ _EAN_WEIGHTS) % 10
    return digits * valid[:, None], valid


def _isbn13_kernel(texts: pa.Array) -> pa.Array:
    digits, valid = _isbn13_digits(texts)
    return bytewise.texts_from(digits.astype(np.uint8).ravel() + 48, np.arange(len(texts) + 1) * 13, valid)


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
    long = f"regexp_full_match({digits}, '97[89][0-9]{{10}}') AND {_weighted(digits, _EAN_WEIGHTS)} % 10 = 0"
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
        _isbn13_kernel,
        values="maybe",
        costly=True,
    ),
    "valid_isbn": Builtin(
        (TEXT,),
        None,
        lambda text: _isbn13(text) is not None,
        lambda text: f"({once(_compact_sql(text), _isbn13_sql)} IS NOT NULL)",
        lambda texts: bytewise.truths(_isbn13_digits(texts)[1]),
        costly=True,
    ),
    "valid_issn": Builtin(
        (TEXT,), None, _valid_issn, lambda text: once(_compact_sql(text), _valid_issn_sql), costly=True
    ),
    "valid_ean": Builtin((TEXT,), None, _valid_ean),
}
