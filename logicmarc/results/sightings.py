"""What a baseline must know of a batch."""

from collections import defaultdict
from collections.abc import Collection, Sequence

import numpy as np

from logicmarc.facts.arrays import ranges, to_numpy
from logicmarc.facts.batch import POSITION_BITS, Batch
from logicmarc.facts.field import Field
from logicmarc.facts.lookup import fields_at, values_at
from logicmarc.results.baseline import AGENCY_TAG, Sighting, agency_of, content
from logicmarc.results.findings import Placed


def agencies_of(batch: Batch, placed: Sequence[Placed]) -> dict[int, str | None]:
    """The 003 of each record that has a finding."""
    rs = {f >> POSITION_BITS for f, _ in placed if f is not None}
    return {r: agency_of(fields) for r, fields in _fields_of(batch, rs, {AGENCY_TAG}).items()}


def sightings_of(
    batch: Batch,
    placed: Sequence[Placed],
    tallied: Collection[int],
    ids: Collection[str],
    tags: Collection[str],
) -> list[Sighting]:
    if not ids:
        return []
    records = zip(batch.records["r"].to_pylist(), batch.records["id"].to_pylist(), strict=True)
    known = {r: id for r, id in records if id in ids}
    checks: dict[int, set[str]] = defaultdict(set)
    for f, finding in placed:
        if f is not None:
            checks[f >> POSITION_BITS].add(finding.check)
    damaged = {problem.r for problem in batch.problems if problem.recovered and problem.severity != "note"}
    return [
        Sighting(
            known[r],
            agency_of(fields),
            frozenset(map(content, fields)),
            frozenset(checks[r]),
            r in tallied,
            r in damaged,
        )
        for r, fields in _fields_of(batch, known, tags).items()
    ]


def _fields_of(batch: Batch, records: Collection[int], tags: Collection[str]) -> dict[int, list[Field]]:
    found: dict[int, list[Field]] = {r: [] for r in records}
    if found:
        keys, rs = to_numpy(batch.fields["f"]), np.array(sorted(records), np.int64)
        first, last = (np.searchsorted(keys, bound << POSITION_BITS) for bound in (rs, rs + 1))
        rows = ranges(first, last - first)
        own = zip(keys[rows].tolist(), *values_at(batch.fields, ["tag"], rows), strict=True)
        for f, field in fields_at(batch, [f for f, tag in own if tag in tags]).items():
            found[f >> POSITION_BITS].append(field)
    return found
