"""One run of a query."""

from collections.abc import Generator, Iterator
from contextlib import closing

from logicmarc.engines.workspace import Rows
from logicmarc.facts.batch import Batch
from logicmarc.language.builtins import FIELD
from logicmarc.language.program import ANSWER
from logicmarc.results.answers import CONTENT, AnswerShape, Cell
from logicmarc.results.finding import Finding
from logicmarc.results.findings import problem_finding
from logicmarc.results.summary import Summary, add_counts
from logicmarc.runtime.arranging import Arrangement
from logicmarc.runtime.executors import open_executor
from logicmarc.runtime.executors.executor import Executor, Output, Task
from logicmarc.runtime.rules import Compiled, RulesLike, compile_rules
from logicmarc.runtime.run import Run, Sources

Answer = tuple[Cell, ...]


class _Query(Task[Answer]):
    goals, by_record = (ANSWER,), False

    def __init__(self, rules: Compiled, shape: AnswerShape) -> None:
        self.rules, self.order, self._shape = rules, shape.order, shape
        self.tags = rules.plan.tags_and_codes([ANSWER], frozenset())

    def output(self, batch: Batch, rows: Rows) -> Output[Answer]:
        return Output.of(batch, self._shape.rows(rows[ANSWER]) if rows else [], batch.problems)


def with_whole_fields(compiled: Compiled, rules: RulesLike, body: str) -> Compiled:
    """The compiled query again, such that its answer has the content of each field that it names."""
    from logicmarc.language.parse import with_conditions

    program = compiled.plan.program
    kinds = zip(program.answer_columns, program.types[ANSWER], strict=False)
    # A finding about a whole record is at a place that is no field.
    conditions = [
        f'({CONTENT}{name} = field_text({name}) ; not position({name}, _), {CONTENT}{name} = "")'
        for name, kind in kinds
        if kind is FIELD
    ]
    return compile_rules(rules, with_conditions(body, conditions)) if conditions else compiled


class Querying:
    """`summary` and `problems` are complete when the rows have been gone through."""

    def __init__(self, rules: Compiled, run: Run, arrangement: Arrangement | None = None) -> None:
        self.rules, self.run, self.arrangement = rules, run, arrangement
        self.shape = AnswerShape.of(rules.plan.program)
        self.schema = arrangement.schema(self.shape.schema) if arrangement else self.shape.schema
        self.columns: tuple[str, ...] = tuple(self.schema.names)
        self.summary = Summary()
        self.problems: list[Finding] = []

    def rows(self, sources: Sources) -> Iterator[Answer]:
        with open_executor(self.run, sources) as executor, closing(self.on(executor)) as rows:
            yield from self.arrangement.rows(rows, self.shape.schema, self.run) if self.arrangement else rows

    def on(self, executor: Executor) -> Generator[Answer, None, None]:
        for output in executor.map(_Query(self.rules, self.shape)):
            add_counts(self.summary, output.summary)
            self.problems += [problem_finding(problem, self.run.lang) for problem in output.problems]
            yield from output.items
