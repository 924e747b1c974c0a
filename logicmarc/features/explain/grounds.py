"""Chooses for each derived fact one derivation that does not rest on the fact itself.

An engine keeps no order among the facts of a recursion. So the search spreads back from the fact that is wanted,
and settles each fact as soon as one of its derivations uses only settled facts.
"""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from logicmarc.errors import RuleError
from logicmarc.features.explain.relation import Row
from logicmarc.features.explain.search import Search, Way
from logicmarc.language.core import Atom, Rule, written_name
from logicmarc.language.source import Span

Fact = tuple[str, Row]


class Derivation(NamedTuple):
    rule: Rule
    way: Way


# A fact is derived, or written in a rule file, or supplied from outside.
Ground = Derivation | Span | None


class Grounds:
    def __init__(self, search: Search, given: Mapping[str, Sequence[Row]]) -> None:
        self._search, self._given = search, given
        self._settled: dict[Fact, Ground] = {}
        self._stated: dict[str, dict[Row, Span | None]] = {}

    def of(self, goal: Fact) -> Ground:
        waiting: dict[Fact, list[tuple[Fact, Ground, set[Fact]]]] = {}
        queue, seen = deque([goal]), {goal}
        while queue and goal not in self._settled:
            fact = queue.popleft()
            for ground, premises in self._candidates(fact):
                if not premises:
                    self._settle(fact, ground, waiting)
                    break
                for premise in premises:
                    waiting.setdefault(premise, []).append((fact, ground, premises))
                queue.extend(sorted(premises - seen))
                seen |= premises
        if goal not in self._settled:
            name = written_name(goal[0]) or "the check"
            raise RuleError(f"the engine derived a fact of {name} for which no proof is found; this is a bug")
        return self._settled[goal]

    def _candidates(self, fact: Fact) -> Iterator[tuple[Ground, set[Fact]]]:
        """Each ground, with the facts of the same recursion that it still waits for."""
        predicate, row = fact
        if predicate not in self._stated:
            program = self._search.plan.program
            written = zip(
                program.facts.get(predicate, ()), program.fact_spans.get(predicate, ()), strict=True
            )
            self._stated[predicate] = {**dict.fromkeys(self._given.get(predicate, ())), **dict(written)}
        if row in self._stated[predicate]:
            yield self._stated[predicate][row], set()
        recursion = self._search.recursion.get(predicate, ())
        for rule in self._search.rules.get(predicate, ()):
            for way in self._search.derivations(rule, row):
                atoms = (item for item in way.used if isinstance(item, Atom) and item.predicate in recursion)
                premises = ((atom.predicate, way.row(atom)) for atom in atoms)
                yield Derivation(rule, way), {premise for premise in premises if premise not in self._settled}

    def _settle(
        self, fact: Fact, ground: Ground, waiting: dict[Fact, list[tuple[Fact, Ground, set[Fact]]]]
    ) -> None:
        ready = deque([(fact, ground)])
        while ready:
            fact, ground = ready.popleft()
            if fact not in self._settled:
                self._settled[fact] = ground
                for other, its_ground, premises in waiting.pop(fact, ()):
                    premises.discard(fact)
                    if not premises:
                        ready.append((other, its_ground))
