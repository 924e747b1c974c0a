"""What each fix would do on its own, for the page."""

from collections.abc import Container, Iterable
from dataclasses import dataclass
from typing import Unpack

from logicmarc.facts.batch import POSITION_MASK, Batch
from logicmarc.facts.field import Field
from logicmarc.features.fix.changes import Change, changes_by_record
from logicmarc.features.fix.revision import Revision, difference, revisions_of
from logicmarc.features.fix.rounds import fix_clauses
from logicmarc.runtime.executors import read
from logicmarc.runtime.executors.threads import rows_by_record
from logicmarc.runtime.rules import Compiled, RulesLike, compile_rules
from logicmarc.runtime.run import Options, Run, Sources


@dataclass
class Proposal:
    """What the fix of one finding would do on its own. A changed field is both removed and added."""

    file: str
    record: int  # its ordinal in the file
    check: str
    tag: str | None  # of the finding; None at a record
    occurrence: int | None
    safe: bool
    removed: list[Field]
    added: list[Field]


def proposed_fixes(sources: Sources, rules: RulesLike = None, **options: Unpack[Options]) -> list[Proposal]:
    """One proposal for each finding that has a fix, in the order of the findings. Nothing is changed."""
    run = Run(**options)
    return proposals_in(read(run, sources, None), compile_rules(rules), run)


def proposals_in(
    batches: Iterable[Batch], compiled: Compiled, run: Run, records: Container[int] | None = None
) -> list[Proposal]:
    """For the records with these keys, or for all."""
    clauses = fix_clauses(compiled, unsafe=True)
    goals = [clause.predicate for clause in clauses]
    proposals: dict[tuple[int, str], Proposal] = {}
    for batch, rows in rows_by_record(compiled, goals, batches, run):
        changes = changes_by_record(rows, clauses)
        for revision in revisions_of(batch, [r for r in changes if records is None or r in records]):
            for change in changes[revision.r]:
                if proposal := _proposal(revision, change):
                    proposals.setdefault((change.place, change.clause.id), proposal)
    return [proposals[key] for key in sorted(proposals)]


def _proposal(revision: Revision, change: Change) -> Proposal | None:
    result, applied = revision.attempt([change])
    if not applied:
        return None
    tags = [field.tag for field in revision.before[: change.place & POSITION_MASK]]
    tag, occurrence = (tags[-1], tags.count(tags[-1])) if tags else (None, None)
    clause = change.clause
    removed, added = difference(revision.before, result)
    return Proposal(revision.file, revision.ordinal, clause.id, tag, occurrence, clause.safe, removed, added)
