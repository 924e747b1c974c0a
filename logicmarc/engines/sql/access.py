"""Turns atoms into reads of tables.

The facts of records lie in three wide tables, so the atoms about one field are served by one row, without joins:
    records(r, label)    fields(r, f, tag, occurrence, ind1, ind2, text)    subfields(r, f, tag, n, code, text)
"""

from dataclasses import dataclass, field
from typing import NamedTuple

from logicmarc.analysis.tags import field_of, reads_fields
from logicmarc.facts.batch import POSITION_MASK
from logicmarc.facts.tags import TagSelection
from logicmarc.language import core
from logicmarc.language.builtins import FIELD_LABEL, RECORD_FACTS, RECORD_LABEL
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

_COLUMNS = {
    "record": ("@.r",),
    RECORD_LABEL: ("@.r", "@.label"),
    "field": ("@.r", "@.f", "@.tag"),
    "position": ("@.f", f"(@.f & {POSITION_MASK})"),
    "control": ("@.f", "@.text"),
    "subfield": ("@.f", "@.n", "@.code", "@.text"),
    FIELD_LABEL: ("@.f", "concat(@.tag, '[', @.occurrence, ']')"),
}


def scan_of(atom: Atom) -> Scan:
    if not reads_fields(atom):
        return Scan("records")
    return Scan("subfields" if atom.predicate == "subfield" else "fields", atom.tags, atom.codes)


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
    alone = [[atom] for atom in atoms if atom.predicate == "subfield" or _any_indicator(atom)]
    shared = [atom for atom in atoms if [atom] not in alone]
    if alone and all(atom.predicate in ("field", "position") for atom in shared):
        return [_serve(alone[0] + shared), *map(_serve, alone[1:])]
    return [_serve(group) for group in (shared, *alone) if group]


def _any_indicator(atom: Atom) -> bool:
    if atom.predicate != "indicator":
        return False
    which = atom.arguments[1]
    return not (isinstance(which, Const) and which.value in (1, 2))


def _serve(atoms: list[Atom]) -> Access:
    access = Access(scan_of(atoms[0]))
    for atom in atoms:
        columns = _COLUMNS.get(atom.predicate, ("@.f", "@.which", "@.value"))
        pairs = list(zip(columns, atom.arguments, strict=True))
        if _any_indicator(atom):
            access.both_indicators = True
        elif isinstance(which := atom.arguments[-2 % len(columns)], Const) and atom.predicate == "indicator":
            pairs = [pairs[0], (f"@.ind{which.value}", atom.arguments[2])]
        if atom.predicate in ("indicator", "control"):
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
