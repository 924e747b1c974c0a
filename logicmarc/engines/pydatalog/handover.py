"""A pyDatalog `Logic` with the facts and the rules in it, for people who go on in Python."""

from collections.abc import Iterable
from typing import Any

from logicmarc.analysis.goals import violation_rule
from logicmarc.analysis.plan import Plan
from logicmarc.engines.base_facts import base_facts
from logicmarc.engines.pydatalog.clauses import Translator
from logicmarc.engines.pydatalog.database import Database, Row
from logicmarc.engines.pydatalog.workspace import PyDatalogWorkspace
from logicmarc.engines.workspace import Given, derived_rows, tuples_of
from logicmarc.facts.batch import Batch
from logicmarc.facts.combine import concatenate
from logicmarc.language.builtins import FIELD_LABEL, RECORD_FACTS, RECORD_LABEL, VIOLATION

_PLAIN_NAMES = {RECORD_LABEL: "record_label", FIELD_LABEL: "field_label"}


def logic_of(plan: Plan, given: Given, batches: Iterable[Batch]) -> Any:
    program, database = plan.program, Database()
    batch = concatenate(batches)
    closed = _recursive_facts(plan, given, batch)
    translator = Translator(database, program.types)
    with database.active():
        for name, arity in (
            program.arities | {name: len(kinds) for name, kinds in RECORD_FACTS.items()}
        ).items():
            database.declare(name, arity)
        for name, types in RECORD_FACTS.items():
            rows = tuples_of(base_facts(batch, name), types)
            database.add_facts(name, rows)
            if name in _PLAIN_NAMES and _PLAIN_NAMES[name] not in program.arities:
                database.add_facts(_PLAIN_NAMES[name], rows)
        for name, facts in [*program.facts.items(), *given.items(), *closed.items()]:
            database.add_facts(name, facts)
        for rule in program.rules:
            if rule.head.predicate not in closed:
                translator.add_rule(rule, rule.head.predicate)
        database.declare(VIOLATION, 4)
        for clause in program.checks:
            if clause.severity != "tally":
                translator.add_rule(violation_rule(program, clause, VIOLATION), VIOLATION)
    return database.logic


def _recursive_facts(plan: Plan, given: Given, batch: Batch) -> dict[str, list[Row]]:
    """Recursive predicates are handed over as their facts, since pyDatalog's own tabling can run for ever."""
    names = [name for stratum in plan.strata if stratum.recursive for name in stratum.predicates]
    if not names:
        return {}
    workspace = PyDatalogWorkspace(plan, given, 1)
    workspace.load(batch)
    rows = derived_rows(workspace, names)
    return {name: tuples_of(rows[name], plan.types[name]) if name in rows else [] for name in names}
