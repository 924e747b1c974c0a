"""The driver's part: it deals out the input, and orders the steps of a check or a query."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from itertools import groupby

from logicmarc.analysis.locality import Stage
from logicmarc.engines.spark.cluster import Cluster
from logicmarc.engines.spark.workspace import SparkWorkspace
from logicmarc.engines.workspace import schema_of
from logicmarc.errors import InputError
from logicmarc.facts.field import Field
from logicmarc.facts.tags import TagSelection
from logicmarc.language.program import ANSWER
from logicmarc.results.summary import Summary, add_counts
from logicmarc.runtime.checking import Checking
from logicmarc.runtime.evaluation import gather
from logicmarc.runtime.querying import Querying
from logicmarc.runtime.rules import Compiled
from logicmarc.runtime.run import Run
from logicmarc.runtime.spark import tasks
from logicmarc.runtime.spark.delivery import Delivery
from logicmarc.runtime.spark.shares import Input, Share, deal


class Job:
    def __init__(self, cluster: Cluster, run: Run, inputs: list[Input]) -> None:
        self.cluster, self.inputs = cluster, inputs
        self._progress = run.progress
        # A task has one core, and takes along nothing that cannot be pickled.
        self._run = replace(run, engine="duckdb", workers=1, progress=None, spark=None)
        self._shares = deal(inputs, self._run, cluster.slots, cluster.map)

    def check(self, checking: Checking, delivery: Delivery) -> None:
        """With cross-record checks the input is read twice, which costs less than storing all of it."""
        rules = checking.rules
        goals = [goal for goal in checking.goals if rules.plan.stages[goal] is not Stage.LOCAL]
        folder, earlier = self.cluster.folder(), None
        if goals and self._shares:
            workspace, earlier = self._across_records(rules, goals, problems=False)
            folder = workspace.by_record(goals, self._shares[0].bits)
        work = partial(tasks.check, rules, self._run, checking.detailed, (goals, folder), delivery)
        outcomes = self._each_share(work, shown=True)
        if earlier and [item.summary.records for item in earlier] != [i.summary.records for i in outcomes]:
            raise InputError("the input changed while it was being checked")
        _add_up(checking.summary, outcomes)

    def query(self, querying: Querying, delivery: Delivery) -> None:
        rules, shape = querying.rules, querying.shape
        if rules.plan.stages[ANSWER] is Stage.LOCAL:
            outcomes = self._each_share(partial(tasks.answer, rules, self._run, shape, delivery), shown=True)
        else:
            workspace, outcomes = self._across_records(rules, [ANSWER], problems=True)
            parts = workspace.sorted_parts(ANSWER, shape.order)
            self.cluster.map(partial(tasks.show, shape, delivery), list(enumerate(parts)))
        _add_up(querying.summary, outcomes)
        querying.problems += [problem for outcome in outcomes for problem in outcome.problems]

    def identify(self, delivery: Delivery) -> list[tasks.Outcome]:
        return self._each_share(partial(tasks.identify, self._run, delivery), shown=True)

    def fetch(self, rs: list[int], tags: TagSelection) -> dict[int, dict[int, Field]]:
        """The fields of a few records, whose keys rise. Only their shares are read."""
        by_share = groupby(rs, lambda r: r >> self._shares[0].bits)
        wanted = [(self._shares[number], list(own)) for number, own in by_share]
        found = self.cluster.map(partial(tasks.fetch, tags), wanted)
        return {r: contents for records in found for r, contents in records.items()}

    def _across_records(
        self, rules: Compiled, goals: list[str], problems: bool
    ) -> tuple[SparkWorkspace, list[tasks.Outcome]]:
        plan, workspace = rules.plan, SparkWorkspace(rules.plan, rules.given, self.cluster)
        self._add_static(workspace, rules, goals)
        folders = {name: self.cluster.folder() for name in plan.kept(goals)}
        outcomes = self._each_share(partial(tasks.keep, rules, self._run, folders, problems), shown=problems)
        for name, folder in folders.items():
            workspace.adopt(name, folder)
        workspace.derive(goals)
        return workspace, outcomes

    def _add_static(self, workspace: SparkWorkspace, rules: Compiled, goals: list[str]) -> None:
        """What the rules say whatever the records are is derived here, once."""
        plan = rules.plan
        across = [s for s in plan.needed(goals) if plan.stages[s.predicates[0]] is Stage.GLOBAL]
        read = set(goals).union(*(stratum.reads for stratum in across))
        static = sorted(name for name in read if plan.stages[name] is Stage.STATIC)
        with self._run.evaluation(rules, static) as evaluation:
            rows = gather(evaluation.across_records(), static)
        for name in static:
            workspace.put(name, rows.get(name, schema_of(plan.types[name]).empty_table()))

    def _each_share(self, work: Callable[[Share], tasks.Outcome], shown: bool) -> list[tasks.Outcome]:
        return self.cluster.map(work, self._shares, _measure, self._progress if shown else None)


def _measure(outcome: tasks.Outcome) -> tuple[int, int]:
    return outcome.summary.records, outcome.input_bytes


def _add_up(total: Summary, outcomes: Iterable[tasks.Outcome]) -> None:
    for outcome in outcomes:
        add_counts(total, outcome.summary)
