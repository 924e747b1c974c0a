"""One run of a query."""

from collections.abc import Iterator

from logicmarc.engines.workspace import Rows
from logicmarc.facts.batch import Batch
from logicmarc.language.program import ANSWER
from logicmarc.results.answers import AnswerShape, Cell
from logicmarc.results.finding import Finding
from logicmarc.results.findings import problem_finding
from logicmarc.results.summary import Summary, add_counts
from logicmarc.runtime.executors import open_executor
from logicmarc.runtime.executors.executor import Executor, Output, Task
from logicmarc.runtime.rules import Compiled
from logicmarc.runtime.run import Run, Sources

Answer = tuple[Cell, ...]


class _Query(Task[Answer]):
    goals, by_record = (ANSWER,), False

    def __init__(self, rules: Compiled, shape: AnswerShape) -> None:
        self.rules, self.order, self._shape = rules, shape.order, shape
        self.tags = rules.plan.tags_and_codes([ANSWER], frozenset())

    def output(self, batch: Batch, rows: Rows) -> Output[Answer]:
        return Output.of(batch, self._shape.rows(rows[ANSWER]) if rows else [], batch.problems)


class Querying:
    """`summary` and `problems` are complete when the rows have been gone through."""

    def __init__(self, rules: Compiled, run: Run) -> None:
        self.rules, self.run = rules, run
        self.columns = rules.plan.program.answer_columns
        self.shape = AnswerShape.of(rules.plan.program)
        self.summary = Summary()
        self.problems: list[Finding] = []

    def rows(self, sources: Sources) -> Iterator[Answer]:
        with open_executor(self.run, sources) as executor:
            yield from self.on(executor)

    def on(self, executor: Executor) -> Iterator[Answer]:
        for output in executor.map(_Query(self.rules, self.shape)):
            add_counts(self.summary, output.summary)
            self.problems += [problem_finding(problem, self.run.lang) for problem in output.problems]
            yield from output.items
