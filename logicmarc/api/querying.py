"""Asking questions of records."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Unpack

import pyarrow as pa

from logicmarc.api.rules import Compiled, RulesLike, compile_rules
from logicmarc.api.running import Options, Run, Sources
from logicmarc.language.program import ANSWER
from logicmarc.results.answers import AnswerShape, Cell
from logicmarc.results.finding import Finding
from logicmarc.results.findings import problem_finding
from logicmarc.results.summary import Summary, count_input


@dataclass
class Answers:
    """Iterates over dicts with a key for each named variable. A record is its 001, and a field is like `246[2]`."""

    columns: tuple[str, ...]
    rows: list[tuple[Cell, ...]]
    problems: list[Finding]  # what was wrong with the input
    _schema: pa.Schema

    def __iter__(self) -> Iterator[dict[str, Cell]]:
        return (dict(zip(self.columns, row, strict=True)) for row in self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def to_arrow(self) -> pa.Table:
        return pa.table(
            [[row[index] for row in self.rows] for index in range(len(self.columns))], schema=self._schema
        )


def query(body: str, sources: Sources = (), rules: RulesLike = None, **options: Unpack[Options]) -> Answers:
    """Answers the body of a rule, such as `T = R.245$a, not R.100`."""
    querying = Querying(compile_rules(rules, body), Run(**options))
    rows = list(querying.rows(sources))
    return Answers(querying.columns, rows, querying.problems, querying.shape.schema)


def pydatalog_logic(sources: Sources = (), rules: RulesLike = None, *, encoding: str | None = None) -> Any:
    """A pyDatalog `Logic` with all facts of the records and the rules. `Logic(logic)` makes it the current one."""
    from logicmarc.engines.pydatalog.handover import logic_of

    compiled = compile_rules(rules)
    return logic_of(compiled.plan, compiled.given, Run(encoding=encoding).read(sources, None))


class Querying:
    """One run of a query. `summary` and `problems` are complete when its rows have been gone through."""

    def __init__(self, rules: Compiled, run: Run) -> None:
        self.rules, self.run = rules, run
        self.columns = rules.plan.program.answer_columns
        self.shape = AnswerShape.of(rules.plan.program)
        self.summary = Summary()
        self.problems: list[Finding] = []

    def rows(self, sources: Sources) -> Iterator[tuple[Cell, ...]]:
        if self.run.engine == "spark":
            from logicmarc.api import on_spark

            yield from on_spark.answers(self, sources)
            return
        for table in self._tables(sources):
            yield from self.shape.rows(table)

    def _tables(self, sources: Sources) -> Iterator[pa.Table]:
        with self.run.evaluation(self.rules, [ANSWER]) as evaluation:
            for batch, rows in evaluation.batches(
                self.run.read(sources, self.rules.plan.tags([ANSWER])), self.shape.order
            ):
                count_input(self.summary, batch)
                self.problems += [problem_finding(problem, self.run.lang) for problem in batch.problems]
                self.run.done(batch)
                yield from rows.values()
            if evaluation.global_goals:
                evaluation.across_records().derive([ANSWER])
                yield from evaluation.across_records().rows(ANSWER, self.shape.order)
