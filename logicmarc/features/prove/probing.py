"""A check's clause without one of its conditions, and records on which that makes a difference.

Such a record spares the solver a question. It is never evidence of a flaw.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from random import Random
from typing import NamedTuple

from logicmarc.analysis.binding import order_rule
from logicmarc.analysis.locality import Stage
from logicmarc.analysis.strata import stratify
from logicmarc.analysis.types import variable_types
from logicmarc.errors import RuleError
from logicmarc.facts.build import batch_of
from logicmarc.features.prove.search.building import Builder
from logicmarc.features.prove.search.changing import Record, changed, well_formed
from logicmarc.features.prove.search.texts import WORDS
from logicmarc.features.prove.side import Side
from logicmarc.language import core
from logicmarc.language.builtins import Type
from logicmarc.language.source import Span

_BUILT_FOR_A_CONDITION = (3, 16)  # in each round
_CHANGED = 40


class Quoting(NamedTuple):
    """A clause whose head has its place, and the values that its message quotes."""

    rule: core.Rule
    types: tuple[Type, ...]

    @classmethod
    def of(cls, side: Side, rule: core.Rule) -> "Quoting":
        whole = side.written[rule.head.predicate]
        bare = side.rules[rule.head.predicate][0]
        labels = [literal for literal in whole.body if literal not in bare.body]
        quoted = core.term_variables([*rule.head.arguments, *core.occurrences(labels)])
        head = tuple(dict.fromkeys(variable for variable in quoted if not variable.name.startswith("#label")))
        types = variable_types(whole, side.program.types)
        return cls(
            replace(rule, head=replace(rule.head, arguments=head)), tuple(types[own.name] for own in head)
        )


def conditions(rule: core.Rule) -> list[Span]:
    """Those that were written, since the compiler adds some too."""
    spans, clause = dict.fromkeys(literal.span for literal in rule.body), rule.span
    within = (
        span for span in spans if span.source is clause.source and clause.start < span.start < clause.end
    )
    return [span for span in within if not span.text.startswith("@")]


def without(rule: core.Rule, condition: Span) -> core.Rule | None:
    """None where it gives a variable its value."""
    try:
        return order_rule(replace(rule, body=tuple(each for each in rule.body if each.span != condition)))
    except RuleError:
        return None


class _Probe(NamedTuple):
    goal: str  # has the findings that only the shorter clause makes
    condition: Span
    breaking: core.Rule  # the clause with this condition turned round or left out


class Prober:
    def __init__(self, side: Side) -> None:
        self._side, self._random = side, Random(0)
        self._probes: dict[str, list[_Probe]] = {}
        self._rules: list[core.Rule] = []
        self._types: dict[str, tuple[Type, ...]] = {}
        for check in filter(side.stays_within_record, side.checks):
            clauses = (Quoting.of(side, rule) for rule in side.clauses(check))
            self._probes[check] = [probe for clause in clauses for probe in self._added(clause)]
        plan = side.compiled.plan
        types, rules = plan.program.types | self._types, [*plan.program.rules, *self._rules]
        arities = plan.program.arities | {name: len(own) for name, own in self._types.items()}
        program = replace(plan.program, rules=rules, types=types, arities=arities)
        stages = plan.stages | dict.fromkeys(self._types, Stage.LOCAL)
        self._compiled = side.with_plan(
            replace(plan, program=program, strata=stratify(program), types=types, stages=stages)
        )

    def needed(self, check: str, firing: Sequence[Record]) -> set[tuple[str, Span]]:
        """The conditions that were seen to matter, each with its clause's predicate."""
        probes = waiting = self._probes.get(check, [])
        for count in _BUILT_FOR_A_CONDITION:
            if waiting:
                records = [self._built(probe, firing) for probe in waiting for _ in range(count)]
                records += [self._changed(firing, records) for _ in range(_CHANGED if firing else 0)]
                try:
                    rows = self._side.derived(
                        [own.goal for own in waiting], batch_of(records), self._compiled
                    )
                except RuleError:  # a made-up record passed a limit
                    continue
                waiting = [probe for probe in waiting if not len(rows.get(probe.goal, ()))]
        return {(probe.breaking.head.predicate, probe.condition) for probe in probes if probe not in waiting}

    def _added(self, clause: Quoting) -> Iterator[_Probe]:
        rule = clause.rule
        whole = self._add(rule, clause.types)
        for condition in conditions(rule):
            if shorter := without(rule, condition):
                body = (*map(_on_any_field, shorter.body), core.Not((whole,), rule.span))
                goal = self._add(replace(rule, body=body), clause.types).predicate
                negated = (own for own in rule.body if own.span == condition and isinstance(own, core.Not))
                turned = (literal for own in negated for literal in own.body)
                yield _Probe(goal, condition, replace(rule, body=(*shorter.body, *turned)))

    def _add(self, rule: core.Rule, types: tuple[Type, ...]) -> core.Atom:
        head = replace(rule.head, predicate=f"#probe{len(self._rules)}")
        self._rules.append(replace(rule, head=head))
        self._types[head.predicate] = types
        return head

    def _built(self, probe: _Probe, firing: Sequence[Record]) -> Record:
        random = self._random
        builder = Builder(random, 0.0, random.choice(firing) if firing and random.random() < 0.3 else ())
        builder.follow(self._side, probe.breaking)
        return well_formed(builder.record())

    def _changed(self, firing: Sequence[Record], donors: Sequence[Record]) -> Record:
        return changed(self._random.choice(firing), self._random.choice(donors), WORDS, self._random)


def _on_any_field(literal: core.Literal) -> core.Literal:
    """Analysis has narrowed each fact to the tags that the whole clause can touch."""
    if isinstance(literal, core.Atom):
        return replace(literal, tags=None, codes=None)
    return core.with_bodies(literal, lambda body: tuple(map(_on_any_field, body)))
