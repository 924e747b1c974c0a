"""A fault that is common in a file is a trait of the export, and is reported once. Scattered ones are all reported.

A finding is folded where its check fired in more than a fifth of the 500 records before it. That can be told as the
records stream by, and does not depend on where a batch ends.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np
import pyarrow as pa

from logicmarc.facts.arrays import Numbers, to_arrow, to_numpy
from logicmarc.facts.batch import POSITION_BITS, Batch
from logicmarc.language.program import CheckClause
from logicmarc.results.finding import Finding

_WINDOW, _RATE = 500, 0.2
Trait = tuple[str, str]  # a file and a check


def fold_rows(
    batch: Batch, rows: dict[str, pa.Table], clauses: Sequence[CheckClause]
) -> tuple[dict[Trait, Numbers], dict[str, int]]:
    """Takes out the rows that this batch alone shows to be folded, before they are worded.

    Gives the ordinals of their records, and the number of their findings by check.
    """
    by_check: dict[str, list[CheckClause]] = defaultdict(list)
    for clause in clauses:
        by_check[clause.id] += [clause] * (clause.predicate in rows)
    keys, ordinals, files = (
        to_numpy(batch.records["r"]),
        to_numpy(batch.records["ordinal"]),
        batch.records["file"],
    )
    traits: dict[Trait, Numbers] = {}
    counts: dict[str, int] = {}
    for check, own in ((check, own) for check, own in by_check.items() if own):
        places = [to_numpy(rows[clause.predicate]["c1"]) for clause in own]
        indexes = np.searchsorted(keys, np.unique(np.concatenate(places) >> POSITION_BITS))
        names, is_folded = files.take(to_arrow(indexes, pa.int64())).to_pylist(), np.zeros(len(indexes), bool)
        edges = [0, *(n for n in range(1, len(names)) if names[n] != names[n - 1]), len(names)]
        for start, end in pairwise(edges):
            hits = ordinals[indexes[start:end]].astype(np.int64)
            is_folded[start:end] = found = _is_common(hits, np.unique(hits))
            trait = names[start], check
            traits[trait] = np.concatenate([traits.get(trait, hits[:0]), hits[found]])
        folded: dict[str, list[Numbers]] = defaultdict(list)  # places, by severity
        for clause, fs in zip(own, places, strict=True):
            goes = np.isin(fs >> POSITION_BITS, keys[indexes[is_folded]])
            folded[clause.severity].append(fs[goes])
            rows[clause.predicate] = rows[clause.predicate].take(to_arrow(np.flatnonzero(~goes), pa.int64()))
        counts[check] = sum(len(np.unique(np.concatenate(each))) for each in folded.values())
    return traits, {check: count for check, count in counts.items() if count}


class Traits:
    """Decides for the findings that are left, batch after batch."""

    def __init__(self) -> None:
        self._recent: dict[Trait, Numbers] = {}  # ordinals of the records in which the check fired

    def folded(self, findings: Sequence[Finding], taken_out: Mapping[Trait, Numbers]) -> list[Finding]:
        by_trait: dict[Trait, list[Finding]] = {trait: [] for trait in taken_out}
        for finding in findings:
            by_trait.setdefault((finding.file, finding.check), []).append(finding)
        folded = []
        for trait, own in by_trait.items():
            ordinals = np.array([finding.record or 0 for finding in own], np.int64)
            known = [ordinals, *(each[trait] for each in (self._recent, taken_out) if trait in each)]
            hits = np.unique(np.concatenate(known))
            folded += [finding for finding, goes in zip(own, _is_common(ordinals, hits), strict=True) if goes]
            self._recent[trait] = hits[-_WINDOW:]
        return folded


def _is_common(ordinals: Numbers, hits: Numbers) -> Numbers:
    before = np.searchsorted(hits, ordinals) - np.searchsorted(hits, ordinals - _WINDOW)
    return np.asarray(before > _RATE * np.minimum(ordinals - 1, _WINDOW))
