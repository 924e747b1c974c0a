"""Gives each disagreement its witness, by running the sets again on records that are cut down."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from logicmarc.analysis.locality import Stage
from logicmarc.facts.batch import POSITION_BITS, POSITION_MASK, Batch
from logicmarc.facts.build import BatchBuilder
from logicmarc.facts.tags import TagSelection
from logicmarc.features.compare.corpus import Corpus
from logicmarc.features.compare.flags import Flags
from logicmarc.features.compare.model import Disagreement, Pair
from logicmarc.features.compare.overlap import disagreements
from logicmarc.features.compare.sides import Side
from logicmarc.features.compare.witnesses import Case, Found, Record, cut_down
from logicmarc.runtime.checking import Checking
from logicmarc.runtime.rules import Compiled
from logicmarc.runtime.run import Run

_TRIALS_AT_ONCE = 10_000
_NAMED = 20
_FELLOWS = 200
_WHOLE_INPUT = 5_000


class _Judge:
    def __init__(self, rules: Compiled, run: Run) -> None:
        # Thousands of trials are too many for pyDatalog and too few for Spark.
        self._rules, self._run = rules, Run(lang=run.lang, workers=1, timeout=run.timeout)
        stages = rules.plan.stages
        self.across = frozenset(c.id for c in rules.clauses if stages[c.predicate] is not Stage.LOCAL)
        self.local = frozenset(clause.id for clause in rules.clauses) - self.across

    def tags(self, check: str) -> TagSelection:
        return self._rules.plan.tags(
            [clause.predicate for clause in self._rules.clauses if clause.id == check]
        )

    def __call__(self, records: Sequence[Record], checks: Collection[str]) -> list[Found]:
        clauses = [clause for clause in self._rules.clauses if clause.id in checks]
        checking = Checking(
            replace(self._rules, clauses=clauses, tallies=[]), self._run, detailed=False, folding=False
        )
        batches = (_batch(records, start) for start in range(0, len(records), _TRIALS_AT_ONCE))
        found: list[Found] = [[] for _ in records]
        for _, placed in checking.by_batch(batches):
            for f, finding in placed:
                assert f is not None
                places = [None, *records[f >> POSITION_BITS].fields]
                found[f >> POSITION_BITS].append((finding.check, places[f & POSITION_MASK], finding.message))
        return found


def _batch(records: Sequence[Record], start: int) -> Batch:
    """With their own files and ordinals, which a message may quote."""
    builder = BatchBuilder("")
    own = records[start : start + _TRIALS_AT_ONCE]
    for r, record in enumerate(own, start):
        builder.add(list(record.fields.values()), r, record.identity[1])
    batch = builder.batch()
    column = batch.records.schema.get_field_index("file")
    batch.records = batch.records.set_column(column, "file", [[record.identity[0] for record in own]])
    return batch


def add_disagreements(
    pairs: list[Pair], sides: list[Side], flags: Mapping[str, Flags], corpus: Corpus
) -> None:
    ids = {side.name: frozenset(check.id for check in side.result.checks) for side in sides}
    judges = {side.name: _Judge(side.rules, corpus.run) if side.rules else None for side in sides}
    found: list[tuple[Disagreement, int, str, str]] = []
    for pair in pairs:
        ways: list[tuple[Literal["a", "b"], str, str]] = [("a", pair.a, pair.b), ("b", pair.b, pair.a)]
        for side, ours, theirs in ways:
            for item, index in disagreements(pair, side, flags[ours], flags[theirs], ids[theirs]):
                pair.disagreements.append(item)
                found.append((item, index, ours, theirs))
    hits = {
        name: own.first_hits({(index, item.check) for item, index, ours, _ in found if ours == name})
        for name, own in flags.items()
    }
    records = corpus.fetch(index for _, index, _, _ in found)
    cases = [
        Case(
            hits[ours][index, item.check],
            records[index],
            judges[ours],
            judges[theirs],
            ids[theirs] if item.unflagged else ids[theirs] & {item.check},
            (ours, theirs),
        )
        for item, index, ours, theirs in found
    ]
    witnesses = cut_down(cases, lambda case: _company(case, flags[case.names[0]], corpus))
    for (item, *_), witness in zip(found, witnesses, strict=True):
        item.witness = witness


def _company(case: Case, flags: Flags, corpus: Corpus) -> Iterator[list[Record]]:
    """None, then the records that the message names, those that the check also flags, and all of a small input."""

    def fetched(indexes: Collection[int]) -> list[Record]:
        return list(corpus.fetch(set(indexes) - {case.record.number}).values())

    yield []
    register, message = corpus.register, case.hit.message or ""
    words = {
        part for word in message.split() for part in (word.strip("“”„\"'().,;:"), *re.findall(r"\w+", word))
    }
    named = [index for index, id in enumerate(register.ids) if id and id.strip() in words][:_NAMED]
    for file in register.spans:
        for ordinal in re.findall(r"#([0-9]{1,18})", message) if file in message else ():
            named += register.at(file, int(ordinal))
    yield fetched(named)
    fellows = flags.records[case.hit.check]
    nearest = fellows[np.argsort(abs(fellows - case.record.number), kind="stable")[:_FELLOWS]]
    yield fetched([*named, *nearest.tolist()])
    if len(register) <= _WHOLE_INPUT:
        yield fetched(range(len(register)))
