"""Picking records out of the input."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Unpack

from logicmarc.features.fix.rewriting.output import output_file
from logicmarc.features.select.keys import named_records
from logicmarc.features.select.writing import Copying, rereadable
from logicmarc.features.show import shown
from logicmarc.files import refuse_overwriting
from logicmarc.runtime.rules import RulesLike, compile_rules
from logicmarc.runtime.run import Options, Run, Sources


@dataclass
class Selected:
    read: int
    written: int
    notices: list[str]  # of damage, and of what a conversion does not keep


def select(
    body: str,
    sources: Sources,
    rules: RulesLike = None,
    *,
    output: str | os.PathLike[str],
    to: str | None = None,
    **options: Unpack[Options],
) -> Selected:
    """Writes the records that `R` names in the body of a rule, in the form of `to` or of the output's ending."""
    compiled, run, given = compile_rules(rules, body), Run(**options), rereadable(sources)
    notices: list[str] = []
    paths = [source for source in given if isinstance(source, str | os.PathLike)]
    refuse_overwriting(Path(output), [*paths, *compiled.files])
    copying = Copying(given, Path(output), to, run, notices.append)
    with output_file(Path(output), run.lang) as out:
        keys, summary = named_records(compiled, given, run, notices.append)
        return Selected(summary.records, copying.write(keys, out).records, notices)


def show(
    sources: Sources, *, record: str | None = None, ordinal: int | None = None, encoding: str | None = None
) -> str:
    """The records with this 001, this place in their file, or both, in line notation."""
    return shown(sources, record, ordinal, Run(encoding=encoding), lambda text, _: text).text
