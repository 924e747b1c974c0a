"""The warnings about a user's own rules, those that need the format's tables among them."""

from functools import cache

from logicmarc.analysis.cache import cached_plan
from logicmarc.analysis.lints.format import Format, undefined_parts
from logicmarc.engines.workspace import derived_rows, tuples_of
from logicmarc.errors import Diagnostic
from logicmarc.language.program import Program
from logicmarc.runtime.evaluation import Evaluation
from logicmarc.wording import Phrase

MOST_WARNINGS = 20


def warnings_of(program: Program) -> list[Diagnostic]:
    found = dict.fromkeys([*program.warnings, *undefined_parts(program, _format)])
    return sorted(found, key=lambda warning: (warning.span, warning.code))


def as_notices(warnings: list[Diagnostic]) -> list[Phrase]:
    more = Phrase("and {count} more warnings").fill(count=len(warnings) - MOST_WARNINGS)
    return [warning.phrase for warning in warnings[:MOST_WARNINGS]] + [more] * (len(warnings) > MOST_WARNINGS)


@cache
def _format() -> Format:
    plan = cached_plan(["lib/format", "marc21/tables/local-tags"], None, {})
    goals = ["defined_tag", "defined_subfield", "customary_tag", "customary_code"]
    with Evaluation(plan, goals, {}, "duckdb", 1) as evaluation:
        rows = derived_rows(evaluation.across_records(), goals)
    tags, subfields, local_tags, local_codes = (tuples_of(rows[goal], plan.types[goal]) for goal in goals)
    codes: dict[str, set[str]] = {str(tag): set() for (tag,) in tags}
    for tag, code in subfields:
        codes[str(tag)].add(str(code))
    return Format(codes, {str(tag) for (tag,) in local_tags}, {str(code) for (code,) in local_codes})
