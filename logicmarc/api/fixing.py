"""Fixing records."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from logicmarc.features.fix.outcome import FixedRecord, FixSummary
from logicmarc.features.fix.rewriting.output import FORM_BY_ENDING, ending_of, output_file
from logicmarc.features.fix.run import Fixing
from logicmarc.files import refuse_overwriting
from logicmarc.results.baseline import Baseline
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
    compiled = compile_rules(rules)
    fixing = Fixing(compiled, run, unsafe, accepted, changed.append, notices.append)
    if output is None:
        fixing.rehearse(sources)
    else:
        refuse_overwriting(Path(output), [*compiled.files, *filter(None, [baseline])])
        promised = FORM_BY_ENDING.get(ending_of(Path(output)))
        with output_file(Path(output), run.lang) as out:
            fixing.write(_apart_from(Path(output), sources), out, to, changed_only, promised)
    return FixReport(changed, fixing.summary, notices)


def _apart_from(output: Path, sources: Sources) -> "Iterator[Source]":
    for source in each_source(sources):
        refuse_overwriting(output, [source] if isinstance(source, str | os.PathLike) else [])
        yield source
