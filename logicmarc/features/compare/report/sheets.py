"""A comparison's tables as CSV, whole and unrounded. The columns are named as the JSON's keys are."""

import io
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from logicmarc.features.compare.model import Comparison, Estimate, LogicChanges, Overlap, Rate
from logicmarc.reports.rows import write_csv
from logicmarc.wording import Language, local_numbers

_Row = dict[str, Any]


@dataclass
class _Number:
    """Not a text, which would be guarded against formulas where it is negative."""

    text: str

    def __str__(self) -> str:
        return self.text


def sheets(comparison: Comparison, language: Language) -> Iterator[tuple[str, str]]:
    """The name and the text of each table that has rows."""

    def cell(value: Any) -> Any:
        return _Number(local_numbers(repr(value), language)) if isinstance(value, float) else value

    for name, found in _tables(comparison).items():
        if rows := list(found):
            out = io.StringIO()
            write_csv(list(rows[0]), ([*map(cell, row.values())] for row in rows), out, language, marked=True)
            yield f"{name}.csv", out.getvalue()


def _tables(c: Comparison) -> dict[str, Iterable[_Row]]:
    measured = [pair for pair in c.pairs if pair.apart]
    agreement = "both only_a only_b neither jaccard kappa"
    return {
        "sets": (
            {"set": s.name, "checks": len(s.checks), "findings": s.findings, "records": c.records}
            | _rates(s.interval, s.scope, s.in_scope)
            for s in c.sets
        ),
        "checks": (
            {"set": s.name, "check": k.id, "severities": " ".join(k.severities), "findings": k.findings}
            | _rates(k.interval, s.scope, k.in_scope)
            for s in c.sets
            for k in s.checks
        ),
        "tallies": ({"set": s.name, "tally": id, "count": n} for s in c.sets for id, n in s.tallies.items()),
        "pairs": (
            _of(p, f"a b {agreement}")
            | _of(p.in_scope, agreement, "in_scope_")
            | _of(p.by_field, "unit both only_a only_b jaccard unplaced_a unplaced_b", "by_field_")
            for p in measured
        ),
        "fields": (
            _of(p, "a b") | {"unit": p.by_field.unit, "tag": tag} | _overlap(counts)
            for p in measured
            if p.by_field
            for tag, counts in p.by_field.tags.items()
        ),
        "relations": (
            _of(p, "a b")
            | _of(i, "a b", "check_")
            | _of(i, "relation both only_a only_b jaccard")
            | _overlap(i.by_field, "by_field_")
            for p in measured
            for i in p.checks
        ),
        "disagreements": (
            _of(p, "a b")
            | _of(i, "side check counterpart records unflagged")
            | _of(i.witness, "file record id tag occurrence message", "witness_")
            for p in measured
            for i in p.disagreements
        ),
        "logic": (_of(p, "a b") | row for p in c.pairs if p.logic for row in _changes(p.logic)),
        "matrix": (
            {"measure": measure, "set": name}
            | {
                f"{n} {other}": value
                for n, (other, value) in enumerate(zip(c.matrix.sets, row, strict=True), 1)
            }
            for measure in ("both", "jaccard", "kappa")
            if c.matrix
            for name, row in zip(c.matrix.sets, getattr(c.matrix, measure), strict=True)
        ),
        "groups": (
            {"path": by.path, "value": g.value, "set": name, "records": g.records}
            | _rates(rate, g.scope[name], g.in_scope[name])
            for by in c.by
            for g in by.groups
            for name, rate in g.sets.items()
        ),
        "scores": (
            {"truth": c.truth, "set": s.set, "in_scope": int(s.in_scope), "records": s.records}
            | _of(k, "check counterpart true_positives false_positives false_negatives")
            | _estimate("precision", k.precision)
            | _estimate("recall", k.recall)
            | _estimate("f1", k.f1)
            for s in c.scores
            for k in (s.whole, *s.checks)
        ),
        "matching": (
            {"set": s.name, "kind": kind} | _of(item, "line id findings")
            for s in c.sets
            for kind in ("unmatched", "undecided", "ambiguous")
            for item in getattr(s.matching, kind, ())
        ),
    }


def _changes(logic: LogicChanges) -> Iterator[_Row]:
    proofs = {proof.a: proof for proof in logic.proofs or ()}
    kinds: dict[str, list[tuple[str | None, str | None]]] = {
        "added": [(None, id) for id in logic.added],
        "removed": [(id, None) for id in logic.removed],
        "renamed": [(item.a, item.b) for item in logic.renamed],
        "regraded": [(item.id, item.id) for item in logic.regraded],
        "changed": [(item.id, item.id) for item in logic.changed],
        "unchanged": [(id, id) for id in logic.unchanged],
    }
    for change, pairs in kinds.items():
        for a, b in pairs:
            proof = proofs.get(a or "") if change == "changed" else None
            yield {"change": change, "check_a": a, "check_b": b} | _of(proof, "verdict reason")


def _of(item: object, names: str, prefix: str = "") -> _Row:
    return {prefix + name: None if item is None else getattr(item, name) for name in names.split()}


def _overlap(counts: Overlap | None, prefix: str = "") -> _Row:
    return _of(counts, "both only_a only_b jaccard", prefix)


def _rates(whole: Rate | None, scope: int | None, inside: Rate | None) -> _Row:
    names = "flagged rate low high"
    return _of(whole, names) | {"scope": scope} | _of(inside, names, "in_scope_")


def _estimate(name: str, estimate: Estimate | None) -> _Row:
    return {name: estimate and estimate.value} | _of(estimate, "low high", f"{name}_")
