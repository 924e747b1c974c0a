"""Limits that a program can pass while it runs, worded once for all engines."""

from logicmarc.analysis.strata import Stratum
from logicmarc.errors import RuleError
from logicmarc.language import core, limits
from logicmarc.language.source import Span

TOO_MANY_ROUNDS = f"{limits.ROUNDS:,} rounds"
TOO_LONG_TEXT = f"{limits.TEXT_LENGTH:,} characters in a text"


def endless(stratum: Stratum, limit: str) -> RuleError:
    rule = next(
        r for r in stratum.rules if any(a.predicate in stratum.predicates for a in core.atoms(r.body))
    )
    return rule.head.span.fault(
        f"the recursion of `{core.written_name(rule.head.predicate)}` keeps making new values, "
        f"and was stopped at the limit of {limit}",
        "Bound it with a condition such as N < 100, or list numbers with range(From, To).",
    )


def overflow(span: Span) -> RuleError:
    return span.fault("a number grew past the limit of 64 bits", "Bound the arithmetic with a condition.")


def long_range(span: Span) -> RuleError:
    return span.fault(f"a range is past the limit of {limits.RANGE_VALUES:,} values", "Narrow it.")


def interrupted() -> RuleError:
    return RuleError("the evaluation was stopped before it finished")
