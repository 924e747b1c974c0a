"""The records that a query's `R` names."""

from collections.abc import Callable

import numpy as np

from logicmarc.engines.workspace import Rows
from logicmarc.errors import InputError, RuleError
from logicmarc.facts.arrays import Numbers, to_numpy
from logicmarc.facts.batch import Batch
from logicmarc.features.fix.outcome import described
from logicmarc.language.builtins import RECORD
from logicmarc.language.program import ANSWER
from logicmarc.results.summary import NOTHING_READ, Summary, add_counts, nothing_was_read
from logicmarc.runtime.executors import open_executor
from logicmarc.runtime.executors.executor import Output, Task
from logicmarc.runtime.rules import Compiled
from logicmarc.runtime.run import Run, Sources
from logicmarc.wording import Phrase

_NO_RECORD = Phrase("the query must call the wanted records R, as in: R.765, not R.240")


class _Keys(Task[Numbers]):
    goals, by_record = (ANSWER,), False

    def __init__(self, rules: Compiled) -> None:
        program = rules.plan.program
        if ("R", RECORD) not in zip(program.answer_columns, program.types[ANSWER], strict=False):
            raise RuleError(_NO_RECORD)
        self.rules, self._column = rules, program.answer_columns.index("R")
        self.tags = rules.plan.tags_and_codes([ANSWER], frozenset())

    def output(self, batch: Batch, rows: Rows) -> Output[Numbers]:
        keys = [np.unique(to_numpy(rows[ANSWER].column(self._column)))] if rows else []
        return Output.of(batch, keys, batch.problems)


def named_records(
    rules: Compiled, sources: Sources, run: Run, remark: Callable[[str], None]
) -> tuple[Numbers, Summary]:
    """Their keys in input order, and the counts of the input. What could not be asked about is remarked on."""
    task, summary, keys = _Keys(rules), Summary(), [np.empty(0, np.int64)]
    with open_executor(run, sources) as executor:
        for output in executor.map(task):
            add_counts(summary, output.summary)
            keys += output.items
            for problem in output.problems:
                if not problem.recovered:
                    remark(described(problem, run.lang))
    if nothing_was_read(summary):
        raise InputError(NOTHING_READ)
    return np.unique(np.concatenate(keys)), summary
