"""Rules as first-order formulas.

    F = R.765, T = F$t, not R.240

holds in the case  ∃F,N. field(F) ∧ tag(F) = "765" ∧ code(F, N) = "t" ∧ ¬∃G. …,  where R is of(F) and T is text(F, N).
Bodies are ordered so that each variable gets its value before it is used. It then stands for that value, and few
variables are left to quantify.
"""

import time
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from itertools import combinations, pairwise
from typing import Any, NamedTuple

import z3

from logicmarc.analysis.canonical import Clause
from logicmarc.features.prove.side import Row, Side
from logicmarc.features.prove.solver.languages import InexactError
from logicmarc.features.prove.solver.theory import Theory, Value, every, is_known, negated, some
from logicmarc.language import core
from logicmarc.language.builtins import FIELD, NUMBER, RECORD, RECORD_FACTS, RECORD_LABEL, TEXT

Values = dict[str, Value]  # by variable
_MOST_CASES, _FEW_CHOICES = 12, 4
_FEW_ROWS, _MOST_ROWS = 24, 400
_MOST_OUTLINES = 5


class Case(NamedTuple):
    """One way for literals to hold: for some `variables`, the conditions do, and the values are these."""

    values: Values
    conditions: tuple[Any, ...] = ()
    variables: tuple[Any, ...] = ()

    def also(self, *conditions: Any) -> "Case":
        return self._replace(conditions=(*self.conditions, *conditions))

    @property
    def is_possible(self) -> bool:
        return not any(condition is False for condition in self.conditions)

    def closed(self) -> Any:
        formula = every(self.conditions)
        return z3.Exists(list(self.variables), formula) if self.variables and z3.is_expr(formula) else formula


class Precision(NamedTuple):
    opaque: Collection[str]  # keys of the predicates that stand for themselves
    outlined: bool  # where one of them is to hold, so must the outline of one of its clauses
    counted: int  # counts are told apart up to here
    deadline: float


