"""Warnings of likely slips in the user's own rule files."""

import os
from collections.abc import Collection
from functools import cache

from logicmarc import sets
from logicmarc.analysis.cache import cached_plan
from logicmarc.analysis.origins import bundled_names, files_of
from logicmarc.analysis.plan import Plan
from logicmarc.language.program import ANSWER, Program
from logicmarc.language.source import RuleText

MOST_SLIPS = 20


def slips_of(plan: Plan) -> list[str]:
    """Each with its place, the line with a caret, and a remedy. Bundled files and queries are not looked at."""
    if _is_all_bundled(plan.program):
        return []
    files = files_of(plan.program)
    generated = {file for file in files if file.name.lower().endswith(".json")}
    return slips_in(plan, files - bundled_names(plan.program, files).keys() - generated)


def slips_in(plan: Plan, files: Collection[RuleText]) -> list[str]:
    from logicmarc.analysis.slips import find_slips

    slips = find_slips(plan.program, files, _format) if files else []
    texts = [slip.span.describe(f"warning: {slip.cause}", slip.remedy) for slip in slips[:MOST_SLIPS]]
    return texts + [f"and {len(slips) - MOST_SLIPS} more likely slips"] * (len(slips) > MOST_SLIPS)


def _is_all_bundled(program: Program) -> bool:
    """Without reading a file."""
    paths = {os.fspath(path): name for name, path in sets.bundled().items()}
    if not program.hashes.keys() <= paths.keys():
        return False
    names = {"rules.dl" if paths[path] == sets.DEFAULT else f"{paths[path]}.dl" for path in program.hashes}
    files = {rule.span.source for rule in program.rules if rule.head.predicate != ANSWER}
    files |= {spans[-1].source for spans in program.fact_spans.values() if spans}
    return len(files) == len(names.intersection(file.name for file in files))


@cache
def _format() -> dict[str, set[str]]:
    from logicmarc.engines.workspace import derived_rows
    from logicmarc.runtime.evaluation import Evaluation

    plan, goals = cached_plan(["lib/format"], None, {}), ["defined_tag", "defined_subfield"]
    with Evaluation(plan, goals, {}, "duckdb", 1) as evaluation:
        tags, subfields = derived_rows(evaluation.across_records(), goals).values()
    format: dict[str, set[str]] = {tag: set() for tag in tags["c0"].to_pylist()}
    for tag, code in zip(subfields["c0"].to_pylist(), subfields["c1"].to_pylist(), strict=True):
        format[tag].add(code)
    return format
