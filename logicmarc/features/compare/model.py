"""The result of a comparison. Its attributes are the keys of the JSON; a count is None without records."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any, Literal

from logicmarc.features.prove.model import Relation

FORMAT_VERSION = 1
PROVE_SECONDS = 30.0


@dataclass
class Hashed:
    name: str
    sha256: str


@dataclass
class Rate:
    """The share of records that are flagged, with its 95% Wilson interval."""

    flagged: int
    rate: float
    low: float
    high: float


@dataclass
class CheckCount:
    id: str
    severities: list[str]
    findings: int | None = None
    records: int | None = None
    interval: Rate | None = None
    in_scope: Rate | None = None


@dataclass
class Doubtful:
    """Saved findings that do not lead to exactly one record."""

    line: int  # of the first
    id: str | None
    findings: int


@dataclass
class Matching:
    """How saved findings were matched to the records."""

    unmatched: list[Doubtful] = field(default_factory=list)  # counted nowhere else
    ambiguous: list[Doubtful] = field(default_factory=list)  # laid on every record with the id
    loosely_matched: int = 0  # findings whose id a spreadsheet had changed
    input_findings: int = 0  # which belong to no set
    undecided: list[Doubtful] = field(
        default_factory=list
    )  # a tool's, which fit several records; not counted


@dataclass
class SetResult:
    name: str
    kind: Literal["rules", "findings"]
    files: list[Hashed]
    checks: list[CheckCount]
    params: dict[str, str | int] = field(default_factory=dict)
    facts: list[Hashed] = field(default_factory=list)
    reads: dict[str, list[str]] | None = None  # subfield codes by tag; "*" is any
    findings: int | None = None
    flagged: int | None = None
    interval: Rate | None = None
    never_fired: list[str] | None = None
    tallies: dict[str, int] = field(default_factory=dict)
    matching: Matching | None = None
    scope: int | None = None  # the records that no `@unchecked` tally counts
    in_scope: Rate | None = None
    tool: str | None = None  # whose printed output it is


@dataclass
class Regraded:
    id: str
    a: list[str]
    b: list[str]


@dataclass
class Changed:
    id: str
    own_clauses: bool
    through: list[str]  # the predicates, tables, parameters and checks in which the difference lies
    fix: bool = False  # what its fixes do, or when, differs


@dataclass
class Renamed:
    a: str
    b: str


@dataclass
class LogicChanges:
    """What happens on the way from `a` to `b`."""

    added: list[str]
    removed: list[str]
    renamed: list[Renamed]  # a removed and an added check with the same logic
    regraded: list[Regraded]
    changed: list[Changed]
    unchanged: list[str]
    proofs: list[Relation] | None = None  # one for each of `reworked`; None without the prover

    @property
    def reworked(self) -> list[str]:
        """The checks that changed in more than their fixes."""
        return [item.id for item in self.changed if item.own_clauses or item.through]


@dataclass
class Overlap:
    both: int
    only_a: int
    only_b: int
    jaccard: float | None


@dataclass
class Agreement(Overlap):
    neither: int
    kappa: float | None


@dataclass
class FieldAgreement(Overlap):
    unit: Literal["field", "tag"]  # a tag in a record, where a side does not say which of its fields
    tags: dict[str, Overlap]
    unplaced_a: int  # findings that are about no field
    unplaced_b: int


@dataclass
class CheckRelation:
    a: str
    b: str
    relation: Literal["same", "a_in_b", "b_in_a", "overlapping"]
    both: int
    only_a: int
    only_b: int
    jaccard: float
    by_field: Overlap | None = None


@dataclass
class Apart:
    """Of the checks that fired: the pairs with no record in common, and the checks that meet no other."""

    pairs: int
    a: list[str]
    b: list[str]


@dataclass
class Excerpt:
    file: str
    record: int
    id: str | None
    fields: list[str]  # in line notation


@dataclass
class Witness(Excerpt):
    tag: str | None
    occurrence: int | None  # in the whole record
    marked: int | None  # the finding's field among `fields`, from 0
    message: str | None
    others: list[Excerpt]  # the further records that a cross-record check needs
    confirmed_by: list[str]  # the sets that were run on the excerpt, and still disagreed


@dataclass
class Disagreement:
    """A check of one side fires on records where its counterpart, if it has one, does not."""

    side: Literal["a", "b"]
    check: str
    counterpart: str | None
    records: int
    unflagged: int  # those of them in which the other side finds nothing at all
    witness: Witness | None = None


@dataclass
class Pair:
    a: str
    b: str
    both: int | None = None
    only_a: int | None = None
    only_b: int | None = None
    neither: int | None = None
    jaccard: float | None = None
    kappa: float | None = None
    logic: LogicChanges | None = None
    checks: list[CheckRelation] = field(default_factory=list)
    apart: Apart | None = None
    disagreements: list[Disagreement] = field(default_factory=list)
    in_scope: Agreement | None = None  # over the records in the scope of both
    by_field: FieldAgreement | None = None


@dataclass
class Group:
    value: str | None  # None for the records where the path has no value
    records: int
    sets: dict[str, Rate]
    scope: dict[str, int] = field(default_factory=dict)
    in_scope: dict[str, Rate | None] = field(default_factory=dict)


@dataclass
class Grouping:
    path: str
    groups: list[Group]


@dataclass
class Matrix:
    """Rows and columns are in the order of `sets`."""

    sets: list[str]
    both: list[list[int]]
    jaccard: list[list[float | None]]
    kappa: list[list[float | None]]


@dataclass
class Estimate:
    value: float
    low: float
    high: float


@dataclass
class Score:
    """In records. Either check is None where its side has none to set against the other."""

    check: str | None
    counterpart: str | None
    true_positives: int
    false_positives: int
    false_negatives: int
    precision: Estimate | None
    recall: Estimate | None
    f1: Estimate | None


@dataclass
class Scores:
    set: str
    in_scope: bool  # over the truth's scope only
    records: int
    whole: Score  # of being flagged at all
    checks: list[Score]


@dataclass
class Listed:
    file: str
    record: int
    id: str | None


@dataclass
class Comparison:
    version: str
    sets: list[SetResult]
    pairs: list[Pair]
    inputs: list[Hashed] = field(default_factory=list)
    encoding: str | None = None
    records: int | None = None
    unreadable: int | None = None
    input_findings: dict[str, int] = field(default_factory=dict)
    by: list[Grouping] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    select: list[str] = field(default_factory=list)
    ignore: list[str] = field(default_factory=list)
    min_severity: str = "note"
    prover: Literal["used", "missing", "off"] = "off"
    matrix: Matrix | None = None
    truth: str | None = None
    scores: list[Scores] = field(default_factory=list)
    listed: list[Listed] | None = None  # the records behind a count; not in the JSON

    def to_dict(self) -> dict[str, Any]:
        """The JSON output."""
        parts = asdict(replace(self, listed=None))
        del parts["listed"]
        return {"format_version": FORMAT_VERSION, **parts}
