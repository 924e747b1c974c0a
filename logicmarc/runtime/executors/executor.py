"""What is run over the input, and the one interface of all that can run it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, Self, TypeVar

from logicmarc.analysis.locality import Stage
from logicmarc.engines.log import Log
from logicmarc.engines.workspace import Rows
from logicmarc.facts.batch import Batch, Problem
from logicmarc.facts.tags import TagSelection
from logicmarc.results.summary import Summary, count_input
from logicmarc.runtime.rules import Compiled

Item = TypeVar("Item")


@dataclass
class Output(Generic[Item]):
    """What a task made of one batch."""

    items: Sequence[Item] = ()
    summary: Summary = field(default_factory=Summary)
    input_bytes: int = 0
    problems: Sequence[Problem] = ()  # of the input, where they are not among the items
    log: Log | None = None  # of a worker, in an output of its own

    @classmethod
    def of(cls, batch: Batch, items: Sequence[Item], problems: Sequence[Problem] = ()) -> Self:
        output = cls(items, Summary(), batch.input_bytes, problems)
        count_input(output.summary, batch)
        return output


class Task(ABC, Generic[Item]):
    """Goals to derive, and what to make of their rows. It is pickled, and may be run in any process.

    With `by_record`, each goal's first column is a record, and a batch comes with all its rows. Without it, the
    rows of a cross-record goal follow the last batch, in pieces, each with an empty batch.
    """

    tags: TagSelection  # what has to be read
    rules: Compiled  # needed only with goals
    goals: Sequence[str] = ()
    order: Sequence[int] = ()  # the columns that rows are sorted by
    by_record = True
    records: Sequence[int] | None = None  # rising keys, where the task looks at no other record

    @abstractmethod
    def output(self, batch: Batch, rows: Rows) -> Output[Item]: ...

    def slimmed(self, batch: Batch) -> Batch:
        """What `output` needs of a batch that has to wait for the cross-record rules."""
        return batch

    def row(self, item: Any) -> tuple[Any, ...]:
        """An item as a row of a table."""
        return tuple(item)

    @property
    def global_goals(self) -> list[str]:
        return [goal for goal in self.goals if self.rules.plan.stages[goal] is not Stage.LOCAL]


class Executor(ABC):
    """Runs tasks over one input."""

    @abstractmethod
    def map(self, task: Task[Item]) -> Iterator[Output[Item]]:
        """The items come in input order, and never before the counts of their batch."""

    def spread(self, work: Callable[[Any], Item], arguments: Sequence[Any]) -> list[Item]:
        """Runs a function where the input lies."""
        return list(map(work, arguments))
