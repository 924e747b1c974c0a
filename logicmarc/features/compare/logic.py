"""What changed between two programs."""

from collections.abc import Iterable
from dataclasses import replace

from logicmarc.analysis.fingerprints import Logic
from logicmarc.features.compare.model import Changed, LogicChanges, Regraded, Renamed
from logicmarc.results.summary import SEVERITIES


def severities(found: Iterable[str]) -> list[str]:
    present = set(found)
    return [severity for severity in SEVERITIES if severity in present] + sorted(present - {*SEVERITIES})


def logic_changes(a: Logic, b: Logic) -> LogicChanges:
    added, removed = sorted(b.checks.keys() - a.checks), sorted(a.checks.keys() - b.checks)
    renamed = [Renamed(old, new) for old in removed for new in added if a.of(old) == b.of(new)]
    changes = LogicChanges(added, removed, renamed, [], [], [])
    for id in sorted(a.checks.keys() & b.checks):
        before, after = (severities(clause.severity for clause in side.checks[id]) for side in (a, b))
        fix = a.fixes(id) != b.fixes(id)
        if a.of(id) != b.of(id):
            changes.changed.append(replace(_located(id, a, b), fix=fix))
        elif fix:
            changes.changed.append(Changed(id, False, [], fix))
        if a.graded(id) == b.graded(id):
            changes.unchanged += [] if fix else [id]
            continue
        if before != after or a.of(id) == b.of(id):
            changes.regraded.append(Regraded(id, before, after))
    return changes


def _located(id: str, a: Logic, b: Logic) -> Changed:
    through = sorted(_origins(a.used(id), b.used(id)) | _origins(b.used(id), a.used(id)))
    return Changed(id, a.own_outlines(id) != b.own_outlines(id) or not through, through)


def _origins(ours: list[tuple[str, str, str]], theirs: list[tuple[str, str, str]]) -> set[str]:
    """The predicates that differ in themselves, and not merely by using one that does."""
    meanings, outlines = {item[1] for item in theirs}, {item[2] for item in theirs}
    return {name for name, meaning, outline in ours if meaning not in meanings and outline not in outlines}
