"""Makes a general check give way where a check that `@replaces` it fires.

    @replaces("isbn") error "020-isbn" at F :- ...      error "isbn" at F :- wrong_isbn(R, F).
    error "isbn" at F :- wrong_isbn(R, F), not violation("020-isbn", _, R, F).

That `violation` is a view of its own, which holds even where the specific check gives way in its turn.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace

from logicmarc.analysis.goals import violation_rule
from logicmarc.analysis.graph import components
from logicmarc.analysis.types import type_of, variable_types
from logicmarc.language import core
from logicmarc.language.builtins import FIELD, VIOLATION, VIOLATION_TYPES, Type
from logicmarc.language.core import Atom, Const, Not, OneOf, Rule, Var
from logicmarc.language.program import Program
from logicmarc.language.syntax import Replacement
from logicmarc.wording import Phrase

WHOLE = "#whole"  # ends the name of a clause's copy that gives way to nothing


def give_way(program: Program, places: Mapping[str, Type]) -> None:
    """`places` says of each clause of a check whether it is reported at a field or at a record."""
    replacers: dict[str, list[tuple[str, Replacement]]] = {}
    for clause in program.checks:
        for replacement in clause.replaces:
            for general in replacement.ids:
                replacers.setdefault(str(general.value), []).append((clause.id, replacement))
    _refuse_rings(replacers)
    ids = {clause.predicate: clause.id for clause in program.checks if clause.severity != "tally"}
    written = {rule.head.predicate: rule for rule in program.rules if rule.head.predicate in ids}
    views: dict[str, dict[Type, str]] = {}

    def views_of(id: str) -> dict[Type, str]:
        if id not in views:
            views[id] = {}
            for clause in (c for c in program.checks if c.id == id and c.predicate in written):
                view = views[id].setdefault(
                    places[clause.predicate], f"{VIOLATION}#r{len(program.replacers)}"
                )
                program.replacers[view] = id
                _add(program, view, VIOLATION_TYPES)
                if id in replacers:
                    rule, whole = written[clause.predicate], clause.predicate + WHOLE
                    program.rules.append(replace(rule, head=replace(rule.head, predicate=whole)))
                    _add(program, whole, program.types[clause.predicate])
                    clause = replace(clause, predicate=whole)
                program.rules.append(violation_rule(program, clause, view))
        return views[id]

    def exclusions(rule: Rule) -> Iterator[Not]:
        record, field = rule.head.arguments[:2]
        for id, replacement in replacers[ids[rule.head.predicate]]:
            span, tests = replacement.span, narrowing(rule, replacement, program)
            for kind, view in views_of(id).items() if tests is not None else ():
                same_field = kind is places[rule.head.predicate] is FIELD and not replacement.anywhere
                severity, other = (Var(f"#{stem}{view}{span.start}", span) for stem in ("grade", "field"))
                atom = Atom(view, (Const(id, span), severity, record, field if same_field else other), span)
                shared = core.names([record, *[field] * same_field, *(test.variable for test in tests or ())])
                yield Not((*(tests or ()), atom), span, frozenset(shared))

    for index, rule in enumerate(list(program.rules)):
        if ids.get(rule.head.predicate) in replacers:
            program.rules[index] = replace(rule, body=(*rule.body, *exclusions(rule)))


def narrowing(general: Rule, replacement: Replacement, program: Program) -> list[OneOf] | None:
    """The tests of a replacement's values, or None where this clause has no such variables."""
    if not replacement.values:
        return []
    types, span = variable_types(general, program.types), replacement.span
    outer = set().union(*map(core.interface, general.body))
    if all(v.name in outer and types[v.name] is type_of(values[0]) for v, values in replacement.values):
        return [OneOf(Var(v.name, general.span), values, span) for v, values in replacement.values]
    return None


def never_giving_way(rules: Iterable[Rule], views: Collection[str]) -> tuple[Rule, ...]:
    def gives_way(literal: core.Literal) -> bool:
        return isinstance(literal, Not) and any(atom.predicate in views for atom in core.atoms(literal.body))

    return tuple(
        replace(rule, body=tuple(literal for literal in rule.body if not gives_way(literal)))
        if any(map(gives_way, rule.body))
        else rule
        for rule in rules
    )


def _add(program: Program, predicate: str, types: tuple[Type, ...]) -> None:
    program.arities[predicate], program.types[predicate] = len(types), types


def _refuse_rings(replacers: Mapping[str, list[tuple[str, Replacement]]]) -> None:
    graph = {general: [id for id, _ in found if id in replacers] for general, found in replacers.items()}
    for ring in components(graph):
        for id, replacement in replacers[ring[0]]:
            if id in ring:
                raise replacement.span.fault(
                    Phrase("checks replace one another in a ring: {ids}"),
                    Phrase("Only the more specific of two checks replaces the other."),
                    "cycle",
                    ids=", ".join(ring),
                )
