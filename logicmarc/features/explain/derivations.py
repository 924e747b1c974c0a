"""Chooses for each derived fact one derivation that does not rest on the fact itself.

An engine keeps no order among the facts of a recursion. So the search spreads back from the fact that is wanted,
and accepts each fact as soon as one of its derivations uses only accepted facts.
"""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from logicmarc.errors import RuleError
from logicmarc.features.explain.extension import Row
from logicmarc.features.explain.search import Search, Valuation
from logicmarc.language.core import Atom, Rule, written_name
from logicmarc.language.source import Span
from logicmarc.wording import Phrase

Fact = tuple[str, Row]


class Derivation(NamedTuple):
    rule: Rule
    valuation: Valuation


# A fact is derived, or written in a rule file, or supplied from outside.
Support = Derivation | Span | None


class Derivations:
    def __init__(self, search: Search, given: Mapping[str, Sequence[Row]]) -> None:
        self._search, self._given = search, given
        self._supported: dict[Fact, Support] = {}
        self._stated: dict[str, dict[Row, Span | None]] = {}

    def of(self, goal: Fact) -> Support:
        waiting: dict[Fact, list[tuple[Fact, Support, set[Fact]]]] = {}
        queue, seen = deque([goal]), {goal}
        while queue and goal not in self._supported:
            fact = queue.popleft()
            for support, premises in self._candidates(fact):
                if not premises:
                    self._accept(fact, support, waiting)
                    break
                for premise in premises:
                    waiting.setdefault(premise, []).append((fact, support, premises))
                queue.extend(sorted(premises - seen))
                seen |= premises
        if goal not in self._supported:
            name = written_name(goal[0]) or Phrase("the check")
            raise RuleError(
                Phrase("the engine derived a fact of {name} for which no proof is found; this is a bug").fill(
                    name=name
                )
            )
        return self._supported[goal]

    def _candidates(self, fact: Fact) -> Iterator[tuple[Support, set[Fact]]]:
        """Each support, with the facts of the same recursion that it still waits for."""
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
            for valuation in self._search.derivations(rule, row):
                atoms = (
                    item for item in valuation.used if isinstance(item, Atom) and item.predicate in recursion
                )
                premises = ((atom.predicate, valuation.row(atom)) for atom in atoms)
                yield (
                    Derivation(rule, valuation),
                    {premise for premise in premises if premise not in self._supported},
                )

    def _accept(
        self, fact: Fact, support: Support, waiting: dict[Fact, list[tuple[Fact, Support, set[Fact]]]]
    ) -> None:
        ready = deque([(fact, support)])
        while ready:
            fact, support = ready.popleft()
            if fact not in self._supported:
                self._supported[fact] = support
                for other, its_support, premises in waiting.pop(fact, ()):
                    premises.discard(fact)
                    if not premises:
                        ready.append((other, its_support))
