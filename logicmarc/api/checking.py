"""Checking records."""

import os
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Unpack

import pyarrow as pa

from logicmarc.files import refuse_overwriting
from logicmarc.results.baseline import Baseline
from logicmarc.results.finding import COLUMNS, SCHEMA, Finding
from logicmarc.results.summary import Summary
from logicmarc.runtime.checking import Checking
from logicmarc.runtime.rules import RulesLike, compile_rules
from logicmarc.runtime.run import Options, Run, Sources
from logicmarc.runtime.staleness import Staleness, stale_entries


@dataclass
class Report:
    """Iterates over its findings, which are in input order."""

    findings: list[Finding]
    summary: Summary
    notices: list[str] = field(default_factory=list)  # about the file of flagged records

    def __iter__(self) -> Iterator[Finding]:
        return iter(self.findings)

    def __len__(self) -> int:
        return len(self.findings)

    def to_arrow(self) -> pa.Table:
        return pa.table([[getattr(finding, column) for finding in self] for column in COLUMNS], schema=SCHEMA)


def check(
    sources: Sources,
    rules: RulesLike = None,
    *,
    baseline: str | os.PathLike[str] | None = None,
    flagged: str | os.PathLike[str] | None = None,
    since: str | date | None = None,
    **options: Unpack[Options],
) -> Report:
    """Checks files, folders, stores or `pymarc.Record`s. Damage in the input is a finding, not an exception.

    With `flagged`, the records that have findings are written to that file, in the form that its ending says.
    With `since`, only the records that a store has got from then on are checked.
    """
    accepted = None if baseline is None else Baseline(Path(baseline))
    checking = Checking(compile_rules(rules), Run(**options), baseline=accepted)
    if since is not None:
        from logicmarc.runtime.recent import limit_to_recent

        limit_to_recent(checking.run, checking.rules, sources, since)
    notices: list[str] = []
    with ExitStack() as stack:
        if flagged is not None:
            from logicmarc.features.select.flagged import writing_flagged
            from logicmarc.features.select.writing import rereadable

            sources = given = rereadable(sources)
            paths = [path for path in (*given, baseline) if isinstance(path, str | os.PathLike)]
            refuse_overwriting(Path(flagged), [*paths, *checking.rules.files])
            stack.enter_context(writing_flagged(checking, given, Path(flagged), notices.append))
        findings = list(checking.findings(sources))
    causes = stale_entries(accepted, checking.rules).values() if accepted else ()
    checking.summary.stale = sum(since is None or cause is not Staleness.ABSENT for cause in causes)
    return Report(findings, checking.summary, notices)


def iter_findings(sources: Sources, rules: RulesLike = None, **options: Unpack[Options]) -> Iterator[Finding]:
    """Like `check`, but gives the findings as they come, in flat memory."""
    return Checking(compile_rules(rules), Run(**options)).findings(sources)
