"""Limits that a program can pass while it runs, worded once for all engines."""

from logicmarc.analysis.plan import Plan
from logicmarc.analysis.strata import Stratum
from logicmarc.engines.origins import Origins
from logicmarc.errors import PLACED, RuleError
from logicmarc.language import core, limits
from logicmarc.language.source import Span
from logicmarc.wording import Phrase

TOO_MANY_ROUNDS = Phrase("{count:,} rounds").fill(count=limits.ROUNDS)
TOO_MANY_FACTS = Phrase("{count:,} facts").fill(count=limits.DERIVATIONS)
TOO_MANY_VALUES = Phrase("{count:,} values on pyDatalog").fill(count=limits.DERIVATIONS_ON_PYDATALOG)
TOO_LONG_TEXT = Phrase("{count:,} characters in a text").fill(count=limits.TEXT_LENGTH)
_ENDLESS = Phrase(
    "the recursion of `{name}` keeps making new values, and was stopped at the limit of {limit}"
)
_OVERFLOW = Phrase(
    "in {subject}, a number grew past 64 bits. It has no value, so the conditions that need it did not hold"
)
_NO_ROOM = Phrase("{subject} needs more than the memory limit of {megabytes:,} MB, and was stopped")
_MORE_ROOM = Phrase(
    "Narrow it, lower --batch-size or raise --memory-limit; spilling needs free space in TMPDIR."
)


def endless(stratum: Stratum, limit: Phrase) -> RuleError:
    rule = next(
        r for r in stratum.rules if any(a.predicate in stratum.predicates for a in core.atoms(r.body))
    )
    remedy = Phrase("Bound it with a condition such as N < 100, or list numbers with range(From, To).")
    return rule.head.span.fault(
        _ENDLESS, remedy, "limit", name=core.written_name(rule.head.predicate), limit=limit
    )


def overflow(plan: Plan, predicate: str) -> Phrase:
    """A warning, and no fault: whether an engine gets to such a number depends on its order of work."""
    origin = Origins(plan).of(predicate)
    cause = _OVERFLOW.fill(subject=origin.subject)
    return PLACED.fill(place=origin.span.place, cause=cause) if origin.span else cause


def long_range(span: Span) -> RuleError:
    cause = Phrase("a range is past the limit of {count:,} values").fill(count=limits.RANGE_VALUES)
    return span.fault(cause, Phrase("Narrow it."), "limit")


def out_of_memory(plan: Plan, predicate: str, limit: int) -> RuleError:
    origin = Origins(plan).of(predicate)
    cause = _NO_ROOM.fill(subject=origin.subject, megabytes=limit // 1_000_000)
    return origin.span.fault(cause, _MORE_ROOM, "limit") if origin.span else RuleError(cause)


def out_of_time(seconds: float | None, plan: Plan | None = None, predicate: str | None = None) -> RuleError:
    cause = Phrase("the evaluation was stopped at its limit of {seconds:g} s").fill(seconds=seconds)
    if plan and predicate and (origin := Origins(plan).of(predicate)).span:
        busy = Phrase("{cause}, in {subject} ({place})")
        return RuleError(busy.fill(cause=cause, subject=origin.subject, place=origin.span.place))
    return RuleError(cause)


def database_failed(database: str, cause: Phrase | str, span: Span | None) -> RuleError:
    if span is None:
        return RuleError(Phrase("{database} failed: {cause}").fill(database=database, cause=cause))
    failed = Phrase("{database} could not run this rule ({cause})").fill(database=database, cause=cause)
    return span.fault(failed, Phrase("Narrow it, or split it into smaller rules."))


def interrupted() -> RuleError:
    return RuleError(Phrase("the evaluation was stopped before it finished"))
