"""Turns a test against every row of a table into one search, whatever the size of the table.

note(R, Words), phrase(Topic, P), has_words(Words, P)
note(R, Words), P = #search(Words, "has_words", <every P of the table>), phrase(Topic, P)

This is done as the rules run, and not by analysis, since only then are all rows known.
"""

import json
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

from logicmarc.analysis.arguments import agrees
from logicmarc.analysis.binding import order_rule
from logicmarc.analysis.locality import Stage
from logicmarc.analysis.plan import Plan
from logicmarc.engines.scalar import evaluate, solutions
from logicmarc.language import core
from logicmarc.language.builtins import BUILTINS, Builtin
from logicmarc.language.builtins.matching import SEARCH
from logicmarc.language.core import Apply, Atom, Body, Compare, Const, Literal, Rule, Term, Value, Var
from logicmarc.language.refusal import RefusalError


class Searches:
    def __init__(
        self, plan: Plan, rows: Callable[[str], Iterable[tuple[Value, ...]]], fewest: int = 0
    ) -> None:
        """`rows` gives those of a static predicate. Up to `fewest` of them, a test that has SQL stays as it is."""
        self._plan, self._rows, self._fewest = plan, rows, fewest
        self._recursive = {
            name for stratum in plan.strata if stratum.recursive for name in stratum.predicates
        }
        self._values: dict[tuple[str, Body, Term], str | None] = {}
        self._made = 0

    def rewritten(self, rule: Rule) -> Rule:
        if not any(map(_is_searchable, core.walk(rule.body))):
            return rule
        return order_rule(replace(rule, body=self._body(rule.body, set())))

    def _body(self, body: Body, bound: set[str]) -> Body:
        binders: dict[str, Literal] = {}
        literals: list[Literal] = []
        tables: list[Literal] = []
        for literal in body:
            known = bound | binders.keys()
            search = None
            if isinstance(literal, core.Test) and _is_searchable(literal):
                source = _source(literal.condition.arguments[1], body, binders)
                if source and self._is_table(source[0]) and (search := self._search(literal, source)):
                    tables += source
            literals += search or [core.with_bodies(literal, partial(self._body, bound=known))]
            binders |= dict.fromkeys(core.interface(literal) - known, literal)
        # Of two conditions that cost the same the first is taken, and the table must wait for the search.
        return tuple(sorted(literals, key=tables.__contains__))

    def _is_table(self, literal: Literal) -> bool:
        if not isinstance(literal, Atom):
            return isinstance(literal, core.OneOf)
        return (
            self._plan.stages.get(literal.predicate) is Stage.STATIC
            and literal.predicate not in self._recursive
        )

    def _search(self, test: core.Test, source: Body) -> Body | None:
        function, (text, sought), span = (
            test.condition.function,
            test.condition.arguments,
            test.condition.span,
        )
        if (key := (function, source, sought)) not in self._values:
            values = sorted({evaluate(sought, row) for row in self._solutions(source)} - {None})
            self._values[key] = json.dumps(values) if self._is_worth_it(BUILTINS[function], values) else None
        if (table := self._values[key]) is None:
            return None
        search = Apply(SEARCH, (text, Const(function, span), Const(table, span)), sought.span)
        if isinstance(sought, Var):
            return (core.Generate(sought, search, test.span),)
        self._made += 1
        found = Var(f"#found{self._made}", span)
        return core.Generate(found, search, test.span), Compare("=", found, sought, test.span)

    def _is_worth_it(self, builtin: Builtin, values: list[str]) -> bool:
        try:
            list(map(builtin.check or str, values))
        except RefusalError:  # the rule may never get to that row
            return False
        return len(values) > self._fewest or not builtin.sql

    def _solutions(self, source: Body) -> list[dict[str, Value]]:
        found: list[dict[str, Value]] = [{}]
        for literal in source:
            if isinstance(literal, Atom):
                rows = (row for row in self._rows(literal.predicate) if agrees(literal, row))
                found = [
                    {t.name: v for t, v in zip(literal.arguments, row, strict=True) if isinstance(t, Var)}
                    for row in rows
                ]
            else:
                found = [more for values in found for more in solutions(literal, values)]
        return found


def _is_searchable(literal: Literal) -> bool:
    if not isinstance(literal, core.Test) or not BUILTINS[literal.condition.function].as_pattern:
        return False
    text, sought = (core.names([term]) for term in literal.condition.arguments)
    return bool(text and sought) and text.isdisjoint(sought)


def _source(term: Term, body: Body, binders: dict[str, Literal]) -> Body | None:
    """The conditions that give a term its values, where all but the first only compute from the first."""
    wanted, found = core.names([term]), []
    for literal in reversed(body):
        if given := {name for name in wanted if binders.get(name) is literal}:
            found.append(literal)
            wanted -= given
            if isinstance(literal, Compare | core.Generate):
                wanted |= core.interface(literal) - given
    if wanted or not all(isinstance(literal, Compare | core.Generate) for literal in found[:-1]):
        return None
    return tuple(reversed(found))
