"""What one of Spark's executors does with a partition of the input. Rules within a record run as on one machine.

A step returns counts alone, since the driver could not hold the items.
"""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from logicmarc.engines.spark.parts import new_part, parts_in, pieces_of
from logicmarc.engines.workspace import Rows
from logicmarc.facts.batch import Batch
from logicmarc.facts.combine import concatenate
from logicmarc.runtime.executors.executor import Item, Output, Task
from logicmarc.runtime.executors.spark.delivery import Delivery
from logicmarc.runtime.executors.spark.partitions import Partition
from logicmarc.runtime.executors.threads import outputs_of
from logicmarc.runtime.rules import Compiled
from logicmarc.runtime.run import Run


def keep(
    rules: Compiled, run: Run, folders: Mapping[str, Path], problems: bool, partition: Partition
) -> list[Output[Any]]:
    """Writes the partition's rows of the predicates that cross-record rules read, each into its folder."""
    counts: list[Output[Any]] = []
    writers: dict[str, pq.ParquetWriter] = {}
    with run.evaluation(rules, list(folders)) as evaluation, ExitStack() as stack:
        for batch, rows in evaluation.batches(partition.batches(rules.plan.tags(folders))):
            counts.append(Output.of(batch, (), batch.problems if problems else ()))
            for name, table in rows.items():
                if name not in writers:
                    path = stack.enter_context(new_part(folders[name], partition.number))
                    writers[name] = stack.enter_context(pq.ParquetWriter(path, table.schema))
                writers[name].write_table(table)
    return counts


def run_task(
    task: Task[Item], run: Run, across: Path, delivery: Delivery, partition: Partition
) -> list[Output[Item]]:
    """The rows of the cross-record goals lie in the folder `across`, by partition."""
    pieces = [piece for part in parts_in(across / f"share={partition.number}") for piece in pieces_of(part)]

    def with_global_rows() -> Iterator[Output[Item]]:
        local = [goal for goal in task.goals if goal not in task.global_goals]
        with run.evaluation(task.rules, local) as evaluation:
            for batch, rows in evaluation.batches(partition.batches(task.tags)):
                if pieces and len(batch):
                    rows |= _rows_within(batch, pa.concat_tables(pieces), task)
                yield task.output(batch, rows)

    outputs = with_global_rows() if task.global_goals else outputs_of(task, partition.batches(task.tags), run)
    return delivery.write(partition.number, task, outputs)


def deliver_part(task: Task[Item], delivery: Delivery, numbered: tuple[int, Path]) -> list[Output[Item]]:
    """For one sorted part of a cross-record goal's rows."""
    number, part = numbered
    outputs = (task.output(concatenate([]), {task.goals[0]: piece}) for piece in pieces_of(part))
    return delivery.write(number, task, outputs)


def _rows_within(batch: Batch, across: pa.Table, task: Task[Item]) -> Rows:
    records, goals = batch.records["r"], task.global_goals
    own = across.filter(
        pc.and_(pc.greater_equal(across["c0"], records[0]), pc.less_equal(across["c0"], records[-1]))
    )
    rows = {}
    for number in pc.unique(own["goal"]).to_pylist():
        columns = [f"c{index}" for index in range(len(task.rules.plan.types[goals[number]]))]
        rows[goals[number]] = own.filter(pc.equal(own["goal"], number)).select(columns)
    return rows
