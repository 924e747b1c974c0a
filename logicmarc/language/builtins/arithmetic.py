"""Built-ins on numbers, and on the numbers by which records and fields are known."""

import operator

from logicmarc.facts.batch import POSITION_BITS
from logicmarc.language import limits
from logicmarc.language.builtins.entry import FIELD, NUMBER, RECORD, Builtin

RANGE_ERROR = "range past its limit"
_TWO = (NUMBER, NUMBER)


def _divide(dividend: int, divisor: int) -> int | None:
    return abs(dividend) // abs(divisor) * (1 if (dividend < 0) == (divisor < 0) else -1) if divisor else None


def _remainder(dividend: int, divisor: int) -> int | None:
    return abs(dividend) % abs(divisor) * (-1 if dividend < 0 else 1) if divisor else None


BUILTINS = {
    "+": Builtin(_TWO, NUMBER, operator.add, "({} + {})"),
    "-": Builtin(_TWO, NUMBER, operator.sub, "({} - {})"),
    "*": Builtin(_TWO, NUMBER, operator.mul, "({} * {})"),
    "/": Builtin(_TWO, NUMBER, _divide, "({} // nullif({}, 0))", values="maybe"),
    "%": Builtin(_TWO, NUMBER, _remainder, "({} % nullif({}, 0))", values="maybe"),
    "abs": Builtin((NUMBER,), NUMBER, abs, "abs({})"),
    "range": Builtin(
        _TWO,
        NUMBER,
        lambda first, last: range(first, last + 1),
        "generate_series({0}, CASE WHEN {1}::HUGEINT - {0} >= "
        f"{limits.RANGE_VALUES} THEN error('{RANGE_ERROR}') ELSE {{1}} END)",
        values="many",
    ),
    "#record_of": Builtin((FIELD,), RECORD, lambda f: f >> POSITION_BITS, f"({{}} >> {POSITION_BITS})"),
    # The F of a violation at a record.
    "#whole": Builtin((RECORD,), FIELD, lambda r: r << POSITION_BITS, f"({{}} << {POSITION_BITS})"),
}
