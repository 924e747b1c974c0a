"""The driver's part: it deals out the input, and orders the steps of a task."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain
from typing import Any

from logicmarc.analysis.locality import Stage
from logicmarc.engines.log import Log
from logicmarc.engines.spark.cluster import Cluster
from logicmarc.engines.spark.workspace import SparkWorkspace
from logicmarc.engines.workspace import derived_rows, schema_of
from logicmarc.errors import InputError
from logicmarc.runtime.executors.executor import Executor, Item, Output, Task
from logicmarc.runtime.executors.spark import steps
from logicmarc.runtime.executors.spark.delivery import Delivery
from logicmarc.runtime.executors.spark.partitions import Input, Partition, deal
from logicmarc.runtime.rules import Compiled
from logicmarc.runtime.run import Run
from logicmarc.wording import Phrase


class SparkExecutor(Executor):
    """The executors read the input anew for each task. The driver gets counts, and reads the items from files."""

    def __init__(self, cluster: Cluster, run: Run, inputs: list[Input], parquet: Delivery | None) -> None:
        self._cluster, self._progress, self._parquet = cluster, run.progress, parquet
        self._run, self._take_log = run.for_worker(), run.take_log
        self._log = Log()
        self._partitions = deal(inputs, self._run, cluster.slots, cluster.map)

    def map(self, task: Task[Item]) -> Iterator[Output[Item]]:
        delivery = self._parquet or Delivery(self._cluster.folder())
        if task.by_record or not task.global_goals:
            yield from self._by_partition(task, delivery)
        else:
            workspace, counts = self._across_records(task, shown=True)
            (goal,) = task.goals
            parts = workspace.sorted_parts(goal, task.order)
            self._cluster.map(partial(steps.deliver_part, task, delivery), list(enumerate(parts)))
            yield from counts
        if task.goals:
            self._take_log(self._log, task.rules.plan)
        yield from () if self._parquet else map(Output, delivery.spooled())

    def spread(self, work: Callable[[Any], Item], arguments: Sequence[Any]) -> list[Item]:
        step = min(100, len(arguments) // self._cluster.slots + 1)
        groups = [arguments[start : start + step] for start in range(0, len(arguments), step)]
        return list(chain(*self._cluster.map(lambda group: list(map(work, group)), groups)))

    def _by_partition(self, task: Task[Item], delivery: Delivery) -> list[Output[Item]]:
        """With cross-record goals the input is read twice, which costs less than storing all of it."""
        partitions, folder, earlier = self._partitions, self._cluster.folder(), None
        if task.records is not None:
            partitions = [
                partitions[number] for number in sorted({r >> partitions[0].bits for r in task.records})
            ]
        if task.global_goals and partitions:
            workspace, earlier = self._across_records(task, shown=False)
            folder = workspace.by_record(task.global_goals, partitions[0].bits)
        counts = self._each(
            partial(steps.run_task, task, self._run, folder, delivery), partitions, shown=True
        )
        if earlier and sum(o.summary.records for o in earlier) != sum(o.summary.records for o in counts):
            raise InputError(Phrase("the input changed while it was being checked"))
        return counts

    def _across_records(self, task: Task[Item], shown: bool) -> tuple[SparkWorkspace, list[Output[Item]]]:
        rules, goals = task.rules, task.global_goals
        workspace = SparkWorkspace(rules.plan, rules.given, self._cluster)
        self._add_static(workspace, rules, goals)
        folders = {name: self._cluster.folder() for name in rules.plan.kept(goals)}
        counts = self._each(partial(steps.keep, rules, self._run, folders, shown), self._partitions, shown)
        for name, folder in folders.items():
            workspace.adopt(name, folder)
        workspace.derive(goals)
        self._log.take(workspace.log)
        return workspace, counts

    def _add_static(self, workspace: SparkWorkspace, rules: Compiled, goals: list[str]) -> None:
        """What the rules say whatever the records are is derived here, once."""
        plan = rules.plan
        across = [s for s in plan.needed(goals) if plan.stages[s.predicates[0]] is Stage.GLOBAL]
        read = set(goals).union(*(stratum.reads for stratum in across))
        static = sorted(name for name in read if plan.stages[name] is Stage.STATIC)
        with self._run.evaluation(rules, static) as evaluation:
            rows = derived_rows(evaluation.across_records(), static)
        self._log.take(self._run.log)
        for name in static:
            workspace.put(name, rows.get(name, schema_of(plan.types[name]).empty_table()))

    def _each(
        self, step: Callable[[Partition], list[Output[Item]]], partitions: list[Partition], shown: bool
    ) -> list[Output[Item]]:
        logged = partial(_logged, step, self._run)
        outputs = list(
            chain(*self._cluster.map(logged, partitions, _measure, self._progress if shown else None))
        )
        for log in filter(None, (output.log for output in outputs)):
            self._log.take(log)
        return [output for output in outputs if not output.log]


def _logged(
    step: Callable[[Partition], list[Output[Item]]], run: Run, partition: Partition
) -> list[Output[Item]]:
    """The step was pickled with this very run, and so writes to its log."""
    run.log = Log()
    return [*step(partition), Output(log=run.log)]


def _measure(counts: list[Output[Item]]) -> tuple[int, int]:
    return sum(output.summary.records for output in counts), sum(output.input_bytes for output in counts)
