"""One rule set, as the prover needs it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import cached_property

from logicmarc.analysis.fingerprints import Logic, check_ids
from logicmarc.analysis.locality import Stage
from logicmarc.analysis.plan import Plan
from logicmarc.engines.workspace import Rows, Workspace, derived_rows, stated_rows, tuples_of
from logicmarc.facts.arrays import to_numpy
from logicmarc.facts.batch import Batch
from logicmarc.language import core
from logicmarc.language.builtins import VIOLATION
from logicmarc.language.program import CheckClause
from logicmarc.runtime.executors.threads import rows_by_record
from logicmarc.runtime.rules import Compiled
from logicmarc.runtime.run import Run

Row = tuple[core.Value, ...]


class Side:
    """With `any_settings`, parameters and tables may have any rows, and not only those that were given."""

    def __init__(self, compiled: Compiled, stack: ExitStack, any_settings: bool = False) -> None:
        self.compiled = compiled
        self.program, self._stages = compiled.plan.program, compiled.plan.stages
        self.checks: dict[str, list[CheckClause]] = defaultdict(list)
        for clause in compiled.clauses:
            self.checks[clause.id].append(clause)
        self.check_predicates = check_ids(self.program).keys()
        self.written = {rule.head.predicate: rule for rule in self.program.rules}  # of a check's clause
        self.rules: dict[str, list[core.Rule]] = defaultdict(list)
        for rule in self.program.rules:
            body = tuple(literal for literal in rule.body if not _is_label(literal))
            self.rules[rule.head.predicate].append(replace(rule, body=body))
        strata = compiled.plan.as_written.strata
        self.recursive = {name for stratum in strata if stratum.recursive for name in stratum.predicates}
        settings = {item.predicate for item in self.program.parameters.values()}
        settings |= {item.predicate for item in self.program.tables.values()}
        # So may the findings of a check that is not loaded, for another set can bring it.
        settings |= {
            name for name in self.program.types if name.startswith(f"{VIOLATION}#") and name not in self.rules
        }
        self.settings = settings if any_settings else set()
        self._varying = set(self.settings)
        for stratum in strata:
            self._varying.update(() if self._varying.isdisjoint(stratum.reads) else stratum.predicates)
        self._any_settings, self._run = any_settings, Run(workers=1, warns=False)
        self._static = stack.enter_context(self._run.evaluation(compiled, []))
        self._stack = stack
        self.compiled = self.with_plan(compiled.plan)
        self._rows: dict[str, list[Row]] = {}

    def with_plan(self, plan: Plan) -> Compiled:
        """For many small runs, which pass one workspace on."""
        spare: list[Workspace] = []
        self._stack.callback(_close, spare)
        return replace(self.compiled, plan=plan, spare=spare)

    @cached_property
    def logic(self) -> Logic:
        return Logic(self.program, self.compiled.clauses, self.compiled.given)

    def key(self, predicate: str) -> str:
        """The same for two predicates, of whichever side, only where they have the same facts on any records."""
        return predicate if self._any_settings else self.logic.meaning(predicate)

    def is_static(self, predicate: str) -> bool:
        return self._stages.get(predicate) is Stage.STATIC

    def is_fixed(self, predicate: str) -> bool:
        """Whether `rows` are all the facts that it can have."""
        return self.is_static(predicate) and predicate not in self._varying

    def is_local(self, predicate: str) -> bool:
        return self._stages.get(predicate) is not Stage.GLOBAL

    def stays_within_record(self, check: str) -> bool:
        return all(self.is_local(clause.predicate) for clause in self.checks[check])

    def rows(self, predicate: str) -> list[Row]:
        """Of a static predicate."""
        if predicate not in self._rows:
            table = derived_rows(self._static.across_records(), [predicate]).get(predicate)
            types = self.program.types[predicate]
            self._rows[predicate] = [] if table is None else sorted(tuples_of(table, types))
        return self._rows[predicate]

    def stated(self, predicate: str) -> list[Row]:
        return stated_rows(self.compiled.plan, self.compiled.given, predicate)

    def clauses(self, check: str) -> list[core.Rule]:
        return [rule for clause in self.checks[check] for rule in self.rules[clause.predicate]]

    def derived(self, goals: Sequence[str], batch: Batch, compiled: Compiled) -> Rows:
        ((_, rows),) = rows_by_record(compiled, goals, [batch], self._run)
        return rows

    def places(self, check: str, batch: Batch) -> set[int]:
        """The keys of the places at which it fires."""
        return self.united(check, self.places_by_clause([check], batch))

    def places_by_clause(self, checks: Sequence[str], batch: Batch) -> dict[str, set[int]]:
        goals = [clause.predicate for check in checks for clause in self.checks[check]]
        rows = self.derived(goals, batch, self.compiled)
        return {goal: set(to_numpy(table["c1"]).tolist()) for goal, table in rows.items()}

    def united(self, check: str, by_clause: Mapping[str, set[int]]) -> set[int]:
        return {f for clause in self.checks[check] for f in by_clause.get(clause.predicate, ())}


def _close(workspaces: list[Workspace]) -> None:
    for workspace in workspaces:
        workspace.close()


def _is_label(literal: core.Literal) -> bool:
    """Such a literal always holds, and only words a value for the message."""
    return any(name.startswith("#label") for name in core.interface(literal))
