"""All that an engine has derived from some records, together with the records' own facts."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

import pyarrow as pa

from logicmarc.analysis.plan import Plan
from logicmarc.engines.base_facts import base_facts
from logicmarc.engines.workspace import Rows, Workspace, derived_rows, schema_of
from logicmarc.facts.batch import Batch
from logicmarc.facts.combine import concatenate
from logicmarc.features.explain.extension import Extension, Pattern, Row
from logicmarc.language.builtins import RECORD_FACTS
from logicmarc.runtime.evaluation import Evaluation


def predicates_behind(plan: Plan, goals: Iterable[str]) -> list[str]:
    """The goals and all the written predicates that they rest on."""
    return [name for stratum in plan.as_written.needed(goals) for name in stratum.predicates]


class World:
    def __init__(self, plan: Plan, batch: Batch, derive: Callable[[list[str]], Rows]) -> None:
        self.batch, self.derive = batch, derive
        self._types = plan.types | RECORD_FACTS
        self._relations: dict[str, Extension] = {}

    @classmethod
    def of_batch(cls, plan: Plan, workspace: Workspace, batch: Batch) -> "World":
        """For a few records. A predicate is derived when it is first asked for."""
        workspace.load(batch)
        return cls(plan, batch, partial(derived_rows, workspace))

    @classmethod
    def of_input(cls, plan: Plan, evaluation: Evaluation, batches: Iterable[Batch]) -> "World":
        """For any number of records. Only the evaluation's goals can be asked for."""
        done = list(evaluation.batches(batches))
        derived = {
            goal: pa.concat_tables(tables)
            for goal in evaluation.local_goals
            if (tables := [rows[goal] for _, rows in done if goal in rows])
        }
        derived |= derived_rows(evaluation.across_records(), evaluation.global_goals)
        whole = concatenate(batch for batch, _ in done)
        return cls(plan, whole, lambda goals: {goal: derived[goal] for goal in goals if goal in derived})

    def matching(self, predicate: str, pattern: Pattern) -> Iterator[Row]:
        if predicate not in self._relations:
            types = self._types[predicate]
            if predicate in RECORD_FACTS:
                table = base_facts(self.batch, predicate)
            else:
                table = self.derive([predicate]).get(predicate, schema_of(types).empty_table())
            self._relations[predicate] = Extension(table, len(types))
        return self._relations[predicate].matching(pattern)
