"""Two sides on the same records: as wholes, and check against check."""

from collections.abc import Collection, Iterator, Mapping
from typing import Literal

import numpy as np

from logicmarc.facts.arrays import Numbers, ranges
from logicmarc.features.compare.flags import Flags
from logicmarc.features.compare.model import (
    Agreement,
    Apart,
    CheckRelation,
    Disagreement,
    FieldAgreement,
    Matrix,
    Overlap,
    Pair,
)
from logicmarc.features.compare.places import Places, common, merged, tags_at
from logicmarc.features.compare.statistics import jaccard, kappa

_RECORDS_AT_ONCE = 100_000


def fill_overlap(pair: Pair, a: Flags, b: Flags, places: Places) -> None:
    whole, shared = _agreement(a.flagged, b.flagged), a.scope & b.scope
    pair.both, pair.only_a, pair.only_b, pair.neither = whole.both, whole.only_a, whole.only_b, whole.neither
    pair.jaccard, pair.kappa = whole.jaccard, whole.kappa
    pair.in_scope = _agreement(a.flagged[shared], b.flagged[shared])
    pair.checks = sorted(_relations(a, b), key=lambda item: (-item.jaccard, -item.both, item.a, item.b))
    pair.apart = Apart(
        len(a.records) * len(b.records) - len(pair.checks),
        sorted(a.records.keys() - {item.a for item in pair.checks}),
        sorted(b.records.keys() - {item.b for item in pair.checks}),
    )
    _fill_fields(pair, a, b, places)


def matrix(flags: Mapping[str, Flags]) -> Matrix:
    cells = [[_agreement(a.flagged, b.flagged) for b in flags.values()] for a in flags.values()]
    parts = (
        [[getattr(cell, name) for cell in row] for row in cells] for name in ("both", "jaccard", "kappa")
    )
    return Matrix(list(flags), *parts)


def _overlap(both: int, a: int, b: int) -> Overlap:
    return Overlap(both, a - both, b - both, jaccard(both, a - both, b - both))


def _agreement(a: Numbers, b: Numbers) -> Agreement:
    found = _overlap(int((a & b).sum()), int(a.sum()), int(b.sum()))
    counts = found.both, found.only_a, found.only_b
    neither = len(a) - sum(counts)
    return Agreement(*counts, found.jaccard, neither, kappa(*counts, neither))


def _fill_fields(pair: Pair, a: Flags, b: Flags, places: Places) -> None:
    exact = a.exact and b.exact
    ours, theirs = (
        side.places if exact else {check: merged([keys], False) for check, keys in side.places.items()}
        for side in (a, b)
    )
    for item in pair.checks:
        if item.a in ours and item.b in theirs:
            one, other = ours[item.a], theirs[item.b]
            item.by_field = _overlap(len(common(one, other)), len(one), len(other))
    one, other = merged(ours.values(), True), merged(theirs.values(), True)
    parts = common(one, other), one, other
    counts = np.array([np.bincount(tags_at(keys), minlength=len(places.tags)) for keys in parts]).T.tolist()
    pair.by_field = FieldAgreement(
        **vars(_overlap(*map(len, parts))),
        unit="field" if exact else "tag",
        tags={tag: _overlap(*counts[n]) for tag, n in sorted(places.tags.items()) if any(counts[n])},
        unplaced_a=a.unplaced,
        unplaced_b=b.unplaced,
    )


def _relations(a: Flags, b: Flags) -> Iterator[CheckRelation]:
    if not b.records:
        return
    # B's checks are listed record by record, so the cost is that of the findings that do meet.
    names = list(b.records)
    counts = np.zeros(b.size, np.int64)
    for indexes in b.records.values():
        counts[indexes] += 1
    starts = np.cumsum(counts)
    listed = np.empty(counts.sum(), np.int32)
    for number, indexes in enumerate(b.records.values()):
        starts[indexes] -= 1
        listed[starts[indexes]] = number
    for check, indexes in a.records.items():
        shared = np.zeros(len(names), np.int64)
        for part in np.array_split(indexes, len(indexes) // _RECORDS_AT_ONCE + 1):
            shared += np.bincount(listed[ranges(starts[part], counts[part])], minlength=len(names))
        for number in np.flatnonzero(shared).tolist():
            both = int(shared[number])
            only_a, only_b = len(indexes) - both, len(b.records[names[number]]) - both
            share = both / (both + only_a + only_b)
            yield CheckRelation(check, names[number], _relation(only_a, only_b), both, only_a, only_b, share)


def _relation(only_a: int, only_b: int) -> Literal["same", "a_in_b", "b_in_a", "overlapping"]:
    if only_a:
        return "overlapping" if only_b else "b_in_a"
    return "a_in_b" if only_b else "same"


def same_as_namesake(pair: Pair) -> set[str]:
    """The ids that flag the same records on both sides."""
    return {item.a for item in pair.checks if item.a == item.b and item.relation == "same"}


def disagreements(
    pair: Pair, side: Literal["a", "b"], ours: Flags, theirs: Flags, their_ids: Collection[str]
) -> list[tuple[Disagreement, int]]:
    """Each with the index of its first record, if possible one that the other side passes altogether.

    A check's counterpart is the other side's check with the same id or, failing that, one on the same records
    that is not the counterpart of its own namesake already.
    """
    other, taken = "b" if side == "a" else "a", same_as_namesake(pair)
    twinned = {
        getattr(i, side) for i in pair.checks if i.relation == "same" and getattr(i, other) not in taken
    }
    found = []
    for check, indexes in ours.records.items():
        counterpart = check if check in their_ids else None
        if check in theirs.records:
            indexes = np.setdiff1d(indexes, theirs.records[check], assume_unique=True)
        if len(indexes) and (counterpart or check not in twinned):
            unflagged = indexes[~theirs.flagged[indexes]]
            first = int(unflagged[0] if len(unflagged) else indexes[0])
            found.append((Disagreement(side, check, counterpart, len(indexes), len(unflagged)), first))
    return sorted(found, key=lambda item: (-item[0].unflagged, -item[0].records, item[0].check))
