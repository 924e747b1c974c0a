"""Selection pushdown: finds the tags and codes that each use of a fact can touch, so that the rest is never read.

    linking(["765", "787"]).   p(T) :- linking(Tag), field(_, F, Tag), subfield(F, _, "t", T).
                               p(T) :- linking(Tag), field[765, 787](_, F, Tag), subfield[765, 787; $t](F, _, "t", T).

A text variable is given the constants that it can be, and a field variable the tags that it can have. A variable
that is not in the mapping can be anything.
"""

from dataclasses import replace

from logicmarc.analysis.strata import Stratum
from logicmarc.language import core
from logicmarc.language.builtins import FIELD, RECORD_FACTS, RECORD_LABEL
from logicmarc.language.core import Atom, Body, Const, Term, Var
from logicmarc.language.program import Program

_Values = frozenset[core.Value] | None
_Known = dict[str, frozenset[core.Value]]
Columns = dict[str, list[_Values]]  # the same, for each argument of each predicate
_MOST_VALUES = 2_000
_MOST_CODES = 36


def push_down_selections(program: Program, strata: list[Stratum]) -> Columns:
    columns: Columns = {}
    supplied = {item.predicate for item in program.tables.values()}
    supplied |= {item.predicate for item in program.parameters.values()}
    for stratum in strata:
        for predicate in stratum.predicates:
            rows = program.facts.get(predicate, [])
            # Any text or number may be supplied, but no field.
            columns[predicate] = [
                None
                if predicate in supplied and program.types[predicate][index] is not FIELD
                else _union(frozenset(), frozenset(row[index] for row in rows))
                for index in range(program.arities[predicate])
            ]
        while _widen(stratum, columns) and stratum.recursive:
            pass
    program.rules = [replace(rule, body=_annotate(rule.body, {}, columns)) for rule in program.rules]
    for clause in program.checks:
        tags = columns[clause.predicate][1] if clause.predicate in columns else None
        program.reported_tags[clause.predicate] = None if tags is None else frozenset(map(str, tags))
    return columns


def _widen(stratum: Stratum, columns: Columns) -> bool:
    before = [columns[predicate] for predicate in stratum.predicates]
    for rule in stratum.rules:
        known = _constrain(rule.body, {}, columns)
        pairs = zip(columns[rule.head.predicate], rule.head.arguments, strict=True)
        columns[rule.head.predicate] = [_union(values, _values(term, known)) for values, term in pairs]
    return before != [columns[predicate] for predicate in stratum.predicates]


def _union(one: _Values, other: _Values) -> _Values:
    return None if one is None or other is None or len(one | other) > _MOST_VALUES else one | other


def _values(term: Term, known: _Known) -> _Values:
    if isinstance(term, Const):
        return frozenset([term.value])
    if isinstance(term, Var):
        return known.get(term.name)
    return frozenset() if term.function == "#whole" else None


def _constrain(body: Body, outer: _Known, columns: Columns) -> _Known:
    known = dict(outer)

    def limit(term: Term, values: _Values) -> None:
        if isinstance(term, Var) and values is not None:
            known[term.name] = known.get(term.name, values) & values

    equal: list[tuple[Term, Term]] = []
    within: list[tuple[Term, ...]] = []
    for literal in body:
        match literal:
            case Atom(predicate="field"):
                equal.append((literal.arguments[1], literal.arguments[2]))
            case Atom() if literal.predicate in columns:
                for term, values in zip(literal.arguments, columns[literal.predicate], strict=True):
                    limit(term, values)
            case core.Compare(operator="="):
                equal.append((literal.left, literal.right))
            case core.Test() if literal.condition.function == "contains":
                within.append(literal.condition.arguments)
            case core.OneOf():
                limit(literal.variable, frozenset(literal.values))
            case core.Aggregate(kind="min" | "max"):
                limit(literal.variable, _values(literal.terms[0], _constrain(literal.body, known, columns)))
            case core.Choice():
                branches = [_constrain(branch, known, columns) for branch in literal.branches]
                for name in literal.shared:
                    if all(name in branch for branch in branches):
                        known[name] = frozenset().union(*(branch[name] for branch in branches))
    before = None
    while before != known:
        before = dict(known)
        for one, other in equal:
            limit(one, _values(other, known))
            limit(other, _values(one, known))
        for whole, part in within:
            limit(part, _parts(_values(whole, known)))
    return known


def _parts(wholes: _Values) -> _Values:
    """All that these texts contain, where they are as short as a list of codes."""
    texts = [str(whole) for whole in wholes or ()]
    if wholes is None or sum(map(len, texts)) > _MOST_CODES:
        return None
    return frozenset(t[start:end] for t in texts for end in range(len(t) + 1) for start in range(end + 1))


def _annotate(body: Body, outer: _Known, columns: Columns) -> Body:
    known = _constrain(body, outer, columns)

    def texts(term: Term) -> frozenset[str] | None:
        values = _values(term, known)
        return None if values is None else frozenset(map(str, values))

    def annotated(literal: core.Literal) -> core.Literal:
        if not isinstance(literal, Atom):
            return core.with_bodies(literal, lambda inner: _annotate(inner, known, columns))
        if not reads_fields(literal):
            return literal
        codes = texts(literal.arguments[2]) if literal.predicate == "subfield" else None
        return replace(literal, tags=texts(field_of(literal)), codes=codes)

    return tuple(map(annotated, body))


def reads_fields(atom: Atom) -> bool:
    return atom.predicate in RECORD_FACTS and atom.predicate not in ("record", RECORD_LABEL)


def field_of(atom: Atom) -> Var | Const:
    return atom.arguments[atom.predicate == "field"]
