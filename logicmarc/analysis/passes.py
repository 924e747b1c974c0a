"""The passes from rule files to a plan, in order."""

from collections.abc import Mapping, Sequence

from logicmarc.analysis.arguments import check_written_tables
from logicmarc.analysis.binding import order_rule
from logicmarc.analysis.demand import restrict_to_demand
from logicmarc.analysis.goals import derive_violations, name_answer_columns, shape_goals
from logicmarc.analysis.locality import Locality
from logicmarc.analysis.plan import Plan
from logicmarc.analysis.replacing import give_way
from logicmarc.analysis.required import guard_required_tables
from logicmarc.analysis.scopes import resolve_scopes
from logicmarc.analysis.split import split_global_rules
from logicmarc.analysis.strata import stratify
from logicmarc.analysis.tags import narrow_tags
from logicmarc.analysis.types import infer_types
from logicmarc.errors import RuleError
from logicmarc.language.assemble import assemble
from logicmarc.language.source import RuleSource


def make_plan(sources: Sequence[RuleSource], query: str | None, tables: Mapping[str, int]) -> Plan:
    try:
        program = assemble(sources, query, tables)
        name_answer_columns(program)
        program.rules = [resolve_scopes(rule) for rule in program.rules]
        program.types = infer_types(program)
        program.rules = [order_rule(rule) for rule in program.rules]
        check_written_tables(program)
        places = {clause.predicate: program.types[clause.predicate][0] for clause in program.checks}
        shape_goals(program)
        guard_required_tables(program)
        give_way(program, places)
        derive_violations(program)
        strata = stratify(program)
        narrow_tags(program, strata)
        locality = Locality(program.types, strata)
        split = split_global_rules(program, locality)
        restrict_to_demand(split, stratify(split), locality)
    except RecursionError:
        raise RuleError("the rules' imports or definitions are nested too deep; flatten them") from None
    return Plan(program, stratify(split), split.types, locality.stages)
