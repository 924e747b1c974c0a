"""One rule set, as the prover needs it."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import cached_property

from logicmarc.analysis.fingerprints import Logic, check_ids
from logicmarc.analysis.locality import Stage
from logicmarc.engines.workspace import derived_rows, stated_rows, tuples_of
from logicmarc.facts.arrays import to_numpy
from logicmarc.facts.batch import Batch
from logicmarc.language import core
from logicmarc.language.program import CheckClause
from logicmarc.runtime.executors.threads import rows_by_record
from logicmarc.runtime.rules import Compiled
from logicmarc.runtime.run import Run

Row = tuple[core.Value, ...]


class Side:
    """With `any_settings`, parameters and tables may have any rows, and not only those that were given."""

    def __init__(self, compiled: Compiled, stack: ExitStack, any_settings: bool = False) -> None:
        self.compiled = replace(compiled, spare=[])
        self.program, self._stages = compiled.plan.program, compiled.plan.stages
        self.checks: dict[str, list[CheckClause]] = defaultdict(list)
        for clause in compiled.clauses:
            self.checks[clause.id].append(clause)
        self.check_predicates = check_ids(self.program).keys()
        self.rules: dict[str, list[core.Rule]] = defaultdict(list)
        for rule in self.program.rules:
            body = tuple(literal for literal in rule.body if not _is_label(literal))
            self.rules[rule.head.predicate].append(replace(rule, body=body))
        strata = compiled.plan.as_written.strata
        self.recursive = {name for stratum in strata if stratum.recursive for name in stratum.predicates}
        settings = {item.predicate for item in self.program.parameters.values()}
        settings |= {item.predicate for item in self.program.tables.values()}
        self.settings = settings if any_settings else set()
        self._varying = set(self.settings)
        for stratum in strata:
            self._varying.update(() if self._varying.isdisjoint(stratum.reads) else stratum.predicates)
        self._any_settings, self._run = any_settings, Run(workers=1, warns=False)
        self._static = stack.enter_context(self._run.evaluation(compiled, []))
        stack.callback(self._close)
        self._rows: dict[str, list[Row]] = {}

    def _close(self) -> None:
        for workspace in self.compiled.spare or ():
            workspace.close()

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

    def places(self, checks: Sequence[str], batch: Batch) -> dict[str, set[int]]:
        """The keys of the places at which each check fires."""
        goals = [clause.predicate for check in checks for clause in self.checks[check]]
        ((_, rows),) = rows_by_record(self.compiled, goals, [batch], self._run)
        tables = {c: [rows[k.predicate] for k in self.checks[c] if k.predicate in rows] for c in checks}
        return {c: {f for table in own for f in to_numpy(table["c1"]).tolist()} for c, own in tables.items()}


def _is_label(literal: core.Literal) -> bool:
    """Such a literal always holds, and only words a value for the message."""
    return any(name.startswith("#label") for name in core.interface(literal))
