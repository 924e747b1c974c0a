"""Turns atoms into reads of tables.

The facts of records lie in three wide tables, so the atoms about one field are served by one row, without joins.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

from logicmarc.analysis.tags import field_of, reads_fields
from logicmarc.engines.base_facts import SOURCES, SQL_COLUMNS, Source
from logicmarc.facts.tags import TagSelection
from logicmarc.language import core
from logicmarc.language.builtins import RECORD_FACTS
from logicmarc.language.core import Atom, Body, Const, Var


class Scan(NamedTuple):
    """The rows of a wide table that have these tags and codes."""

    table: str
    tags: TagSelection = None
    codes: frozenset[str] | None = None


@dataclass
class Access:
    """One row of a relation. In `columns` and `present`, `@` stands for the row."""

    relation: Scan | str
    columns: list[tuple[str, Var | Const]] = field(default_factory=list)
    present: list[str] = field(default_factory=list)  # columns that must not be null
    both_indicators: bool = False  # the row is doubled, and has the columns `which` and `value`

    def names(self) -> set[str]:
        return core.names(term for _, term in self.columns)


Step = Access | core.Literal


def scan_of(atom: Atom) -> Scan:
    return Scan(SOURCES[atom.predicate][0].table, atom.tags, atom.codes)


def names_one_value(scan: Scan) -> bool:
    """Only then does the SQL rely on the scan to hold no other rows."""
    return any(values is not None and len(values) == 1 for values in (scan.tags, scan.codes))


def steps_of(body: Body) -> list[Step]:
    """The body with an access in place of its atoms, each where the first atom that it serves stood."""
    about: dict[Var | Const, list[Atom]] = {}
    for literal in body:
        if isinstance(literal, Atom) and reads_fields(literal):
            about.setdefault(field_of(literal), []).append(literal)
    steps: list[Step] = []
    for literal in body:
        if not isinstance(literal, Atom):
            steps.append(literal)
        elif literal.predicate not in RECORD_FACTS:
            steps.append(
                Access(literal.predicate, [(f"@.c{i}", term) for i, term in enumerate(literal.arguments)])
            )
        elif not reads_fields(literal):
            steps.append(_serve([literal]))
        else:
            steps += _field_accesses(about.pop(field_of(literal), []))
    return steps


def _field_accesses(atoms: list[Atom]) -> list[Access]:
    alone = [[atom] for atom in atoms if atom.predicate == "subfield" or len(_sources(atom)) > 1]
    shared = [atom for atom in atoms if [atom] not in alone]
    if alone and all(atom.predicate in ("field", "position") for atom in shared):
        return [_serve(alone[0] + shared), *map(_serve, alone[1:])]
    return [_serve(group) for group in (shared, *alone) if group]


def _sources(atom: Atom) -> list[Source]:
    """Those that can give the atom's facts; several only for an indicator that may be either."""
    sources = SOURCES[atom.predicate]
    constants = {(n, term.value) for n, term in enumerate(atom.arguments) if isinstance(term, Const)}
    fitting = [
        s for s in sources if all(isinstance(c, str) or (n, c) in constants for n, c in enumerate(s.columns))
    ]
    return fitting or sources


def _serve(atoms: list[Atom]) -> Access:
    access = Access(scan_of(atoms[0]))
    for atom in atoms:
        source, *others = _sources(atom)
        access.both_indicators |= bool(others)
        names = ("f", "which", "value") if others else source.columns
        pairs = [
            (SQL_COLUMNS.get(name, f"@.{name}"), term)
            for name, term in zip(names, atom.arguments, strict=True)
            if isinstance(name, str)
        ]
        if source.optional:
            access.present.append(pairs[-1][0])
        access.columns += [
            pair for pair in pairs if pair not in access.columns and not _implied(access, *pair)
        ]
    return access


def _implied(access: Access, column: str, term: Var | Const) -> bool:
    """Whether the scan has already made sure of this constant."""
    if not isinstance(term, Const) or not isinstance(access.relation, Scan):
        return False
    scanned = {"@.tag": access.relation.tags, "@.code": access.relation.codes}.get(column)
    return scanned == frozenset([term.value])
