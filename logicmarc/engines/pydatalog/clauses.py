"""Translates core rules to pyDatalog clauses.

Joins and negation are pyDatalog's own. A negation, choice or aggregate gets a predicate for its inner
body, and whatever computes a value becomes a primitive.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from pyDatalog import pyEngine

from logicmarc.engines import scalar
from logicmarc.engines.pydatalog.database import Database, Row
from logicmarc.language import core
from logicmarc.language.builtins import FIELD, RECORD, RECORD_FACTS, Type
from logicmarc.language.core import Atom, Body, Value

_Values = dict[str, Value]


class Translator:
    def __init__(
        self,
        database: Database,
        types: dict[str, tuple[Type, ...]],
        on_compute: Callable[[int], None] = lambda _: None,
        overflowed: Callable[[], None] = lambda: None,
    ) -> None:
        """`on_compute` is told of computed values, 0 or 1 at a time, and may raise to stop the work."""
        self._database = database
        self._types = types | RECORD_FACTS
        self._on_compute, self._overflowed = on_compute, overflowed
        self._made = 0

    def add_rule(self, rule: core.Rule, name: str) -> None:
        self._add_clause(name, [_term(term) for term in rule.head.arguments], rule.body, set())

    def _add_clause(self, name: str, head: list[Any], body: Body, bound: set[str]) -> None:
        bound, literals = set(bound), []
        for literal in body:
            if isinstance(literal, Atom) and bound and bound.isdisjoint(core.interface(literal)):
                # A product can run for hours in compiled code, deaf to a timeout and to Ctrl-C.
                literals.append(self._primitive(sorted(bound), lambda values: [values]))
            literals += (
                self._atom(literal, bound) if isinstance(literal, Atom) else [self._other(literal, bound)]
            )
            bound |= core.interface(literal)
        self._database.add_clause(self._database.literal(name, head), literals)

    def _atom(self, atom: Atom, bound: set[str]) -> list[Any]:
        """pyDatalog visits every fact that has any one of the known arguments, so only the rarest is passed."""
        known = [
            i for i, term in enumerate(atom.arguments) if isinstance(term, core.Const) or term.name in bound
        ]
        types = self._types[atom.predicate.removesuffix("#new")]
        rarity = {FIELD: 0, RECORD: 1}
        known.sort(key=lambda i: (isinstance(atom.arguments[i], core.Const), rarity.get(types[i], 2)))
        terms, tests = [_term(term) for term in atom.arguments], []
        for index in known[1:]:
            other = pyEngine.Var(self._name())
            tests.append(pyEngine.Literal("==", [other, terms[index]]))
            terms[index] = other
        return [self._database.literal(atom.predicate, terms), *tests]

    def _other(self, literal: core.Literal, bound: set[str]) -> Any:
        names = sorted(core.interface(literal))
        match literal:
            case core.Not() | core.Choice():
                name = self._inner(names, core.bodies(literal), bound)
                return self._database.literal(name, _variables(names), negated=isinstance(literal, core.Not))
            case core.Aggregate():
                return self._aggregate(literal)
            case core.Compare() if not any(isinstance(term, core.Apply) for term in core.own_terms(literal)):
                operator = "==" if literal.operator == "=" else literal.operator
                return pyEngine.Literal(operator, [_term(literal.left), _term(literal.right)])
        return self._primitive(names, lambda values: scalar.solutions(literal, values, self._overflowed))

    def _inner(self, names: Sequence[str], bodies: Iterable[Body], bound: set[str]) -> str:
        name = self._name()
        for body in bodies:
            self._add_clause(name, _variables(names), body, bound & set(names))
        return name

    def _aggregate(self, literal: core.Aggregate) -> Any:
        groups = sorted(literal.shared)
        columns = list(dict.fromkeys([*groups, *(term.name for term in literal.terms)]))
        inner = self._inner(columns, [literal.body], set(groups))
        places = [columns.index(term.name) for term in literal.terms]

        def solve(values: _Values) -> Iterator[_Values]:
            rows = self._database.ask(inner, [values[name] if name in groups else None for name in columns])
            result = scalar.aggregate(
                literal, [tuple(row[place] for place in places) for row in rows], self._overflowed
            )
            if result is not None:
                yield values | {literal.variable.name: result}

        return self._primitive([*groups, literal.variable.name], solve)

    def _primitive(self, names: Sequence[str], solve: Callable[[_Values], Iterable[_Values]]) -> Any:
        def rows(asked: list[Value | None]) -> Iterator[Row]:
            known = {name: value for name, value in zip(names, asked, strict=True) if value is not None}
            self._on_compute(0)
            for values in solve(known):
                self._on_compute(1)
                yield tuple(values[name] for name in names)

        name = self._name()
        self._database.add_primitive(name, len(names), rows)
        return self._database.literal(name, _variables(names))

    def _name(self) -> str:
        self._made += 1
        return f"#part{self._made}"


def _term(term: core.Term) -> Any:
    assert not isinstance(term, core.Apply)
    return pyEngine.Var(term.name) if isinstance(term, core.Var) else pyEngine.Const(term.value)


def _variables(names: Iterable[str]) -> list[Any]:
    return [pyEngine.Var(name) for name in names]
