"""Finds the ways in which a body holds, one step deep: what it uses is looked up in the engine's results."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, TypeVar

from logicmarc.analysis.locality import Locality
from logicmarc.analysis.plan import Plan
from logicmarc.analysis.types import variable_types
from logicmarc.engines.scalar import aggregate, solutions
from logicmarc.features.explain.extension import Pattern, Row, Within, fits
from logicmarc.features.explain.schedule import schedule
from logicmarc.features.explain.world import World
from logicmarc.language import core
from logicmarc.language.builtins import FIELD, RECORD, Type
from logicmarc.language.core import Aggregate, Atom, Body, Choice, Const, Literal, Not, Rule

Item = TypeVar("Item")


class Valuation(NamedTuple):
    """How far a search has come."""

    values: dict[str, Any]
    within: dict[str, Within]  # fields that are not known yet, but whose record is
    used: tuple[Literal, ...] = ()  # of a choice, the side that was taken

    def row(self, atom: Atom) -> Row:
        return tuple(t.value if isinstance(t, Const) else self.values[t.name] for t in atom.arguments)

    def afresh(self) -> "Valuation":
        return Valuation(self.values, self.within)


def explore(
    items: Sequence[Item], start: Valuation, advance: Callable[[Item, Valuation], Iterator[Valuation]]
) -> Iterator[tuple[int, Valuation]]:
    """Every end of a depth-first search, with the number of items that held, which is short at a dead end."""
    pending = [(iter([start]), start, False)]
    while pending:
        valuations, before, has_held = pending.pop()
        depth, valuation = len(pending), next(valuations, None)
        if valuation is None:
            if not has_held:
                yield depth - 1, before
            continue
        pending.append((valuations, before, True))
        if depth == len(items):
            yield depth, valuation
        else:
            pending.append((advance(items[depth], valuation), valuation, False))


class Search:
    def __init__(self, plan: Plan, world: World) -> None:
        self.plan, self.world = plan, world
        self.rules: dict[str, list[Rule]] = {}
        for rule in plan.program.rules:
            self.rules.setdefault(rule.head.predicate, []).append(rule)
        self.recursion = {name: s.predicates for s in plan.strata if s.recursive for name in s.predicates}
        self._locality = Locality(plan.types, [])
        self._locality.stages = plan.stages
        # By the identity of a body, which is kept with the entry: equal bodies may differ in their spans.
        self._schedules: dict[tuple[int, frozenset[str], frozenset[str]], tuple[Body, list[Body]]] = {}
        self._types: dict[int, dict[str, Type]] = {}

    def types(self, rule: Rule) -> dict[str, Type]:
        if id(rule) not in self._types:
            self._types[id(rule)] = variable_types(rule, self.plan.types)
        return self._types[id(rule)]

    def enter(self, rule: Rule, pattern: Pattern) -> Valuation | None:
        """The start of a search for facts like this, or None where the rule's head cannot be one."""
        valuation = Valuation({}, {})
        for term, wanted in zip(rule.head.arguments, pattern, strict=True):
            if isinstance(term, Const):
                if not fits(term.value, wanted):
                    return None
            elif isinstance(wanted, Within):
                valuation.within[term.name] = wanted
            elif wanted is not None and valuation.values.setdefault(term.name, wanted) != wanted:
                return None
        for name, wanted in list(valuation.within.items()):
            for tied in self._locality.tied(rule.body, {name}):
                if self.types(rule).get(tied) is RECORD:
                    valuation.values.setdefault(tied, wanted.record)
                elif self.types(rule).get(tied) is FIELD:
                    valuation.within.setdefault(tied, wanted)
        return valuation

    def derivations(self, rule: Rule, pattern: Pattern) -> Iterator[Valuation]:
        if start := self.enter(rule, pattern):
            yield from self.valuations(rule.body, start, self.recursion.get(rule.head.predicate, ()))

    def conditions(self, body: Body, start: Valuation, late: Sequence[str] = ()) -> list[Body]:
        key = id(body), frozenset(start.values), frozenset(start.within)
        if key not in self._schedules:
            self._schedules[key] = body, schedule(body, set(start.values), set(start.within), late)
        return self._schedules[key][1]

    def valuations(self, body: Body, start: Valuation, late: Sequence[str] = ()) -> Iterator[Valuation]:
        return self.through([item for items in self.conditions(body, start, late) for item in items], start)

    def through(self, literals: Sequence[Literal], start: Valuation) -> Iterator[Valuation]:
        """The literals must be in an order in which they can be tried."""
        return (
            valuation for depth, valuation in explore(literals, start, self.advance) if depth == len(literals)
        )

    def advance(self, literal: Literal, valuation: Valuation) -> Iterator[Valuation]:
        if isinstance(literal, Choice):
            for branch in literal.branches:
                yield from self.valuations(branch, valuation)
            return
        for values in self._values(literal, valuation):
            if all(fits(values[name], wanted) for name, wanted in valuation.within.items() if name in values):
                yield Valuation(values, valuation.within, (*valuation.used, literal))

    def pattern(self, atom: Atom, valuation: Valuation) -> Pattern:
        pattern = [
            term.value
            if isinstance(term, Const)
            else valuation.values.get(term.name, valuation.within.get(term.name))
            for term in atom.arguments
        ]
        # Tags and codes that the rest of the clause rules out are not worth trying, or telling of.
        is_open = atom.predicate == "field" and not isinstance(pattern[1], int)
        if (is_open or atom.predicate == "subfield") and pattern[2] is None:
            pattern[2] = (atom.tags if is_open else atom.codes) or None
        return tuple(pattern)

    def members(self, literal: Aggregate, valuation: Valuation) -> dict[Row, Valuation]:
        """One way for each different tuple that an aggregate ranges over."""
        found: dict[Row, Valuation] = {}
        for inner in self.valuations(literal.body, valuation.afresh()):
            found.setdefault(tuple(inner.values[term.name] for term in literal.terms), inner)
        return found

    def _values(self, literal: Literal, valuation: Valuation) -> Iterator[dict[str, Any]]:
        if isinstance(literal, Atom):
            named = [(n, term.name) for n, term in enumerate(literal.arguments) if isinstance(term, core.Var)]
            for row in self.world.matching(literal.predicate, self.pattern(literal, valuation)):
                values = dict(valuation.values)
                if all(values.setdefault(name, row[n]) == row[n] for n, name in named):
                    yield values
        elif isinstance(literal, Not):
            if next(self.valuations(literal.body, valuation.afresh()), None) is None:
                yield valuation.values
        elif isinstance(literal, Aggregate):
            result = aggregate(literal, list(self.members(literal, valuation)))
            if result is not None and valuation.values.get(literal.variable.name, result) == result:
                yield valuation.values | {literal.variable.name: result}
        else:
            yield from solutions(literal, valuation.values)
