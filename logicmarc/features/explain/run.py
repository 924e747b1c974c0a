"""Why a check fired on a record, or did not."""

import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from logicmarc.analysis.locality import Stage
from logicmarc.errors import InputError, LogicMarcError
from logicmarc.facts.arrays import to_numpy
from logicmarc.facts.batch import POSITION_BITS, Batch, Problem
from logicmarc.facts.combine import concatenate
from logicmarc.facts.tags import union
from logicmarc.features.explain.report import Paint, verdict_lines
from logicmarc.features.explain.search import Search
from logicmarc.features.explain.steps import Verdict
from logicmarc.features.explain.verdicts import verdict_on, verdict_on_input
from logicmarc.features.explain.world import World, predicates_behind
from logicmarc.marcio import INPUT_CHECKS
from logicmarc.results.lookup import TITLE_TAG
from logicmarc.runtime.check_ids import unknown_check
from logicmarc.runtime.executors import read
from logicmarc.runtime.rules import Compiled
from logicmarc.runtime.run import Run, Sources
from logicmarc.wording import Language, Phrase

FORMAT_VERSION = 1
MOST_RECORDS = 20

_MORE_RECORDS = Phrase("Records that match and are not explained: {count}. Choose one by its ordinal.")


@dataclass
class Explanation:
    check: str
    _reason: str | None
    _source: str | None
    _verdicts: list[Verdict]
    _left_out: int
    _language: Language

    @property
    def fired(self) -> bool:
        return any(verdict.findings for verdict in self._verdicts)

    def to_dict(self) -> dict[str, Any]:
        """The JSON form."""
        return {
            "format_version": FORMAT_VERSION,
            "check": self.check,
            "reason": self._reason,
            "source": self._source,
            "records": [verdict.to_dict() for verdict in self._verdicts],
            "records_left_out": self._left_out,
        }

    def text(self) -> str:
        return painted(self, lambda text, _: text)


def painted(explanation: Explanation, paint: Paint) -> str:
    about = explanation.check, explanation._reason, explanation._source, explanation._language
    texts = ["\n".join(verdict_lines(verdict, *about, paint)) for verdict in explanation._verdicts]
    if explanation._left_out:
        texts.append(_MORE_RECORDS.say(explanation._language, count=explanation._left_out))
    return "\n\n".join(texts) + "\n"


def explain(
    sources: Sources, check: str, record: str | None, ordinal: int | None, compiled: Compiled, run: Run
) -> Explanation:
    clauses = [clause for clause in compiled.plan.program.checks if clause.id == check]
    if not clauses and check not in INPUT_CHECKS:
        raise unknown_check(check, compiled)
    choice = _Choice(record, ordinal, run)
    plan, goals = compiled.plan, [clause.predicate for clause in clauses]
    is_global = any(plan.stages[goal] is Stage.GLOBAL for goal in goals)
    with run.evaluation(compiled, predicates_behind(plan, goals) if is_global else []) as evaluation:
        if is_global:
            tags = union([plan.tags(goals), frozenset([TITLE_TAG])])
            world = World.of_input(plan, evaluation, choice.watch(read(run, sources, tags)))
        else:
            chosen = (_only(batch, r) for batch, rs in choice.find(read(run, sources, None)) for r in rs)
            world = World.of_batch(plan, evaluation.across_records(), concatenate(chosen))
        search = Search(plan, world)
        verdicts = [
            verdict_on(r, clauses, search, compiled.given, run.lang)
            if clauses
            else verdict_on_input(r, check, world.batch, run.lang)
            for r in choice.records
        ]
    reason, source = (clauses[0].reason, clauses[0].source) if clauses else (INPUT_CHECKS[check], None)
    left_out = choice.matches - len(verdicts)
    return Explanation(check, reason.say(run.lang) if reason else None, source, verdicts, left_out, run.lang)


class _Choice:
    """Finds the records that are meant as the batches go by, and raises at their end if there is none."""

    def __init__(self, id: str | None, ordinal: int | None, run: Run) -> None:
        self._id = (
            None if id is None else unicodedata.normalize("NFC", id.encode(errors="replace").decode()).strip()
        )
        self._ordinal, self._run = ordinal, run
        self.records: list[int] = []
        self.matches = self._read = 0
        self._problem: Problem | None = None

    def watch(self, batches: Iterable[Batch]) -> Iterator[Batch]:
        return (batch for batch, _ in self.find(batches))

    def find(self, batches: Iterable[Batch]) -> Iterator[tuple[Batch, list[int]]]:
        for batch in batches:
            found = self._matching(batch.records)
            new = found[: MOST_RECORDS - len(self.records)].tolist()
            self.records += new
            self.matches += len(found)
            self._read += len(batch)
            if self._id is None and self._ordinal is None and self._read > 1:
                raise LogicMarcError(
                    Phrase("there are several records; choose one by its 001 or its ordinal")
                )
            self._problem = self._problem or next(filter(self._may_be_meant, batch.problems), None)
            self._run.done(batch)
            yield batch, new
        if not self.records:
            raise InputError(self._not_found())

    def _matching(self, records: pa.Table) -> Any:
        if self._ordinal is not None:
            records = records.filter(pa.array(to_numpy(records["ordinal"]) == self._ordinal))
        if self._id is not None and len(records):
            by_place = pc.binary_join_element_wise(records["file"], records["ordinal"].cast(pa.string()), "#")
            label = pc.coalesce(pc.utf8_trim_whitespace(records["id"]), by_place)
            records = records.filter(pc.equal(label, self._id))
        return to_numpy(records["r"])

    def _may_be_meant(self, problem: Problem) -> bool:
        if problem.recovered or problem.severity != "error":
            return False
        return problem.ordinal is None or (
            self._ordinal in (None, problem.ordinal) and problem.id in (None, self._id or problem.id)
        )

    def _not_found(self) -> Phrase:
        if not self._read:
            text = Phrase("no record could be read")
        elif self._ordinal is None:
            text = Phrase("none of the {count:,} records that were read has the 001 `{id}`")
        elif self._id is None:
            text = Phrase("none of the {count:,} records that were read has the ordinal {ordinal}")
        else:
            text = Phrase(
                "none of the {count:,} records that were read has the 001 `{id}` and the ordinal {ordinal}"
            )
        text = text.fill(count=self._read, id=self._id, ordinal=self._ordinal)
        if problem := self._problem:
            told = (
                Phrase("{text}. {file}, record {ordinal}: {cause}")
                if problem.ordinal
                else Phrase("{text}. {file}: {cause}")
            )
            return told.fill(text=text, file=problem.file, ordinal=problem.ordinal, cause=problem.message)
        return text


def _only(batch: Batch, r: int) -> Batch:
    """A copy, so that the rest of the batch can be let go."""

    def rows(table: pa.Table, key: str, shift: int) -> pa.Table:
        start, end = np.searchsorted(to_numpy(table[key]), [r << shift, (r + 1) << shift]).tolist()
        return table.slice(start, end - start).take(np.arange(end - start))

    tables = (
        rows(batch.records, "r", 0),
        rows(batch.fields, "f", POSITION_BITS),
        rows(batch.subfields, "f", POSITION_BITS),
    )
    return Batch(*tables, [problem for problem in batch.problems if problem.r == r and problem.recovered])
