"""What an explanation is made of."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from logicmarc.results.finding import Finding

Kind = Literal["clause", "condition", "present", "absent", "value", "note"]


@dataclass
class Step:
    kind: Kind
    text: str
    holds: bool | None = None  # of a clause or a condition
    steps: list["Step"] = field(default_factory=list)
    written: str | None = None  # the clause or condition as it stands in its file
    file: str | None = None
    line: int | None = None
    values: dict[str, str | int] = field(default_factory=dict)  # of a condition's variables
    part: int | None = None  # the number of the part in which a deep explanation goes on
    absent_tags: tuple[int, frozenset[str]] | None = None  # with their record, so that absences can be merged
    whole_field: int | None = None  # the field that the text shows in full
    text_of_field: int | None = None  # the field from which the text is quoted

    def to_dict(self) -> dict[str, Any]:
        found: dict[str, Any] = {"kind": self.kind, "text": self.text}
        for key in ("holds", "written", "file", "line", "values", "part"):
            if getattr(self, key) not in (None, {}):
                found[key] = getattr(self, key)
        return found | {"steps": [step.to_dict() for step in self.steps]}


class Proved(NamedTuple):
    finding: Finding
    proof: list[Step]  # the clauses that give it
    rests_on: list[Step]

    def to_dict(self) -> dict[str, Any]:
        return self.finding.to_dict() | {"proof": _dicts(self.proof), "rests_on": _dicts(self.rests_on)}


@dataclass
class Verdict:
    """Why one record has the findings of a check, or has none."""

    file: str
    record: int
    id: str | None
    title: str | None
    findings: list[Proved]
    failures: list[Step]  # where there is no finding, every clause of the check
    parts: list[list[Step]]  # numbered from 1

    def to_dict(self) -> dict[str, Any]:
        return {
            "file": self.file,
            "record": self.record,
            "id": self.id,
            "title": self.title,
            "fired": bool(self.findings),
            "findings": [proved.to_dict() for proved in self.findings],
            "failures": _dicts(self.failures),
            "parts": [_dicts(part) for part in self.parts],
        }


def _dicts(steps: list[Step]) -> list[dict[str, Any]]:
    return [step.to_dict() for step in steps]
