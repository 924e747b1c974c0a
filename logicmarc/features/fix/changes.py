"""Gathers the rows of fixes into changes: one for each finding that has a fix."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

import pyarrow as pa

from logicmarc.language.program import Action, FixClause


class Edit(NamedTuple):
    action: Action
    values: tuple[Any, ...]


class Change(NamedTuple):
    """All that the safe, or the unsafe, clauses of one check would do at one place."""

    clause: FixClause  # the first of them
    place: int  # the key of the field, or of the record at position 0
    ways: list[list[Edit]]  # the actions of a clause, once for each way that its body holds


def changes_by_record(rows: Mapping[str, pa.Table], clauses: Sequence[FixClause]) -> dict[int, list[Change]]:
    """In a record, safe fixes come first, then the checks as their fixes are written, then the places."""
    ranks: dict[tuple[bool, str], int] = {}
    changes: dict[tuple[int, int, int], Change] = {}
    for clause in sorted(clauses, key=lambda clause: not clause.safe):
        rank = ranks.setdefault((clause.safe, clause.id), len(ranks))
        for r, place, *values in _sorted_rows(rows.get(clause.predicate)):
            change = changes.setdefault((r, rank, place), Change(clause, place, []))
            given = iter(values)
            change.ways.append(
                [Edit(action, tuple(islice(given, len(action.arguments)))) for action in clause.actions]
            )
    found: dict[int, list[Change]] = {}
    for key in sorted(changes):
        found.setdefault(key[0], []).append(changes[key])
    return found


def _sorted_rows(table: pa.Table | None) -> Iterator[tuple[Any, ...]]:
    if table is not None:
        yield from sorted(zip(*(column.to_pylist() for column in table.columns), strict=True))
