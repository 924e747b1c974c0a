"""A pyDatalog `Logic` with the facts and the rules in it, for people who go on in Python."""

from collections.abc import Iterable
from typing import Any

from logicmarc.analysis.goals import violation_rule
from logicmarc.analysis.plan import Plan
from logicmarc.engines.pydatalog.clauses import Translator
from logicmarc.engines.pydatalog.database import Database
from logicmarc.engines.relations import relations_of
from logicmarc.engines.workspace import Given
from logicmarc.facts.batch import Batch
from logicmarc.language.builtins import FIELD_LABEL, RECORD_FACTS, RECORD_LABEL, VIOLATION

_PLAIN_NAMES = {RECORD_LABEL: "record_label", FIELD_LABEL: "field_label"}


def logic_of(plan: Plan, given: Given, batches: Iterable[Batch]) -> Any:
    program, database = plan.program, Database()
    translator = Translator(database, program.types, lambda: None)
    with database.active():
        for name, arity in (
            program.arities | {name: len(kinds) for name, kinds in RECORD_FACTS.items()}
        ).items():
            database.declare(name, arity)
        for batch in batches:
            for name, rows in relations_of(batch).items():
                database.add_facts(name, rows)
                if name in _PLAIN_NAMES and _PLAIN_NAMES[name] not in program.arities:
                    database.add_facts(_PLAIN_NAMES[name], rows)
        for name, facts in [*program.facts.items(), *given.items()]:
            database.add_facts(name, facts)
        for rule in program.rules:
            translator.add_rule(rule, rule.head.predicate)
        database.declare(VIOLATION, 4)
        for clause in program.checks:
            if clause.severity != "tally":
                translator.add_rule(violation_rule(program, clause, VIOLATION), VIOLATION)
    return database.logic