class Encoder:
    def __init__(self, side: Side, theory: Theory, precision: Precision) -> None:
        self._side, self._theory, self._precision = side, theory, precision
        self._polarity = 0  # 1 where a literal is to hold, -1 where it is to fail, 0 where it may be either
        self._outlining = 0  # how deep within outlines

    def holds(self, rule: core.Rule, head: Sequence[Value], is_wanted: bool) -> Any:
        """Whether the rule derives a fact that starts with these values."""
        self._polarity = 1 if is_wanted else -1
        return some([case.closed() for case in self._rule(rule, head)])

    @contextmanager
    def _within(self, sign: int, outlines: int = 0) -> Iterator[None]:
        before = self._polarity, self._outlining
        self._polarity, self._outlining = before[0] * sign, before[1] + outlines
        yield
        self._polarity, self._outlining = before

    def _rule(self, rule: core.Rule, given: Sequence[Value | None]) -> list[Case]:
        """Values that are not given are None."""
        known = [
            (term, value)
            for term, value in zip(rule.head.arguments, given, strict=False)
            if value is not None
        ]
        start = self._unified(Case({}), known)
        cases = self._body(rule.body, start.values) if start.is_possible else []
        return [case.also(*start.conditions) for case in cases]

    def _body(self, body: core.Body, values: Values) -> list[Case]:
        cases = [Case(values)]
        for literal in _choices_first(body):
            room = _MOST_CASES // len(cases) if cases else 0
            cases = [
                Case(step.values, case.conditions + step.conditions, case.variables + step.variables)
                for case in cases
                for step in self._few(self._literal(literal, case.values), literal, case.values, room)
            ]
        return cases

    def _few(self, found: list[Case], literal: core.Literal, values: Values, room: int) -> list[Case]:
        """Cases that give new values stay apart while there is room, since a merged value must be quantified."""
        cases, new = (
            [case for case in found if case.is_possible],
            sorted(core.interface(literal) - values.keys()),
        )
        if any(name not in case.values for case in cases for name in new):
            raise InexactError
        if len(cases) <= (max(room, 1) if new else 1):
            return [
                case._replace(values=values | {name: case.values[name] for name in new}) for case in cases
            ]
        theory = self._theory
        merged = {name: theory.fresh(theory.term(cases[0].values[name]).sort()) for name in new}
        each = (
            case.also(*(theory.compare("=", merged[name], case.values[name]) for name in new))
            for case in cases
        )
        return [Case(values | merged, (some([case.closed() for case in each]),), tuple(merged.values()))]

    def _literal(self, literal: core.Literal, values: Values) -> list[Case]:
        is_inner = isinstance(literal, core.Not | core.Aggregate)
        if time.process_time() > self._precision.deadline or (
            is_inner and core.interface(literal) - values.keys() - core.names(core.own_terms(literal))
        ):
            raise InexactError
        theory, case, defined = self._theory, Case(values), list[Any]()
        match literal:
            case core.Not() | core.Test() if self._outlining:  # an outline asks less than its clause
                return [case]
            case core.Aggregate(variable, kind, terms, body) if self._outlining:
                if kind in ("min", "max"):
                    ways = self._body(body, values)
                    return [self._unified(way, [(variable, way.values[terms[0].name])]) for way in ways]
                return [self._valued(case, [variable], [TEXT if kind == "join" else NUMBER])[0]]
            case core.Atom(predicate) if predicate in RECORD_FACTS:
                return list(self._fact(literal, case))
            case core.Atom():
                return self._derived(literal, case)
            case core.Compare("=", left, right):
                if isinstance(right, core.Var) and right.name not in values:
                    left, right = right, left
                value = self._term(right, values, defined)
                if isinstance(left, core.Var):
                    return [self._unified(case, [(left, value)]).also(*defined)] if _all(defined) else []
                other = self._term(left, values, defined)
                return [case.also(*defined, theory.compare("=", other, value))] if _all(defined) else []
            case core.Compare(sign, left, right):
                sides = [self._term(term, values, defined) for term in (left, right)]
                return [case.also(*defined, theory.compare(sign, *sides))] if _all(defined) else []
            case core.Test(condition):
                truth = self._term(condition, values, defined)
                return [case.also(*defined, truth)] if _all(defined) else []
            case core.OneOf(variable, choices):
                return [self._unified(case, [(variable, choice)]) for choice in choices]
            case core.Generate(variable, source):
                arguments = [self._term(term, values, defined) for term in source.arguments]
                case, (value,) = self._valued(
                    case, [variable], [NUMBER if source.function == "range" else TEXT]
                )
                return (
                    [case.also(*defined, theory.member(value, source.function, arguments))]
                    if _all(defined)
                    else []
                )
            case core.Not(body):
                with self._within(-1):
                    return [case.also(negated(some([inner.closed() for inner in self._body(body, values)])))]
            case core.Choice(branches):
                return [inner for branch in branches for inner in self._body(branch, values)]
            case core.Aggregate():
                with self._within(0):
                    return self._aggregate(literal, case)
        raise InexactError

    def _term(self, term: core.Term, values: Values, defined: list[Any]) -> Value:
        """Adds to `defined` what must hold for it to have a value."""
        if isinstance(term, core.Const):
            return term.value
        if isinstance(term, core.Var):
            if term.name not in values:
                raise InexactError
            return values[term.name]
        arguments = [self._term(argument, values, defined) for argument in term.arguments]
        value, has_value = self._theory.apply(term.function, arguments) if _all(defined) else (0, False)
        defined.append(has_value)
        return value

    def _unified(self, case: Case, pairs: Sequence[tuple[core.Var | core.Const, Value]]) -> Case:
        values, conditions = dict(case.values), []
        for term, value in pairs:
            if isinstance(term, core.Var) and term.name not in values:
                values[term.name] = value
            else:
                conditions.append(self._theory.compare("=", self._term(term, values, []), value))
        return case._replace(values=values).also(*conditions)

    def _valued(
        self, case: Case, terms: Sequence[core.Var | core.Const], types: Sequence[Any]
    ) -> tuple[Case, list[Value]]:
        """Quantifies those of the terms that have no value yet."""
        for term, kind in zip(terms, types, strict=True):
            if isinstance(term, core.Var) and term.name not in case.values:
                new = self._theory.fresh(self._theory.sort(kind))
                case = Case(case.values | {term.name: new}, case.conditions, (*case.variables, new))
        return case, [self._term(term, case.values, []) for term in terms]

    def _fact(self, atom: core.Atom, case: Case) -> Iterator[Case]:
        theory, name, terms = self._theory, atom.predicate, atom.arguments
        if name in ("record", RECORD_LABEL):
            case, (r,) = self._valued(case, terms[:1], [RECORD])
            labels = [(term, theory.function(name, [r], theory.Text)) for term in terms[1:]]
            yield self._unified(case, labels).also(theory.is_record(r))
            return
        case, (f,) = self._valued(case, [terms[name == "field"]], [FIELD])
        case, is_data = case.also(theory.is_field(f)), z3.Not(theory.is_control(f))
        if name == "field":
            yield self._unified(case, [(terms[0], theory.record_of(f)), (terms[2], theory.tag(f))])
        elif name == "position":
            yield self._unified(case, [(terms[1], theory.position(f))])
        elif name == "control":
            yield self._unified(case, [(terms[1], theory.control(f))]).also(theory.is_control(f))
        elif name == "indicator":
            for n in (1, 2):
                yield self._unified(case, [(terms[1], n), (terms[2], theory.indicator(f, n))]).also(is_data)
        elif name == "subfield":
            case, (place,) = self._valued(case, [terms[1]], [NUMBER])
            parts = [(terms[2], theory.code(f, place)), (terms[3], theory.text(f, place))]
            yield self._unified(case, parts).also(is_data, place >= 1, place <= theory.size(f))
        else:
            yield self._unified(case, [(terms[1], theory.function(name, [f], theory.Text))])

    def _derived(self, atom: core.Atom, case: Case) -> list[Case]:
        side, name, terms = self._side, atom.predicate, atom.arguments
        given = [term.value if isinstance(term, core.Const) else case.values.get(term.name) for term in terms]
        if side.is_fixed(name):
            rows = [row for row in side.rows(name) if _fits(row, given)]
            if len(rows) <= _FEW_ROWS:
                return [self._unified(case, list(zip(terms, row, strict=True))) for row in rows]
            self._define_table(name)
            return [self._as_it_is(atom, case)]
        is_closed = name in side.recursive or name in side.settings
        if name in side.check_predicates:  # its key says nothing of the values that it quotes
            if is_closed:
                raise InexactError
        elif is_closed or self._outlining >= _MOST_OUTLINES:
            return [self._as_it_is(atom, case)]
        elif side.key(name) in self._precision.opaque:
            case = self._as_it_is(atom, case)
            if not self._precision.outlined or self._polarity != 1:
                return [case]
            with self._within(1, outlines=1):
                outlines = self._unfolded(atom, Case(case.values))
            return [case.also(some([outline.closed() for outline in outlines]))]
        return self._unfolded(atom, case)

    def _define_table(self, name: str) -> None:
        side, theory = self._side, self._theory
        if side.key(name) in theory.defined or len(side.rows(name)) > _MOST_ROWS or self._outlining:
            return
        theory.defined.add(side.key(name))
        columns = [theory.fresh(theory.sort(kind)) for kind in side.program.types[name]]
        rows = [every(list(map(theory.compare, "=" * len(row), columns, row))) for row in side.rows(name)]
        fact = theory.function(side.key(name), columns, z3.BoolSort())
        theory.truths.append(z3.ForAll(columns, fact == some(rows), patterns=[fact]))
        theory.truths += [theory.function(side.key(name), row, z3.BoolSort()) for row in side.rows(name)]

    def _unfolded(self, atom: core.Atom, case: Case) -> list[Case]:
        side, name, terms = self._side, atom.predicate, atom.arguments
        given = [term.value if isinstance(term, core.Const) else case.values.get(term.name) for term in terms]
        found = [self._unified(case, list(zip(terms, row, strict=True))) for row in side.stated(name)]
        for rule in side.rules[name]:
            for inner in self._rule(rule, given):
                # The labels of a check's message are left out, and only `violation` reads a check.
                wanted = zip(terms, rule.head.arguments, given, strict=True)
                new = [
                    (term, "" if _is_unworded(own, inner) else self._term(own, inner.values, []))
                    for term, own, value in wanted
                    if value is None
                ]
                found.append(self._unified(inner._replace(values=case.values), new))
        return found

    def _as_it_is(self, atom: core.Atom, case: Case) -> Case:
        theory, types = self._theory, self._side.program.types[atom.predicate]
        case, values = self._valued(case, atom.arguments, types)
        case = case.also(theory.function(self._side.key(atom.predicate), values, z3.BoolSort()))
        if not self._side.is_local(atom.predicate):
            return case
        places = [(value, kind) for value, kind in zip(values, types, strict=True) if kind in (RECORD, FIELD)]
        records = [value if kind is RECORD else theory.record_of(value) for value, kind in places]
        return case.also(*(one == other for one, other in pairwise(records)))

    def _aggregate(self, literal: core.Aggregate, case: Case) -> list[Case]:
        theory = self._theory

        def ways() -> list[Case]:
            return self._body(literal.body, case.values)

        if literal.kind in ("min", "max"):
            if not (found := ways()):
                return []
            sort = theory.term(found[0].values[literal.terms[0].name]).sort()
            value = self._extreme(literal, case.values, sort)
            return [
                self._unified(case, [(literal.variable, value)]).also(some([way.closed() for way in found]))
            ]
        value = self._some_function(
            literal, case.values, theory.sort(TEXT if literal.kind == "join" else NUMBER)
        )
        if literal.kind == "join":
            case = case.also(some([way.closed() for way in ways()]))
        elif literal.kind == "count":
            value = self._precision.counted + z3.Abs(value)
            for least in range(self._precision.counted, 0, -1):
                value = z3.If(self._at_least(least, literal, case.values), value, least - 1)
        return [self._unified(case, [(literal.variable, value)])]

    def _extreme(self, literal: core.Aggregate, values: Values, sort: Any) -> Any:
        """A function, with the axiom that where the body holds at all, it holds for this value and for none beyond."""
        theory, term = self._theory, literal.terms[0]
        own = {name: values[name] for name in sorted(literal.shared)}
        free = {name: theory.fresh(value.sort()) for name, value in own.items() if not is_known(value)}
        value = self._some_function(literal, own | free, sort)
        attained = some(
            [self._unified(way, [(term, value)]).closed() for way in self._body(literal.body, own | free)]
        )
        for way in self._body(literal.body, own | free):
            bounds = theory.compare("<=" if literal.kind == "min" else ">=", value, way.values[term.name])
            broken = Case(
                {}, (*way.conditions, negated(every([bounds, attained]))), (*free.values(), *way.variables)
            )
            theory.truths.append(negated(broken.closed()))
        return self._some_function(literal, values, sort)

    def _at_least(self, count: int, literal: core.Aggregate, values: Values) -> Any:
        theory, terms, picked = self._theory, literal.terms, []
        whole = Case(values)
        for _ in range(count):
            ways = self._body(literal.body, values)
            if not ways:
                return False
            own = [ways[0].values[term.name] for term in terms]
            if len(ways) > 1:
                own = [theory.fresh(theory.term(value).sort()) for value in own]
                each = (self._unified(way, list(zip(terms, own, strict=True))).closed() for way in ways)
                ways = [Case(values, (some(list(each)),), tuple(own))]
            whole = Case(values, whole.conditions + ways[0].conditions, whole.variables + ways[0].variables)
            picked.append(own)
        for one, other in combinations(picked, 2):
            whole = whole.also(some([theory.compare("!=", *pair) for pair in zip(one, other, strict=True)]))
        return whole.closed()

    def _some_function(self, literal: core.Aggregate, values: Values, sort: Any) -> Any:
        """The same term for the same aggregate, whichever side has it."""
        shared = {v.name: v for v in core.occurrences([literal]) if v.name in literal.shared}
        result = core.Var("#result", literal.span)
        alone = core.Aggregate(
            result, literal.kind, literal.terms, literal.body, literal.span, literal.shared, literal.separator
        )
        rule = core.Rule(core.Atom("", (result, *shared.values()), literal.span), (alone,), literal.span)
        key = Clause(rule).fingerprint(self._side.key)
        return self._theory.function(key, [values[name] for name in shared], sort)


def _choices_first(body: core.Body) -> list[core.Literal]:
    """A predicate that is asked about a few constants is written out for each, since most clauses then fall away."""
    atoms = (own for own in body if isinstance(own, core.Atom) and own.predicate not in RECORD_FACTS)
    asked = {name for atom in atoms for name in core.names(atom.arguments)}

    def is_first(literal: core.Literal) -> bool:
        is_few = isinstance(literal, core.OneOf) and len(literal.values) <= _FEW_CHOICES
        return is_few and not asked.isdisjoint(core.interface(literal))

    return sorted(body, key=is_first, reverse=True)


def _all(defined: list[Any]) -> bool:
    return not any(condition is False for condition in defined)


def _fits(row: Row, given: Sequence[Value | None]) -> bool:
    return all(not is_known(value) or value == own for own, value in zip(row, given, strict=True))


def _is_unworded(term: core.Var | core.Const, case: Case) -> bool:
    return isinstance(term, core.Var) and term.name.startswith("#label") and term.name not in case.values
