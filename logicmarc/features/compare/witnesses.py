"""Cuts a record down to the fields without which two sets would no longer disagree on it."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from logicmarc.facts.field import BLANK, Field
from logicmarc.facts.tags import TagSelection, union
from logicmarc.features.compare.flags import Hit
from logicmarc.features.compare.model import Excerpt, Witness
from logicmarc.features.compare.register import Identity
from logicmarc.features.compare.shrinking import shrink_singly, shrink_together
from logicmarc.marcio.spelling import FIXED_TAGS

ALWAYS_KEPT = frozenset(["LDR", "001"])


class Record(NamedTuple):
    number: int  # its index in the register
    identity: Identity
    fields: Mapping[int, Field]  # by place in the record, rising

    def cut(self, places: Collection[int]) -> "Record":
        kept = {n: f for n, f in self.fields.items() if n in places or f.tag in ALWAYS_KEPT}
        return self._replace(fields=kept)


# What a set finds in one record: the check, the place of its field or None, and the message.
Found = list[tuple[str, int | None, str]]


class Judge(Protocol):
    """A set that can be run again."""

    local: frozenset[str]  # the checks that look at one record only
    across: frozenset[str]

    def __call__(self, records: Sequence[Record], checks: Collection[str]) -> list[Found]: ...

    def tags(self, check: str) -> TagSelection: ...


@dataclass(eq=False)
class Case:
    """`hit` is to stay, and the other set's checks in `silent` are to find nothing in its record."""

    hit: Hit
    record: Record
    ours: Judge | None  # None for saved findings
    theirs: Judge | None
    silent: frozenset[str]
    names: tuple[str, str]
    others: list[Record] = field(default_factory=list)
    pinned: set[int] = field(default_factory=set)
    place: int | None = None
    lost: bool = False  # the records that the finding depends on were not found

    def __post_init__(self) -> None:
        tagged = [n for n, f in self.record.fields.items() if f.tag == self.hit.tag]
        if self.hit.occurrence and self.hit.occurrence <= len(tagged):
            self.place = tagged[self.hit.occurrence - 1]
            self.pinned = {self.place}
        elif self.ours is None:  # another tool's check may name its tag
            named = re.findall(r"(?<![0-9])[0-9]{3}(?![0-9])", f"{self.hit.check} {self.hit.message}")
            self.pinned = {*tagged} or {n for n, f in self.record.fields.items() if f.tag in named}
            self.pinned = self.pinned or {*self.record.fields}

    @property
    def across(self) -> bool:
        return self.ours is not None and self.hit.check in self.ours.across

    def fires(self, found: Found) -> bool:
        # With the same message, so that it is not a fault that the cutting made. A cross-record one counts records.
        return any(
            (check, place) == (self.hit.check, self.place) and (self.across or message == self.hit.message)
            for check, place, message in found
        )

    def is_silent(self, found: Found) -> bool:
        return not any(check in self.silent for check, _, _ in found)


def cut_down(cases: Sequence[Case], company: Callable[[Case], Iterable[list[Record]]]) -> list[Witness]:
    """`company` offers ever larger choices of the records that a cross-record finding may depend on."""
    for case in cases:
        if case.across:
            _find_company(case, company(case))
    spare = {
        case: [n for n in case.record.fields if n not in case.record.cut(case.pinned).fields]
        for case in cases
    }
    kept = shrink_together(spare, _hold_locally)
    passed = _hold_locally([(case, kept[case]) for case in cases])
    return [_witness(case, kept[case], sound) for case, sound in zip(cases, passed, strict=True)]


def _hold_locally(trials: list[tuple[Case, list[int]]]) -> list[bool]:
    """Checks within one record do not mind the other trials, so each set runs once for them all."""
    records = [case.record.cut(case.pinned.union(kept)) for case, kept in trials]
    verdicts = [True] * len(trials)
    asked: dict[Judge, list[tuple[int, frozenset[str], Callable[[Found], bool]]]] = {}
    for number, (case, _) in enumerate(trials):
        if case.ours and not case.across:
            asked.setdefault(case.ours, []).append((number, frozenset([case.hit.check]), case.fires))
        if case.theirs and (checks := case.silent & case.theirs.local):
            asked.setdefault(case.theirs, []).append((number, checks, case.is_silent))
    for judge, questions in asked.items():
        checks = frozenset().union(*{checks for _, checks, _ in questions})
        answers = judge([records[number] for number, _, _ in questions], checks)
        for (number, _, accepts), found in zip(questions, answers, strict=True):
            verdicts[number] &= accepts(found)
    return verdicts


