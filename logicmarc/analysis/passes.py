"""The passes from rule files to a plan, in order."""

from collections.abc import Mapping, Sequence

from logicmarc.analysis import goals
from logicmarc.analysis.arguments import check_written_tables
from logicmarc.analysis.binding import order_rule
from logicmarc.analysis.demand import restrict_to_demand
from logicmarc.analysis.lints.run import lint
from logicmarc.analysis.locality import Locality
from logicmarc.analysis.plan import Plan
from logicmarc.analysis.replacing import give_way
from logicmarc.analysis.required import guard_required_tables
from logicmarc.analysis.scopes import resolve_scopes
from logicmarc.analysis.split import split_global_rules
from logicmarc.analysis.strata import Stratum, stratify
from logicmarc.analysis.tags import push_down_selections
from logicmarc.analysis.types import infer_types
from logicmarc.errors import RuleError
from logicmarc.language.assemble import assemble
from logicmarc.language.cache import collector_paused
from logicmarc.language.program import Program
from logicmarc.language.recovery import Errors
from logicmarc.language.source import RuleSource
from logicmarc.wording import Phrase


@collector_paused()
def make_plan(
    sources: Sequence[RuleSource], query: str | None, tables: Mapping[str, int], *, lint_bundled: bool = False
) -> Plan:
    errors = Errors()
    try:
        program, files, names = assemble(sources, query, tables, errors)
        strata = _checked(program, errors)
        columns = push_down_selections(program, strata)
        locality = Locality(program.types, strata)
        written = (file.source for file in files if not file.source.name.lower().endswith(".json"))
        program.linted = {source for source in written if lint_bundled or source not in program.origins}
        program.warnings = lint(program, files, names, columns, strata, locality) if program.linted else []
        split = split_global_rules(program, locality)
        restrict_to_demand(split, stratify(split), locality)
    except RecursionError:
        raise RuleError(
            Phrase("the rules' imports or definitions are nested too deep; flatten them")
        ) from None
    return Plan(program, stratify(split), split.types, locality.stages)


def _checked(program: Program, errors: Errors) -> list[Stratum]:
    """The passes that can refuse a clause. Each goes on without it."""
    goals.name_answer_columns(program)
    program.rules = errors.map(resolve_scopes, program.rules)
    program.types = infer_types(program, errors)
    program.rules = errors.map(order_rule, program.rules)
    with errors:
        check_written_tables(program)
    places = {clause.predicate: program.types[clause.predicate][0] for clause in program.checks}
    goals.shape_goals(program, errors)
    guard_required_tables(program)
    with errors:
        give_way(program, places)
    with errors:
        goals.refuse_unknown_id_in_query(program)
    goals.derive_violations(program)
    with errors:
        strata = stratify(program)
    errors.raise_any()
    return strata
