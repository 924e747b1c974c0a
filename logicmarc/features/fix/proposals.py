"""Fixing records."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from logicmarc.facts.batch import POSITION_MASK
from logicmarc.facts.field import Field
from logicmarc.features.fix.changes import Change, changes_by_record
from logicmarc.features.fix.outcome import FixedRecord, FixSummary
from logicmarc.features.fix.revision import Revision, difference, revisions_of
from logicmarc.features.fix.rounds import fix_clauses
from logicmarc.features.fix.run import Fixing, output_file
from logicmarc.files import refuse_overwriting
from logicmarc.results.baseline import Baseline
from logicmarc.runtime.checking import evaluate_places
from logicmarc.runtime.rules import RulesLike, compile_rules
from logicmarc.runtime.run import Options, Run, Sources, each_source

if TYPE_CHECKING:
    from logicmarc.marcio import Source


@dataclass
class FixReport:
    """Iterates over the changed records, which are in input order."""

    changed: list[FixedRecord]
    summary: FixSummary
    notices: list[str]  # of records that could not be fixed or written

    def __iter__(self) -> Iterator[FixedRecord]:
        return iter(self.changed)

    def __len__(self) -> int:
        return len(self.changed)


def fix(
    sources: Sources,
    rules: RulesLike = None,
    *,
    output: str | os.PathLike[str] | None = None,
    unsafe: bool = False,
    to: str | None = None,
    changed_only: bool = False,
    baseline: str | os.PathLike[str] | None = None,
    **options: Unpack[Options],
) -> FixReport:
    """Fixes files or `pymarc.Record`s, which are themselves never changed.

    With `output`, the records are also written there, in the input's form or in the one that `to` names.
    """
    changed: list[FixedRecord] = []
    notices: list[str] = []
    accepted = None if baseline is None else Baseline(Path(baseline))
    run = Run(**options)
    fixing = Fixing(compile_rules(rules), run, unsafe, accepted, changed.append, notices.append)
    if output is None:
        fixing.rehearse(sources)
    else:
        with output_file(Path(output), run.lang) as out:
            fixing.write(_apart_from(Path(output), sources), out, to, changed_only)
    return FixReport(changed, fixing.summary, notices)


def _apart_from(output: Path, sources: Sources) -> "Iterator[Source]":
    for source in each_source(sources):
        refuse_overwriting(output, [source] if isinstance(source, str | os.PathLike) else [])
        yield source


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
    compiled, run = compile_rules(rules), Run(**options)
    clauses = fix_clauses(compiled, unsafe=True)
    goals = [clause.predicate for clause in clauses]
    proposals: dict[tuple[int, str], Proposal] = {}
    for batch, rows in evaluate_places(compiled, goals, run.read(sources, None), run):
        changes = changes_by_record(rows, clauses)
        for revision in revisions_of(batch, changes):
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
