"""All that an engine has derived from some records, together with the records' own facts."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from logicmarc.analysis.plan import Plan
from logicmarc.engines.workspace import Rows, Workspace, derived_rows, schema_of
from logicmarc.facts.arrays import to_numpy
from logicmarc.facts.batch import POSITION_BITS, POSITION_MASK, Batch
from logicmarc.facts.combine import concatenate
from logicmarc.features.explain.relation import Pattern, Relation, Row
from logicmarc.language.builtins import RECORD_FACTS, RECORD_LABEL
from logicmarc.runtime.evaluation import Evaluation


def predicates_behind(plan: Plan, goals: Iterable[str]) -> list[str]:
    """The goals and all the written predicates that they rest on."""
    return [name for stratum in plan.as_written.needed(goals) for name in stratum.predicates]


class World:
    def __init__(self, plan: Plan, batch: Batch, derive: Callable[[list[str]], Rows]) -> None:
        self.batch, self.derive = batch, derive
        self._types = plan.types | RECORD_FACTS
        self._relations: dict[str, Relation] = {}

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
                columns = zip(_record_facts(self.batch, predicate), schema_of(types).types, strict=True)
                table = pa.table([column.cast(kind) for column, kind in columns], schema=schema_of(types))
            else:
                table = self.derive([predicate]).get(predicate, schema_of(types).empty_table())
            self._relations[predicate] = Relation(table, len(types))
        return self._relations[predicate].matching(pattern)


def _record_facts(batch: Batch, predicate: str) -> Sequence[pa.Array]:
    records, fields = batch.records, batch.fields
    if predicate == "record":
        return [records["r"]]
    if predicate == "field":
        return [pa.array(to_numpy(fields["f"]) >> POSITION_BITS), fields["f"], fields["tag"]]
    if predicate == "position":
        return [fields["f"], pa.array(to_numpy(fields["f"]) & POSITION_MASK)]
    if predicate == "subfield":
        return [batch.subfields[name] for name in ("f", "n", "code", "text")]
    if predicate == "control":
        fields = fields.filter(pc.is_valid(fields["text"]))
        return [fields["f"], fields["text"]]
    if predicate == "indicator":
        fields = fields.filter(pc.is_valid(fields["ind1"]))
        values = pa.chunked_array([*fields["ind1"].chunks, *fields["ind2"].chunks], pa.string())
        return [pa.array(np.tile(to_numpy(fields["f"]), 2)), pa.array(np.repeat([1, 2], len(fields))), values]
    if predicate == RECORD_LABEL:
        by_place = pc.binary_join_element_wise(records["file"], records["ordinal"].cast(pa.string()), "#")
        return [records["r"], pc.coalesce(records["id"], by_place)]
    occurrences = fields["occurrence"].cast(pa.string())
    return [fields["f"], pc.binary_join_element_wise(fields["tag"], "[", occurrences, "]", "")]
