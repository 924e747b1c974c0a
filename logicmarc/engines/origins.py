"""Finds what the author wrote behind a predicate of the plan, which the compiler may have made or copied."""

from functools import cached_property
from typing import Literal, NamedTuple

from logicmarc.analysis.plan import Plan
from logicmarc.language import core
from logicmarc.language.program import ANSWER
from logicmarc.language.source import Span
from logicmarc.wording import Phrase

Kind = Literal["check", "fix", "query", "predicate"]
_SUBJECTS = {
    "check": Phrase("the check “{name}”"),
    "fix": Phrase("the fix of “{name}”"),
    "query": Phrase("the query"),
    "predicate": Phrase("the predicate `{name}`"),
}


class Origin(NamedTuple):
    kind: Kind
    name: str
    span: Span | None  # of its first clause; a supplied table has none
    is_part: bool = False  # the predicate holds only a step on the way to the origin's rows

    @property
    def subject(self) -> Phrase:
        return _SUBJECTS[self.kind].fill(name=self.name)


class Origins:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan

    def of(self, predicate: str) -> Origin:
        rule = self._rules.get(predicate)
        if rule is None:
            spans = self._plan.program.fact_spans.get(predicate)
            return Origin("predicate", core.written_name(predicate), spans[0] if spans else None)
        if core.written_name(predicate) or predicate in self._goals:
            return self._named(predicate, rule.head.span)
        for whole in self._plan.program.rules:
            span = whole.span
            if span.source is rule.span.source and span.start <= rule.span.start < span.end:
                return self._named(whole.head.predicate, whole.head.span)._replace(is_part=True)
        return Origin("predicate", predicate, rule.span, True)

    def _named(self, predicate: str, span: Span) -> Origin:
        return Origin(*self._goals.get(predicate, ("predicate", core.written_name(predicate))), span)

    @cached_property
    def _rules(self) -> dict[str, core.Rule]:
        return {rule.head.predicate: rule for stratum in self._plan.strata for rule in stratum.rules[::-1]}

    @cached_property
    def _goals(self) -> dict[str, tuple[Kind, str]]:
        program = self._plan.program
        goals: dict[str, tuple[Kind, str]] = {ANSWER: ("query", "")}
        goals |= {clause.predicate: ("check", clause.id) for clause in program.checks}
        return goals | {clause.predicate: ("fix", clause.id) for clause in program.fixes}
