"""Checking records."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Unpack

import pyarrow as pa

from logicmarc.results.baseline import Baseline
from logicmarc.results.finding import COLUMNS, SCHEMA, Finding
from logicmarc.results.summary import Summary
from logicmarc.runtime.checking import Checking
from logicmarc.runtime.rules import RulesLike, compile_rules
from logicmarc.runtime.run import Options, Run, Sources
from logicmarc.runtime.staleness import stale_entries


@dataclass
class Report:
    """Iterates over its findings, which are in input order."""

    findings: list[Finding]
    summary: Summary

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
    **options: Unpack[Options],
) -> Report:
    """Checks files, folders, stores or `pymarc.Record`s. Damage in the input is a finding, not an exception."""
    accepted = None if baseline is None else Baseline(Path(baseline))
    checking = Checking(compile_rules(rules), Run(**options), baseline=accepted)
    findings = list(checking.findings(sources))
    checking.summary.stale = len(stale_entries(accepted, checking.rules)) if accepted else 0
    return Report(findings, checking.summary)


def iter_findings(sources: Sources, rules: RulesLike = None, **options: Unpack[Options]) -> Iterator[Finding]:
    """Like `check`, but gives the findings as they come, in flat memory."""
    return Checking(compile_rules(rules), Run(**options)).findings(sources)
