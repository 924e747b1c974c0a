"""Looks in one set for what can be proved to do nothing, whatever its parameters and tables are."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from random import Random

from logicmarc.analysis.binding import order_rule
from logicmarc.analysis.types import variable_types
from logicmarc.errors import RuleError
from logicmarc.facts.build import batch_of
from logicmarc.features.prove.model import Audit, Flaw
from logicmarc.features.prove.search.changing import Record
from logicmarc.features.prove.search.witnesses import built
from logicmarc.features.prove.side import Side
from logicmarc.features.prove.solver.refuting import Claim, is_impossible
from logicmarc.language import core
from logicmarc.language.source import Span

_BUILT_FOR_A_CHECK = 40


def audit(name: str, side: Side, examples: Sequence[Record], seconds: float) -> Audit:
    result, fired = Audit(name, len(side.checks)), _places(side, examples)
    alive = []
    for check in list(side.checks):
        clauses = side.clauses(check)
        is_doubtful = len(clauses) > 1 or not fired.get(check)
        dead = [
            rule
            for rule in clauses
            if is_doubtful and is_impossible([Claim(side, [rule], True)], seconds, False)
        ]
        if not fired.get(check) and (dead == clauses or is_impossible([Claim(side, clauses, True)], seconds)):
            result.flaws.append(Flaw("never-fires", [check], clauses[0].span.place))
            continue
        alive.append(check)
        result.unsettled += [] if fired.get(check) else [check]
        result.flaws += [Flaw("dead-clause", [check], rule.span.place) for rule in dead]
        for rule in (rule for rule in clauses if rule not in dead):
            idle = _idle_conditions(side, rule, seconds)
            result.flaws += [
                Flaw("idle-condition", [check], span.place, " ".join(span.text.split())) for span in idle
            ]
    result.flaws += _twins(side, {check: fired[check] for check in alive if fired.get(check)}, seconds)
    return result


def _places(side: Side, examples: Sequence[Record]) -> dict[str, set[int]]:
    random, checks = Random(0), [check for check in side.checks if side.stays_within_record(check)]
    records = [
        *examples,
        *(built(side, check, random) for check in checks for _ in range(_BUILT_FOR_A_CHECK)),
    ]
    try:
        return side.places(checks, batch_of(records)) if checks else {}
    except RuleError:  # a made-up record passed a limit
        return {}


def _idle_conditions(side: Side, rule: core.Rule, seconds: float) -> Iterator[Span]:
    """Those that can go, one after another, without a change to any finding or to the values that it quotes."""
    whole = next(own for own in side.program.rules if own.head.predicate == rule.head.predicate)
    labels = [literal for literal in whole.body if literal not in rule.body]
    quoted = core.term_variables(
        [*rule.head.arguments, *(term for item in labels for term in core.occurrences([item]))]
    )
    head = tuple(dict.fromkeys(variable for variable in quoted if not variable.name.startswith("#label")))
    types = variable_types(whole, side.program.types)
    rule, kinds = (
        replace(rule, head=replace(rule.head, arguments=head)),
        [types[variable.name] for variable in head],
    )
    for span in dict.fromkeys(literal.span for literal in rule.body if _is_written(literal.span, rule.span)):
        try:
            shorter = order_rule(
                replace(rule, body=tuple(literal for literal in rule.body if literal.span != span))
            )
        except RuleError:  # it gives a variable its value
            continue
        if is_impossible([Claim(side, [shorter], True), Claim(side, [rule], False)], seconds, False, kinds):
            rule = shorter
            yield span


def _is_written(span: Span, clause: Span) -> bool:
    """The compiler adds conditions too."""
    is_within = span.source is clause.source and clause.start < span.start < clause.end
    return is_within and not span.text.startswith("@")


def _twins(side: Side, fired: dict[str, set[int]], seconds: float) -> Iterator[Flaw]:
    alike = defaultdict(list)
    for check, places in fired.items():
        alike[frozenset(places)].append(check)
    for pair in (pair for checks in alike.values() for pair in combinations(checks, 2)):
        ways = (
            [Claim(side, side.clauses(one), True), Claim(side, side.clauses(other), False)]
            for one, other in (pair, pair[::-1])
        )
        if all(is_impossible(claims, seconds) for claims in ways):
            yield Flaw("fire-together", list(pair), side.clauses(pair[1])[0].span.place)