def _found_among(judge: Judge, record: Record, others: list[Record], checks: Collection[str]) -> Found:
    records = sorted([record, *others], key=lambda item: item.number)
    return judge(records, checks)[records.index(record)]


def _find_company(case: Case, choices: Iterable[list[Record]]) -> None:
    def holds(record: Record, others: list[Record]) -> bool:
        assert case.ours
        check = [case.hit.check]
        if not case.fires(_found_among(case.ours, record, others, check)):
            return False
        rival = case.theirs if case.theirs and case.hit.check in case.theirs.across else None
        return rival is None or case.is_silent(_found_among(rival, record, others, check))

    def only(fields: list[tuple[int, int, str]]) -> tuple[Record, list[Record]]:
        def cut(record: Record, pinned: set[int]) -> Record:
            return record.cut(pinned | {n for owner, n, _ in fields if owner == record.number})

        return cut(case.record, case.pinned), [cut(other, set()) for other in others]

    choice = next((choice for choice in choices if holds(case.record, choice)), None)
    if choice is None:
        case.lost = True
        return
    others = shrink_singly(choice, lambda trial: holds(case.record, trial))
    spare = [
        (record.number, n, f.tag)
        for record in (case.record, *others)
        for n, f in record.fields.items()
        if f.tag not in ALWAYS_KEPT and not (record is case.record and n in case.pinned)
    ]
    # Each trial is a run of its own, so the likely answers are tried before the search.
    read = union(judge.tags(case.hit.check) for judge in (case.ours, case.theirs) if judge)
    for tags in ({case.hit.tag}, read):
        likely = [item for item in spare if tags is None or item[2] in tags]
        if len(likely) < len(spare) and holds(*only(likely)):
            spare = likely
            break
    record, case.others = only(shrink_singly(spare, lambda trial: holds(*only(trial))))
    case.pinned = set(record.fields)


def _confirmations(case: Case, record: Record) -> list[bool]:
    """For each side. Checks within one record have passed already; the others need a run of their own."""
    ours = case.ours is not None and not case.lost
    if case.ours and case.across and ours:
        ours = case.fires(_found_among(case.ours, record, case.others, [case.hit.check]))
    theirs = case.theirs is not None
    if case.theirs and (checks := case.silent & case.theirs.across):
        theirs = case.is_silent(_found_among(case.theirs, record, case.others, checks))
    return [ours, theirs]


def _witness(case: Case, kept: list[int], sound: bool) -> Witness:
    record = case.record.cut(case.pinned.union(kept))
    confirmed = _confirmations(case, record)
    if case.theirs and not confirmed[1] and _confirmations(case, case.record)[1]:
        spare = [n for n in case.record.fields if n not in record.fields]
        needed = shrink_singly(
            spare, lambda t: _confirmations(case, case.record.cut([*record.fields, *t]))[1]
        )
        wider = case.record.cut([*record.fields, *needed])
        if _hold_locally([(case, list(wider.fields))])[0]:
            record, confirmed = wider, _confirmations(case, wider)
    return Witness(
        *record.identity,
        _notation(record),
        case.hit.tag,
        case.hit.occurrence,
        None if case.place is None else list(record.fields).index(case.place),
        case.hit.message,
        [Excerpt(*other.identity, _notation(other)) for other in case.others],
        [name for name, agrees in zip(case.names, confirmed, strict=True) if agrees and sound],
    )


def _notation(record: Record) -> list[str]:
    return [
        str(f._replace(text=f.text.replace(" ", BLANK)))
        if f.text is not None and f.tag in FIXED_TAGS
        else str(f._replace(subfields=tuple((c, text.replace("$", "{dollar}")) for c, text in f.subfields)))
        for f in record.fields.values()
    ]
