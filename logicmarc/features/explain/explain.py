"""Builds the explanation of a fact that holds, or of one that does not.

The two call each other: a negation holds because its body fails, and fails because its body holds.
"""

import re
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import islice

from logicmarc.engines.scalar import aggregate
from logicmarc.features.explain import remarks
from logicmarc.features.explain.dead_ends import by_condition, dead_ends
from logicmarc.features.explain.derivations import Derivation, Derivations
from logicmarc.features.explain.extension import Pattern, Row
from logicmarc.features.explain.leaves import Leaves
from logicmarc.features.explain.notation import Notation, clause_step, computation, target_of
from logicmarc.features.explain.search import Search, Valuation
from logicmarc.features.explain.steps import Step
from logicmarc.features.explain.summary import rests_on
from logicmarc.language import core
from logicmarc.language.builtins import RECORD_FACTS, VIOLATION
from logicmarc.language.core import Aggregate, Atom, Body, Choice, Literal, Not, Rule
from logicmarc.language.source import Span
from logicmarc.wording import Language, Phrase

MOST_VALUATIONS = 5
MOST_MEMBERS = 5
MOST_FAILURES = 5_000
_MOST_INNER_VALUATIONS = 3
# A path, a constant or a variable, whose value is on show already.
_PLAIN_VALUE = re.compile(r'\w+\s*=\s*(\w+[.$][\w.$/-]+|"[^"]*"|[^\Wa-z]\w*)')
_ONE_AGGREGATE = re.compile(r"\w+\s*=\s*(?!sum\b[^}]*[;\[])\w+\s*(\(.*\))?\s*\{[^}]*\}")
_DEEPEST = 10  # facts within one another, after which the explanation goes on in a part of its own


