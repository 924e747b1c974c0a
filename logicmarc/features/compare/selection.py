"""Which checks, and from which severity up, a comparison looks at."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase

from logicmarc.errors import LogicMarcError
from logicmarc.language.program import CheckClause
from logicmarc.language.source import suggestion
from logicmarc.results.summary import SEVERITIES
from logicmarc.runtime.rules import Compiled
from logicmarc.wording import Phrase

_NO_CHECK = Phrase("no side has a check `{check}`. {remedy}")
_NO_SEVERITY = Phrase("the least severity is error, warning or note, not `{severity}`")


@dataclass
class Selection:
    select: Sequence[str] = ()
    ignore: Sequence[str] = ()
    min_severity: str = "note"

    def __post_init__(self) -> None:
        if self.min_severity not in SEVERITIES:
            raise LogicMarcError(_NO_SEVERITY.fill(severity=self.min_severity))

    def has(self, check: str) -> bool:
        selected = not self.select or any(fnmatchcase(check, pattern) for pattern in self.select)
        return selected and not any(fnmatchcase(check, pattern) for pattern in self.ignore)

    def reaches(self, severity: str | None) -> bool:
        """A saved finding whose severity is not known is kept."""
        return (severity or "").lower() not in SEVERITIES[SEVERITIES.index(self.min_severity) + 1 :]

    def by_id(self, rules: Compiled) -> Compiled:
        return _reporting(rules, [clause for clause in rules.clauses if self.has(clause.id)])

    def by_severity(self, rules: Compiled) -> Compiled:
        return _reporting(rules, [clause for clause in rules.clauses if self.reaches(clause.severity)])

    def unmet(self, known: Collection[str]) -> list[Phrase]:
        """A complaint for each pattern that fits none of these ids."""
        return [
            _NO_CHECK.fill(check=pattern, remedy=suggestion(pattern, known, ""))
            for pattern in (*self.select, *self.ignore)
            if not any(fnmatchcase(id, pattern) for id in known)
        ]


def _reporting(rules: Compiled, clauses: list[CheckClause]) -> Compiled:
    if len(clauses) == len(rules.clauses):
        return rules
    return replace(rules, clauses=clauses, plan=rules.plan.reporting({clause.id for clause in clauses}))
