"""What a choice of rules leaves unchecked, whatever the records are."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from logicmarc.language.program import CheckClause


class Coverage(NamedTuple):
    tallies: Sequence[CheckClause]
    not_run: dict[str, tuple[str, ...]]  # checks by id, with the tables that they lack
    run_in_part: dict[str, tuple[str, ...]]
    has_checks: bool  # that can run
    is_default: bool  # only the default set is loaded


def coverage_of(
    clauses: Sequence[CheckClause],
    tallies: Sequence[CheckClause],
    lacking: Mapping[str, tuple[str, ...]],
    is_default: bool,
) -> Coverage:
    """`lacking` has the clauses that cannot fire for want of tables, by predicate."""
    running = {clause.id for clause in clauses if clause.predicate not in lacking}
    not_run: dict[str, tuple[str, ...]] = {}
    in_part: dict[str, tuple[str, ...]] = {}
    for clause in clauses:
        if clause.predicate in lacking:
            checks = in_part if clause.id in running else not_run
            checks[clause.id] = tuple(sorted({*checks.get(clause.id, ()), *lacking[clause.predicate]}))
    return Coverage(tallies, not_run, in_part, bool(running), is_default)
