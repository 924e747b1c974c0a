"""What a run of cases came to."""

from dataclasses import dataclass, field

from logicmarc.features.cases.files import AT_RECORD, Case, Expected
from logicmarc.language.source import Span
from logicmarc.results.finding import Finding
from logicmarc.wording import Phrase


@dataclass
class Difference:
    file: str
    case: Case
    missing: list[Expected]
    unexpected: list[Finding]


@dataclass
class Outcome:
    cases: int = 0
    differences: list[Difference] = field(default_factory=list)
    unfired: dict[str, Span] = field(default_factory=dict)  # checks by id, each with its first clause
    without_near_miss: dict[str, Span] = field(default_factory=dict)
    reached: list[Span] = field(default_factory=list)  # clauses, of imported sets too
    unreached: list[Span] = field(default_factory=list)
    notices: list[Phrase | str] = field(default_factory=list)


def place_of(finding: Finding) -> str:
    return AT_RECORD if finding.tag is None else f"{finding.tag}[{finding.occurrence}]"


def difference(file: str, case: Case, findings: list[Finding]) -> Difference | None:
    """An id without a place stands for any number of findings of that check."""

    def meets(finding: Finding, expected: Expected) -> bool:
        return finding.check == expected.check and expected.place in (None, place_of(finding))

    missing = [item for item in case.expected if not any(meets(finding, item) for finding in findings)]
    unexpected = [finding for finding in findings if not any(meets(finding, item) for item in case.expected)]
    return Difference(file, case, missing, unexpected) if missing or unexpected else None
