"""Name resolution: finds the variables that a negation, choice or aggregate shares, and renames its own apart.

p(R) :- record(R), not (F = R.100, F$a), not (F = R.700, F$t).
p(R) :- record(R), not[R] (F = R.100, F$a), not[R] (F#s2 = R.700, F#s2$t).
"""

import re
from collections import Counter
from dataclasses import replace

from logicmarc.analysis.sums import distributed
from logicmarc.language import core
from logicmarc.language.core import Aggregate, Body, Choice, Literal, Not, Rule, Var
from logicmarc.wording import Phrase


def resolve_scopes(rule: Rule) -> Rule:
    return replace(rule, body=_Scopes().body(rule.body, core.names(rule.head.arguments)))


def given_values(body: Body) -> list[Var]:
    """The variables that a body names on every way through it, outside negations and aggregates."""
    found: list[Var] = []
    for literal in body:
        found += core.term_variables(core.own_terms(literal))
        if isinstance(literal, Choice):
            first, *others = map(given_values, literal.branches)
            found += [variable for variable in first if all(variable in other for other in others)]
    return list(dict.fromkeys(found))


def _open_names(literal: Literal) -> set[str]:
    if isinstance(literal, Choice):
        return {name for branch in literal.branches for inner in branch for name in _open_names(inner)}
    return core.names(core.own_terms(literal))


class _Scopes:
    def __init__(self) -> None:
        self._locals: Counter[str] = Counter()

    def body(self, body: Body, outer: set[str]) -> Body:
        if not any(map(core.bodies, body)):
            return body
        opened = [_open_names(literal) for literal in body]
        used = [core.names(core.occurrences([literal])) for literal in body]
        times_opened = Counter(name for names in opened for name in names)
        times_used = Counter(name for names in used for name in names)
        scoped: list[Literal] = []
        for literal, own, every in zip(body, opened, used, strict=True):
            if isinstance(literal, Not | Choice | Aggregate):
                shared = {name for name in every if name in outer or times_opened[name] > (name in own)}
                shared |= {name for name in own if times_used[name] > 1}
                parts, total = distributed(literal, shared)
                scoped += [
                    self._nested(part, shared & core.names(core.occurrences([part]))) for part in parts
                ]
                scoped += total
            else:
                scoped.append(literal)
        return tuple(scoped)

    def _nested(self, literal: Not | Choice | Aggregate, shared: set[str]) -> Literal:
        if isinstance(literal, Choice):
            branches = (self._inner(branch, (), shared)[0] for branch in literal.branches)
            return Choice(tuple(branches), literal.span, frozenset(shared))
        if isinstance(literal, Not):
            _refuse_lone_variable(literal, shared)
            return Not(self._inner(literal.body, (), shared)[0], literal.span, frozenset(shared))
        terms = literal.terms
        if literal.kind == "sum" and len(terms) == 1:
            terms = tuple(dict.fromkeys([*terms, *given_values(literal.body)]))
        shared -= {literal.variable.name}
        body, terms = self._inner(literal.body, terms, shared)
        return replace(literal, terms=terms, body=body, shared=frozenset(shared))

    def _inner(self, body: Body, terms: tuple[Var, ...], shared: set[str]) -> tuple[Body, tuple[Var, ...]]:
        own = core.names([*terms, *(term for literal in body for term in core.own_terms(literal))]) - shared
        self._locals.update(own)
        taken = {name: f"{name}#s{self._locals[name]}" for name in own if self._locals[name] > 1}

        def apart(variable: Var) -> Var:
            return Var(taken.get(variable.name, variable.name), variable.span)

        if taken:
            body, terms = tuple(core.rename(literal, apart) for literal in body), tuple(map(apart, terms))
        return self.body(body, shared | core.names(terms)), terms


def _refuse_lone_variable(negation: Not, shared: set[str]) -> None:
    if re.match(r"not\s*\(", negation.span.text) or any(map(core.bodies, negation.body)):
        return
    variables = list(core.occurrences(negation.body))
    for variable in variables:
        name = variable.name
        if name not in shared and name[0] != "_" and "#" not in name and variables.count(variable) == 1:
            raise variable.span.fault(
                Phrase("the variable `{name}` is unbound: it occurs only under `not`"),
                Phrase("Give {name} a value in a positive condition, or write _ for any value."),
                "unbound",
                name=name,
            )
