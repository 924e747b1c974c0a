"""Finds the ways in which a body holds, one step deep: what it uses is looked up in the engine's results."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, TypeVar

from logicmarc.analysis.locality import Locality
from logicmarc.analysis.plan import Plan
from logicmarc.analysis.types import variable_types
from logicmarc.engines.builtins import aggregate, solutions
from logicmarc.features.explain.relation import Pattern, Row, Within, fits
from logicmarc.features.explain.schedule import schedule
from logicmarc.features.explain.world import World
from logicmarc.language import core
from logicmarc.language.builtins import FIELD, RECORD, Type
from logicmarc.language.core import Aggregate, Atom, Body, Choice, Const, Literal, Not, Rule

Item = TypeVar("Item")


class Way(NamedTuple):
    """How far a search has come."""

    values: dict[str, Any]
    within: dict[str, Within]  # fields that are not known yet, but whose record is
    used: tuple[Literal, ...] = ()  # of a choice, the side that was taken

    def row(self, atom: Atom) -> Row:
        return tuple(t.value if isinstance(t, Const) else self.values[t.name] for t in atom.arguments)

    def afresh(self) -> "Way":
        return Way(self.values, self.within)


def explore(
    items: Sequence[Item], start: Way, advance: Callable[[Item, Way], Iterator[Way]]
) -> Iterator[tuple[int, Way]]:
    """Every end of a depth-first search, with the number of items that held, which is short at a dead end."""
    pending = [(iter([start]), start, False)]
    while pending:
        ways, before, has_held = pending.pop()
        depth, way = len(pending), next(ways, None)
        if way is None:
            if not has_held:
                yield depth - 1, before
            continue
        pending.append((ways, before, True))
        if depth == len(items):
            yield depth, way
        else:
            pending.append((advance(items[depth], way), way, False))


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

    def enter(self, rule: Rule, pattern: Pattern) -> Way | None:
        """The start of a search for facts like this, or None where the rule's head cannot be one."""
        way = Way({}, {})
        for term, wanted in zip(rule.head.arguments, pattern, strict=True):
            if isinstance(term, Const):
                if not fits(term.value, wanted):
                    return None
            elif isinstance(wanted, Within):
                way.within[term.name] = wanted
            elif wanted is not None and way.values.setdefault(term.name, wanted) != wanted:
                return None
        for name, wanted in list(way.within.items()):
            for tied in self._locality.tied(rule.body, {name}):
                if self.types(rule).get(tied) is RECORD:
                    way.values.setdefault(tied, wanted.record)
                elif self.types(rule).get(tied) is FIELD:
                    way.within.setdefault(tied, wanted)
        return way

    def derivations(self, rule: Rule, pattern: Pattern) -> Iterator[Way]:
        if start := self.enter(rule, pattern):
            yield from self.ways(rule.body, start, self.recursion.get(rule.head.predicate, ()))

    def conditions(self, body: Body, start: Way, late: Sequence[str] = ()) -> list[Body]:
        key = id(body), frozenset(start.values), frozenset(start.within)
        if key not in self._schedules:
            self._schedules[key] = body, schedule(body, set(start.values), set(start.within), late)
        return self._schedules[key][1]

    def ways(self, body: Body, start: Way, late: Sequence[str] = ()) -> Iterator[Way]:
        return self.through([item for items in self.conditions(body, start, late) for item in items], start)

    def through(self, literals: Sequence[Literal], start: Way) -> Iterator[Way]:
        """The literals must be in an order in which they can be tried."""
        return (way for depth, way in explore(literals, start, self.advance) if depth == len(literals))

    def advance(self, literal: Literal, way: Way) -> Iterator[Way]:
        if isinstance(literal, Choice):
            for branch in literal.branches:
                yield from self.ways(branch, way)
            return
        for values in self._values(literal, way):
            if all(fits(values[name], wanted) for name, wanted in way.within.items() if name in values):
                yield Way(values, way.within, (*way.used, literal))

    def pattern(self, atom: Atom, way: Way) -> Pattern:
        pattern = [
            term.value if isinstance(term, Const) else way.values.get(term.name, way.within.get(term.name))
            for term in atom.arguments
        ]
        # Tags and codes that the rest of the clause rules out are not worth trying, or telling of.
        is_open = atom.predicate == "field" and not isinstance(pattern[1], int)
        if (is_open or atom.predicate == "subfield") and pattern[2] is None:
            pattern[2] = (atom.tags if is_open else atom.codes) or None
        return tuple(pattern)

    def members(self, literal: Aggregate, way: Way) -> dict[Row, Way]:
        """One way for each different tuple that an aggregate ranges over."""
        found: dict[Row, Way] = {}
        for inner in self.ways(literal.body, way.afresh()):
            found.setdefault(tuple(inner.values[term.name] for term in literal.terms), inner)
        return found

    def _values(self, literal: Literal, way: Way) -> Iterator[dict[str, Any]]:
        if isinstance(literal, Atom):
            named = [(n, term.name) for n, term in enumerate(literal.arguments) if isinstance(term, core.Var)]
            for row in self.world.matching(literal.predicate, self.pattern(literal, way)):
                values = dict(way.values)
                if all(values.setdefault(name, row[n]) == row[n] for n, name in named):
                    yield values
        elif isinstance(literal, Not):
            if next(self.ways(literal.body, way.afresh()), None) is None:
                yield way.values
        elif isinstance(literal, Aggregate):
            result = aggregate(literal, list(self.members(literal, way)))
            if result is not None and way.values.get(literal.variable.name, result) == result:
                yield way.values | {literal.variable.name: result}
        else:
            yield from solutions(literal, way.values)