class Explainer:
    """For one record. Each fact is explained once."""

    def __init__(
        self, search: Search, given: Mapping[str, Sequence[Row]], r: int, language: Language
    ) -> None:
        self._search, self._given, self._language = search, given, language
        self._derivations = Derivations(search, given)
        self._notation = Notation(search.world.batch, r)
        self._leaves = Leaves(search.world, self._notation, language)
        self._proved: set[tuple[str, Row]] = set()
        self._refuted: dict[tuple[str, Pattern], list[Step]] = {}
        self._put_off: deque[Callable[[], list[Step]]] = deque()
        self._parts = self._depth = 0

    def proof(self, predicate: str, row: Row) -> list[Step]:
        support = self._derivations.of((predicate, row))
        if not isinstance(support, Derivation):
            return [remarks.stated(self._search.plan.program, predicate, row, support, self._language)]
        if (predicate, row) in self._proved:
            return [self._note(remarks.ABOVE)]
        self._proved.add((predicate, row))
        steps = self._all_held(support.rule, support.valuation)
        return steps if _is_view(predicate) else [clause_step(support.rule, True, steps)]

    def failure(self, predicate: str, pattern: Pattern) -> list[Step]:
        """Why there is no fact like this."""
        if (predicate, pattern) in self._refuted:
            return self._refuted[predicate, pattern]
        if len(self._refuted) >= MOST_FAILURES:
            return [self._note(remarks.NOT_FOLLOWED)]
        self._refuted[predicate, pattern] = above = [self._note(remarks.ABOVE)]
        steps = remarks.not_stated(self._search.plan.program, self._given, predicate, self._language)
        for rule in self._search.rules.get(predicate, ()):
            if (start := self._search.enter(rule, pattern)) and (why := self._failed(rule, rule.body, start)):
                steps += why if _is_view(predicate) else [clause_step(rule, False, why)]
        if self._depth:
            steps = self._with_absences_merged(steps)
        steps = steps or [self._note(remarks.NO_SUCH_CHECK if _is_view(predicate) else remarks.NO_CLAUSE)]
        self._refuted[predicate, pattern] = above if any(step.steps for step in steps) else steps
        return steps

    def parts(self) -> list[list[Step]]:
        """What was too deep to be told in its place."""
        parts = []
        while self._put_off:
            parts.append(self._put_off.popleft()())
        return parts

    def summary(self, proof: Sequence[Step], parts: Sequence[Sequence[Step]]) -> list[Step]:
        return rests_on(proof, parts, self._leaves)

    def _deeper(self, explain: Callable[[], list[Step]]) -> list[Step]:
        if self._depth >= _DEEPEST:
            self._put_off.append(explain)
            self._parts += 1
            return [Step("note", remarks.CONTINUED.say(self._language, part=self._parts), part=self._parts)]
        self._depth += 1
        steps = explain()
        self._depth -= 1
        return steps

    def _all_held(self, rule: Rule, valuation: Valuation, outer: Span | None = None) -> list[Step]:
        conditions = sorted(by_condition(valuation.used), key=lambda literals: literals[0].span.start)
        return [
            step for literals in conditions for step in self._held(rule, literals, valuation, outer, True)
        ]

    def _held(
        self, rule: Rule, literals: Body, valuation: Valuation, outer: Span | None, in_depth: bool
    ) -> list[Step]:
        target = target_of(literals)
        steps = list(self._leaves.present(literals, valuation))
        for literal in literals:
            if in_depth:
                steps += self._reasons(rule, literal, valuation)
            if not (isinstance(literal, core.Compare) and _names_a_value(literal, target)):
                steps += _computed(literal, valuation, True)
        written = literals[0].span.text
        if (
            target
            and not _PLAIN_VALUE.fullmatch(written)
            and not (in_depth and _ONE_AGGREGATE.fullmatch(written))
        ):
            value = self._notation.shown(
                valuation.values[target.name], self._search.types(rule).get(target.name)
            )
            steps.insert(0, Step("value", f"{target.span.text} = {value}"))
        return self._condition(rule, literals, valuation, outer, True, steps)

    def _reasons(self, rule: Rule, literal: Literal, valuation: Valuation) -> list[Step]:
        if isinstance(literal, Atom) and literal.predicate not in RECORD_FACTS:
            fact = literal.predicate, valuation.row(literal)
            steps = self.proof(*fact) if fact in self._proved else self._deeper(partial(self.proof, *fact))
            return self._under_own_name(rule, literal, fact[1], True, steps)
        if isinstance(literal, Not):
            return self._failed(rule, literal.body, _inside(literal, valuation), _opened(literal))
        if not isinstance(literal, Aggregate):
            return []
        members = self._search.members(literal, _inside(literal, valuation))
        result = aggregate(literal, list(members))
        shown = (
            self._notation.shown(result, self._search.types(rule).get(literal.variable.name))
            if members
            else None
        )
        steps = [remarks.aggregated(literal.kind, shown, len(members), self._language)]
        if not members:
            return steps + self._failed(rule, literal.body, _inside(literal, valuation), literal.span)
        if literal.kind in ("min", "max"):
            return steps + self._all_held(
                rule, next(w for row, w in members.items() if row[0] == result), literal.span
            )
        for member in islice(members.values(), MOST_MEMBERS):
            steps += self._all_held(rule, member, literal.span)
        return steps + [self._note(remarks.MORE, count=len(members) - MOST_MEMBERS)] * (
            len(members) > MOST_MEMBERS
        )

    def _failed(self, rule: Rule, body: Body, start: Valuation, outer: Span | None = None) -> list[Step]:
        """The ways that come furthest, each up to the condition that fails."""
        is_top = not self._depth and outer is None
        conditions = self._search.conditions(body, start)
        ends, has_more = dead_ends(
            self._search, conditions, start, MOST_VALUATIONS if is_top else _MOST_INNER_VALUATIONS
        )
        steps: list[Step] = []
        before: list[object] = []
        for depth, valuation in ends:
            known, now = set(start.values), []
            for literals in by_condition(valuation.used):
                variables = sorted(set().union(*map(core.interface, literals)))
                now.append((literals[0].span, [valuation.values.get(name) for name in variables]))
                # Below the check itself, only the conditions that bring in a value are needed to follow.
                is_needed = is_top or any(name not in known and name[0] not in "#_" for name in variables)
                if is_needed and now != before[: len(now)]:
                    steps += self._held(rule, literals, valuation, outer, False)
                known.update(variables)
            before = list(now)
            steps += self._not_held(rule, conditions[depth], valuation.afresh(), outer)
        return steps + [self._note(remarks.OTHER_WAYS)] * has_more

    def _not_held(self, rule: Rule, literals: Body, valuation: Valuation, outer: Span | None) -> list[Step]:
        ends, has_more = dead_ends(
            self._search, [(literal,) for literal in literals], valuation, MOST_VALUATIONS
        )
        steps: list[Step] = []
        for depth, end in ends:
            found = list(self._leaves.present(end.used, end, literals[depth]))
            for literal in end.used:
                found += self._reasons(rule, literal, end) if isinstance(literal, Aggregate) else []
            found += self._causes(rule, literals[depth], end.afresh())
            steps += [step for step in found if step not in steps]
        steps += [self._note(remarks.OTHER_WAYS)] * has_more
        return self._condition(rule, literals, valuation, outer, False, steps)

    def _causes(self, rule: Rule, literal: Literal, valuation: Valuation) -> list[Step]:
        if isinstance(literal, Atom):
            pattern = self._search.pattern(literal, valuation)
            if literal.predicate in RECORD_FACTS:
                return self._leaves.instead(literal, pattern)
            steps = self._refuted.get((literal.predicate, pattern))
            steps = steps or self._deeper(partial(self.failure, literal.predicate, pattern))
            return self._under_own_name(rule, literal, pattern, False, steps)
        if isinstance(literal, Not):
            inner = next(self._search.valuations(literal.body, _inside(literal, valuation)))
            return self._all_held(rule, inner, _opened(literal))
        if isinstance(literal, Choice):
            sides = (self._failed(rule, branch, valuation, literal.span) for branch in literal.branches)
            return [step for side in sides for step in side]
        if isinstance(literal, Aggregate):
            return self._reasons(rule, literal, valuation)
        return _computed(literal, valuation, False) or remarks.without_value(
            literal, valuation.values, self._language
        )

    def _condition(
        self,
        rule: Rule,
        literals: Body,
        valuation: Valuation,
        outer: Span | None,
        holds: bool,
        steps: list[Step],
    ) -> list[Step]:
        """Just the steps, where the compiler added the condition or it is on the line above already."""
        span = literals[0].span
        if span in (outer, rule.span) or (holds and span == rule.head.span):
            return steps
        step = self._notation.condition(literals, valuation.values, self._search.types(rule), holds)
        step.steps = steps
        return [step]

    def _under_own_name(
        self, rule: Rule, atom: Atom, row: Pattern, holds: bool, steps: list[Step]
    ) -> list[Step]:
        """A fact that a definition asks for is not named by the condition that uses the definition."""
        name = core.written_name(atom.predicate)
        if atom.span == rule.span or atom.span.text.partition("(")[0].strip() == name:
            return steps
        pairs = zip(row, self._search.plan.types[atom.predicate], strict=True)
        shown = (self._notation.shown(*pair) if isinstance(pair[0], str | int) else "_" for pair in pairs)
        return [Step("condition", f"{name}({', '.join(shown)})", holds, steps)]

    def _with_absences_merged(self, steps: list[Step]) -> list[Step]:
        """Clauses that fail only for want of a field become one line: no 130 or 240."""
        absences, others = [], []
        for step in steps:
            ends = list(_ends(step))
            if all(end.absent_tags for end in ends):
                absences += ends
            else:
                others.append(step)
        return [*self._leaves.merged(absences), *others]

    def _note(self, phrase: Phrase, **values: object) -> Step:
        return Step("note", phrase.say(self._language, **values))


def _computed(literal: Literal, valuation: Valuation, holds: bool) -> list[Step]:
    text = computation(literal, valuation.values)
    return [Step("condition", text, holds)] if text else []


def _is_view(predicate: str) -> bool:
    return core.written_name(predicate) == VIOLATION


def _inside(literal: Not | Aggregate, valuation: Valuation) -> Valuation:
    return Valuation({name: valuation.values[name] for name in literal.shared}, {})


def _opened(negation: Not) -> Span:
    """The span that needs no line of its own under a negation: that of its only condition."""
    spans = {literal.span for literal in negation.body}
    return spans.pop() if len(spans) == 1 else negation.span


def _names_a_value(comparison: core.Compare, target: core.Var | None) -> bool:
    """Whether it only gives a variable a value, which is then shown where it is used."""
    left = comparison.left
    return comparison.operator == "=" and isinstance(left, core.Var) and (left == target or "#" in left.name)


def _ends(step: Step) -> Iterator[Step]:
    if not step.steps:
        yield step
    for inner in step.steps:
        yield from _ends(inner)
