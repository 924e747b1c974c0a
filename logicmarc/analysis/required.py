"""Keeps a check silent while a `required table` behind it has no rows, and finds the checks that lack a table.

error "x" at F :- F = R.040, not sigla(F$a).
error "x" at F :- sigla#rows, F = R.040, not sigla(F$a).        sigla#rows :- sigla(_).
"""

from collections.abc import Iterable, Mapping, Sized
from dataclasses import replace

from logicmarc.analysis.graph import dependencies, reachable
from logicmarc.analysis.strata import Stratum
from logicmarc.language.core import Atom, Body, Choice, Rule, Var, written_name
from logicmarc.language.program import Program


def guard_required_tables(program: Program) -> None:
    if not program.required:
        return
    graph = dependencies(program.arities, program.rules)
    checks = {clause.predicate for clause in program.checks}
    guards = {table: Atom(f"{table}#rows", (), span) for table, span in program.required.items()}
    for index, rule in enumerate(program.rules):
        if rule.head.predicate in checks:
            behind = reachable(graph, [rule.head.predicate])
            own = (guard for table, guard in guards.items() if table in behind)
            program.rules[index] = replace(rule, body=(*own, *rule.body))
    for table, guard in guards.items():
        columns = tuple(Var(f"_#{number}", guard.span) for number in range(program.arities[table]))
        program.rules.append(Rule(guard, (Atom(table, columns, guard.span),), guard.span))
        program.arities[guard.predicate], program.types[guard.predicate] = 0, ()


def lacking_tables(
    program: Program, strata: Iterable[Stratum], given: Mapping[str, Sized]
) -> dict[str, tuple[str, ...]]:
    tables = {table.predicate for table in program.tables.values()} - program.filled
    empty: dict[str, set[str]] = {}  # each with the tables that it waits for
    for stratum in strata:
        names = stratum.predicates
        if tables.isdisjoint(names) and stratum.reads.isdisjoint(empty):
            continue
        if any(program.facts.get(name) or given.get(name) for name in names):
            continue
        assumed = empty | {name: set[str]() for name in names}
        if (wanted := _in_all((rule.body for rule in stratum.rules), assumed)) is not None:
            empty.update(dict.fromkeys(names, wanted or tables.intersection(names)))
    return {
        clause.predicate: tuple(sorted(map(written_name, empty[clause.predicate])))
        for clause in program.checks
        if empty.get(clause.predicate)
    }


def _in_all(bodies: Iterable[Body], empty: Mapping[str, set[str]]) -> set[str] | None:
    """The tables that these bodies wait for, or None if one of them can hold."""
    tables: set[str] = set()
    for body in bodies:
        causes = [empty.get(item.predicate) for item in body if isinstance(item, Atom)]
        causes += [_in_all(item.branches, empty) for item in body if isinstance(item, Choice)]
        if all(cause is None for cause in causes):
            return None
        tables.update(*filter(None, causes))
    return tables
