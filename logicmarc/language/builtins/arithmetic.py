"""Built-ins on numbers, and on the numbers by which records and fields are known."""

import operator

from logicmarc.facts.batch import POSITION_BITS
from logicmarc.language import limits
from logicmarc.language.builtins.entry import FIELD, NUMBER, RECORD, Builtin

RANGE_ERROR = "range past its limit"
RANGE_END = (
    f"CASE WHEN {{1}}::HUGEINT - {{0}} >= {limits.RANGE_VALUES} THEN error('{RANGE_ERROR}') ELSE {{1}} END"
)
# After the name of arithmetic whose SQL gives null past 64 bits. The plain SQL fails there, if it is run at all.
CHECKED = "#checked"
OR_FAIL = "#or_fail"
# The first value. Where there is none the second is computed, only so that it may fail. The two remainders are
# equal, which an optimiser does not see; Spark drops both x = x and x = x + 0.
OR_FAIL_SQL = "coalesce({0}, nullif({1} % 2, {1} % -2))"
_TWO = (NUMBER, NUMBER)


def _divide(dividend: int, divisor: int) -> int | None:
    return abs(dividend) // abs(divisor) * (1 if (dividend < 0) == (divisor < 0) else -1) if divisor else None


def _remainder(dividend: int, divisor: int) -> int | None:
    return abs(dividend) % abs(divisor) * (-1 if dividend < 0 else 1) if divisor else None


def _checked(entry: Builtin) -> Builtin:
    wide = str(entry.sql).replace("{}", "CAST({} AS HUGEINT)", 1)
    return entry._replace(sql=f"TRY_CAST({wide} AS BIGINT)", values="maybe")


ARITHMETIC = {
    "+": Builtin(_TWO, NUMBER, operator.add, "({} + {})"),
    "-": Builtin(_TWO, NUMBER, operator.sub, "({} - {})"),
    "*": Builtin(_TWO, NUMBER, operator.mul, "({} * {})"),
    "/": Builtin(_TWO, NUMBER, _divide, "({} // nullif({}, 0))", values="maybe"),
    "%": Builtin(_TWO, NUMBER, _remainder, "({} % nullif({}, 0))", values="maybe"),
    "abs": Builtin((NUMBER,), NUMBER, abs, "abs({})"),
}
BUILTINS = {
    **ARITHMETIC,
    **{name + CHECKED: _checked(entry) for name, entry in ARITHMETIC.items()},
    OR_FAIL: Builtin(_TWO, NUMBER, lambda a, b: a, OR_FAIL_SQL, values="maybe"),
    "range": Builtin(
        _TWO,
        NUMBER,
        lambda first, last: range(first, last + 1),
        f"generate_series({{0}}, {RANGE_END})",
        values="many",
    ),
    "#record_of": Builtin((FIELD,), RECORD, lambda f: f >> POSITION_BITS, f"({{}} >> {POSITION_BITS})"),
    # The F of a violation at a record.
    "#whole": Builtin((RECORD,), FIELD, lambda r: r << POSITION_BITS, f"({{}} << {POSITION_BITS})"),
}
