"""Asking questions of records."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Unpack, cast

import pyarrow as pa

from logicmarc.facts.combine import concatenate
from logicmarc.language.program import ANSWER
from logicmarc.results.answers import AnswerShape, Cell
from logicmarc.results.finding import Finding
from logicmarc.results.findings import problem_finding
from logicmarc.results.summary import Summary, count_input
from logicmarc.runtime.evaluation import Evaluation
from logicmarc.runtime.rules import Compiled, RulesLike, compile_rules
from logicmarc.runtime.run import Options, Run, Sources, each_source
from logicmarc.store.format import is_store
from logicmarc.store.read import stored_problems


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
            from logicmarc.runtime import spark as on_spark

            yield from on_spark.answers(self, sources)
            return
        for table in self._tables(sources):
            yield from self.shape.rows(table)

    def _tables(self, sources: Sources) -> Iterator[pa.Table]:
        each = each_source(sources)
        alone = each[0] if isinstance(each, Sequence) and len(each) == 1 else None
        with self.run.evaluation(self.rules, [ANSWER]) as evaluation:
            if self.run.engine == "duckdb" and is_store(alone):
                yield from self._in_place(evaluation, Path(cast(str, alone)))
                return
            for batch, rows in evaluation.batches(
                self.run.read(sources, self.rules.plan.tags_and_codes([ANSWER], frozenset())),
                self.shape.order,
            ):
                count_input(self.summary, batch)
                self.problems += [problem_finding(problem, self.run.lang) for problem in batch.problems]
                self.run.done(batch)
                yield from rows.values()
            if evaluation.global_goals:
                evaluation.across_records().derive([ANSWER])
                yield from evaluation.across_records().rows(ANSWER, self.shape.order)

    def _in_place(self, evaluation: Evaluation, store: Path) -> Iterator[pa.Table]:
        from logicmarc.engines.duck.on_store import StoreWorkspace

        workspace = StoreWorkspace(self.rules.plan, self.rules.given, self.run.threads, store)
        evaluation.adopt(workspace)
        problems = stored_problems(workspace.connection)
        count_input(self.summary, replace(concatenate([]), problems=problems))
        self.summary.records = workspace.record_count()
        self.problems = [problem_finding(problem, self.run.lang) for problem in problems]
        workspace.derive([ANSWER])
        yield from workspace.rows(ANSWER, self.shape.order)
