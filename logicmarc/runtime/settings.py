"""Parameters and tables for several sets that are each compiled by itself."""

import os
from collections.abc import Mapping
from typing import NamedTuple

from logicmarc import sets
from logicmarc.errors import LogicMarcError
from logicmarc.language.core import Value
from logicmarc.language.source import RuleSource, RuleText, suggestion
from logicmarc.marcio.streams.sources import shown
from logicmarc.runtime.rules import Rules, TableSource, compile_rules
from logicmarc.wording import Phrase


class Given(NamedTuple):
    """For the sets that use them. One that none uses is a mistake, unless it is a default from the settings."""

    params: Mapping[str, Value]
    facts: Mapping[str, TableSource]
    optional: frozenset[str] = frozenset()


def with_settings(source: RuleSource, params: Mapping[str, Value], facts: Mapping[str, TableSource]) -> Rules:
    rules = Rules(source, facts=facts)
    plan = compile_rules(rules).plan
    read = {predicate for stratum in plan.strata for predicate in stratum.reads}
    own_facts = {name: rows for name, rows in facts.items() if plan.program.tables[name].predicate in read}
    own_params = {name: value for name, value in params.items() if name in plan.program.parameters}
    if own_params or len(own_facts) < len(facts):
        return Rules(source, params=own_params, facts=own_facts)
    return rules


_UNUSED = {
    "parameter": Phrase("no set uses the parameter `{name}`. {remedy}"),
    "table": Phrase("no set uses the table `{name}`. {remedy}"),
}


def refuse_unused(kind: str, named: set[str], used: set[str]) -> None:
    for name in sorted(named - used):
        remedy = suggestion(name, used, Phrase("Check its spelling."))
        raise LogicMarcError(_UNUSED[kind].fill(name=name, remedy=remedy))


def name_of(item: Rules | RuleSource) -> str:
    if isinstance(item, Rules):
        return " + ".join(map(name_of, item._sets)) or sets.DEFAULT
    return item.name if isinstance(item, RuleText) else shown(os.fspath(item))
