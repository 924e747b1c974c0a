"""What an executor does with one share of the input. Rules within a record run as on one machine."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, fields
from operator import attrgetter
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from logicmarc.analysis.locality import Stage
from logicmarc.engines.spark.parts import new_part, parts_in, pieces_of
from logicmarc.errors import InputError
from logicmarc.facts.arrays import to_numpy
from logicmarc.facts.batch import Batch
from logicmarc.facts.field import Field
from logicmarc.facts.tags import TagSelection
from logicmarc.features.compare.corpus import fields_by_place
from logicmarc.language.program import ANSWER
from logicmarc.results.answers import AnswerShape
from logicmarc.results.finding import Finding
from logicmarc.results.findings import problem_finding
from logicmarc.results.summary import Summary, count_input
from logicmarc.runtime.checking import Checking
from logicmarc.runtime.evaluation import Rows
from logicmarc.runtime.rules import Compiled
from logicmarc.runtime.run import Run
from logicmarc.runtime.spark.delivery import Delivery, Row
from logicmarc.runtime.spark.shares import Share

_VALUES = attrgetter(*(item.name for item in fields(Finding)))


@dataclass
class Outcome:
    """All that a task sends to the driver."""

    summary: Summary = field(default_factory=Summary)
    problems: list[Finding] = field(default_factory=list)  # of a query's input
    input_bytes: int = 0

    def count(self, batch: Batch, run: Run | None) -> None:
        """With a run, the problems are kept too, in its language."""
        count_input(self.summary, batch)
        self.problems += [problem_finding(problem, run.lang) for problem in batch.problems] if run else []
        self.input_bytes += batch.input_bytes


def keep(rules: Compiled, run: Run, folders: Mapping[str, Path], problems: bool, share: Share) -> Outcome:
    """Writes the share's rows of the predicates that cross-record rules read, each into its folder."""
    outcome, kept = Outcome(), list(folders)
    writers: dict[str, pq.ParquetWriter] = {}
    with ExitStack() as stack:
        for batch, rows in _evaluated(rules, run, kept, share, rules.plan.tags(kept)):
            outcome.count(batch, run if problems else None)
            for name, table in rows.items():
                if name not in writers:
                    path = stack.enter_context(new_part(folders[name], share.number))
                    writers[name] = stack.enter_context(pq.ParquetWriter(path, table.schema))
                writers[name].write_table(table)
    return outcome


def check(
    rules: Compiled,
    run: Run,
    detailed: bool,
    across: tuple[list[str], Path],
    delivery: Delivery,
    share: Share,
) -> Outcome:
    """`across` names the cross-record goals, and the folder in which their rows lie by share.

    A delivered row holds the values of a finding, and then the key of its place.
    """
    checking = Checking(rules, run, detailed)
    outcome = Outcome(checking.summary)
    local = [goal for goal in checking.goals if rules.plan.stages[goal] is Stage.LOCAL]
    goals, folder = across
    pieces = [piece for part in parts_in(folder / f"share={share.number}") for piece in pieces_of(part)]

    def found() -> Iterator[Row]:
        for batch, rows in _evaluated(rules, run, local, share, checking.tags):
            if pieces and len(batch):
                rows |= _rows_within(batch, pa.concat_tables(pieces), goals, rules)
            outcome.input_bytes += batch.input_bytes
            yield from ((*_VALUES(finding), f) for f, finding in checking.found_in(batch, rows))

    delivery.write(share.number, found())
    return outcome


def answer(rules: Compiled, run: Run, shape: AnswerShape, delivery: Delivery, share: Share) -> Outcome:
    """For a query that stays within one record."""
    outcome = Outcome()

    def answers() -> Iterator[Row]:
        for batch, rows in _evaluated(rules, run, [ANSWER], share, rules.plan.tags([ANSWER]), shape.order):
            outcome.count(batch, run)
            yield from shape.rows(rows[ANSWER]) if rows else ()

    delivery.write(share.number, answers())
    return outcome


def show(shape: AnswerShape, delivery: Delivery, numbered: tuple[int, Path]) -> Outcome:
    """For one sorted part of a cross-record query's rows."""
    number, part = numbered
    delivery.write(number, (row for piece in pieces_of(part) for row in shape.rows(piece)))
    return Outcome()


def identify(run: Run, delivery: Delivery, share: Share) -> Outcome:
    """Delivers the key, file, ordinal and 001 of each record."""
    outcome = Outcome()

    def identities() -> Iterator[Row]:
        for batch in share.batches(frozenset()):
            outcome.count(batch, run)
            yield from zip(
                *(batch.records[name].to_pylist() for name in ("r", "file", "ordinal", "id")), strict=True
            )

    delivery.write(share.number, identities())
    return outcome


def fetch(tags: TagSelection, wanted: tuple[Share, list[int]]) -> dict[int, dict[int, Field]]:
    share, rs = wanted
    found: dict[int, dict[int, Field]] = {}
    for batch in share.batches(tags):
        found |= fields_by_place(batch, np.intersect1d(to_numpy(batch.records["r"]), rs))
        if len(found) == len(rs):
            return found
    raise InputError("the input changed while it was being compared")


def _evaluated(
    rules: Compiled, run: Run, goals: list[str], share: Share, tags: TagSelection, order: Sequence[int] = ()
) -> Iterator[tuple[Batch, Rows]]:
    with run.evaluation(rules, goals) as evaluation:
        yield from evaluation.batches(share.batches(tags), order)


def _rows_within(batch: Batch, across: pa.Table, goals: list[str], rules: Compiled) -> Rows:
    records = batch.records["r"]
    own = across.filter(
        pc.and_(pc.greater_equal(across["c0"], records[0]), pc.less_equal(across["c0"], records[-1]))
    )
    rows = {}
    for number in pc.unique(own["goal"]).to_pylist():
        columns = [f"c{index}" for index in range(len(rules.plan.types[goals[number]]))]
        rows[goals[number]] = own.filter(pc.equal(own["goal"], number)).select(columns)
    return rows
