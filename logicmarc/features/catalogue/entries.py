"""What there is to say about each check, gathered from its clauses and the bundled examples."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from logicmarc import sets
from logicmarc.analysis.locality import Stage
from logicmarc.analysis.plan import Plan
from logicmarc.features.cases.files import Case, CaseFile, bundled_case_files
from logicmarc.language.program import CheckClause
from logicmarc.marcio import INPUT_CHECKS
from logicmarc.results.summary import SEVERITIES
from logicmarc.wording import Phrase

_MOST_EXAMPLES = 2  # of each kind


class Example(NamedTuple):
    fires: bool  # or it is a near miss
    file: str  # from the folder of examples
    case: Case
    settings: list[str]  # what its file sets, as on the command line


@dataclass
class Entry:
    id: str
    reason: Phrase | None
    source: Phrase | None = None
    link: str | None = None
    clauses: list[CheckClause] = field(default_factory=list)  # none for a check of the readers
    is_across_records: bool = False
    examples: list[Example] = field(default_factory=list)

    @property
    def severities(self) -> list[str]:
        return [
            name for name in (*SEVERITIES, "tally") if any(clause.severity == name for clause in self.clauses)
        ]


def input_entries() -> list[Entry]:
    return [Entry(id, reason) for id, reason in INPUT_CHECKS.items()]


class Catalogue:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self.entries: dict[str, Entry] = {}
        for clause in plan.program.checks:
            entry = self.entries.setdefault(
                clause.id, Entry(clause.id, clause.reason, clause.source, clause.link)
            )
            entry.clauses.append(clause)
            entry.is_across_records |= plan.stages[clause.predicate] is Stage.GLOBAL

    def add_examples(self, entry: Entry) -> None:
        """Those that show the check alone come first."""
        if not any(clause.span.source in self._plan.program.origins for clause in entry.clauses):
            return
        cases = [(file, case) for file in self._case_files for case in file.cases]
        cases.sort(
            key=lambda pair: (any(item.check != entry.id for item in pair[1].expected), bool(pair[0].params))
        )
        for fires in (True, False):
            found = [
                (f, c)
                for f, c in cases
                if any(item.check == entry.id for item in (c.expected if fires else c.near))
            ]
            entry.examples += [_example(fires, *pair) for pair in found[:_MOST_EXAMPLES]]

    @cached_property
    def _case_files(self) -> list[CaseFile]:
        return bundled_case_files(self._plan.program)


def _example(fires: bool, file: CaseFile, case: Case) -> Example:
    settings = [f"--param {name}={value}" for name, value in file.params.items()]
    settings += [f"--facts {name}={Path(path).name}" for name, path in file.facts.items()]
    return Example(
        fires, Path(file.name).relative_to(sets.examples_folder().parent).as_posix(), case, settings
    )
