"""Looks in one set for what can be proved to do nothing, whatever its parameters and tables are."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from random import Random

from logicmarc.analysis.replacing import never_giving_way
from logicmarc.errors import RuleError
from logicmarc.facts.build import batch_of
from logicmarc.features.prove.model import Audit, Flaw, Progress
from logicmarc.features.prove.probing import Prober, Quoting, conditions, without
from logicmarc.features.prove.search.changing import Record
from logicmarc.features.prove.search.witnesses import built, records_at
from logicmarc.features.prove.side import Side
from logicmarc.features.prove.solver.refuting import Claim, is_impossible
from logicmarc.language.source import Span

_BUILT_FOR_A_CHECK, _KEPT = 20, 20
_BRIEF_QUESTIONS = 16  # a set has thousands of conditions, so this many share the time of one pair of checks


def audit(name: str, side: Side, examples: Sequence[Record], seconds: float, progress: Progress) -> Audit:
    random, local = Random(0), filter(side.stays_within_record, side.checks)
    records = [*examples, *(built(side, check, random) for check in local for _ in range(_BUILT_FOR_A_CHECK))]
    result, by_clause, prober = Audit(name, len(side.checks)), _places(side, records), Prober(side)
    fired = {id: side.united(id, by_clause) for id in side.checks}
    brief = seconds / _BRIEF_QUESTIONS
    alive = []
    for done, check in enumerate(list(side.checks)):
        progress(done, len(side.checks))
        # Where a clause gives way to another check, that is no flaw of the clause.
        clauses = never_giving_way(side.clauses(check), side.program.replacers)
        firing = [records[r] for r in records_at(fired.get(check, set()))[:_KEPT]]
        needed = prober.needed(check, firing)
        unseen = (rule for rule in clauses if not by_clause.get(rule.head.predicate))
        dead = [rule for rule in unseen if is_impossible([Claim(side, [rule], True)], brief, False)]
        is_all_dead = len(dead) == len(clauses)
        if not fired.get(check) and (is_all_dead or is_impossible([Claim(side, clauses, True)], brief)):
            result.flaws.append(Flaw("never-fires", [check], clauses[0].span.place))
            continue
        alive.append(check)
        result.unsettled += [] if fired.get(check) else [check]
        result.flaws += [Flaw("dead-clause", [check], rule.span.place) for rule in dead]
        for rule in (rule for rule in clauses if rule not in dead):
            doubtful = [span for span in conditions(rule) if (rule.head.predicate, span) not in needed]
            idle = _idle_conditions(side, Quoting.of(side, rule), doubtful, brief)
            result.flaws += [
                Flaw("idle-condition", [check], span.place, " ".join(span.text.split())) for span in idle
            ]
    result.flaws += _twins(side, {check: fired[check] for check in alive if fired.get(check)}, seconds)
    return result


def _places(side: Side, records: Sequence[Record]) -> dict[str, set[int]]:
    checks = list(filter(side.stays_within_record, side.checks))
    try:
        return side.places_by_clause(checks, batch_of(records)) if checks else {}
    except RuleError:  # a made-up record passed a limit
        return {}


def _idle_conditions(side: Side, clause: Quoting, doubtful: Iterable[Span], seconds: float) -> Iterator[Span]:
    """Those that can go, one after another, without a change to any finding or to the values that it quotes."""
    rule, types = clause
    for span in doubtful:
        shorter = without(rule, span)
        if shorter and is_impossible(
            [Claim(side, [shorter], True), Claim(side, [rule], False)], seconds, False, types
        ):
            rule = shorter
            yield span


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
