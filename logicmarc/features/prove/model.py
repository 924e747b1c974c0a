"""What `prove` finds. The attributes are the keys of its JSON."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

FORMAT_VERSION = 1
Progress = Callable[[int, int], None]  # is told how many checks are done, and of how many
Verdict = Literal["equal", "narrower", "wider", "disjoint", "overlapping", "unknown"]


@dataclass
class Relation:
    """How two checks relate. Each record is a text; each answer is None where it was not settled."""

    a: str
    b: str
    verdict: Verdict
    a_only: str | None = None  # a record with a place at which only `a` fires
    b_only: str | None = None
    both: str | None = None
    a_within_b: bool | None = None
    b_within_a: bool | None = None
    reason: str | None = None  # why it is unknown


@dataclass
class Proof:
    a: str
    b: str
    checks: list[Relation]
    only_in_a: list[str]
    only_in_b: list[str]

    @property
    def equal(self) -> bool:
        """Whether the two sets are proved to fire alike."""
        return not (self.only_in_a or self.only_in_b) and all(pair.verdict == "equal" for pair in self.checks)

    def to_dict(self) -> dict[str, Any]:
        return {"format_version": FORMAT_VERSION, **asdict(self)}


@dataclass
class Flaw:
    kind: Literal["never-fires", "dead-clause", "idle-condition", "fire-together"]
    checks: list[str]
    place: str | None = None  # the file and the line
    condition: str | None = None


@dataclass
class Audit:
    """Every flaw is proved. A check in `unsettled` was not seen to fire, nor proved unable to."""

    set: str
    audited: int
    flaws: list[Flaw] = field(default_factory=list)
    unsettled: list[str] = field(default_factory=list)

    def to_dict(self) -> dict[str, Any]:
        return {"format_version": FORMAT_VERSION, **asdict(self)}
