"""`logicmarc test`."""

# The command is named like a pytest function, but is none.
# ruff: noqa: PT028

import sys
from typing import Annotated

import typer

from logicmarc.cli import options
from logicmarc.cli.streams import remark, remark_all


def test(
    rule_set: Annotated[str, typer.Argument(metavar="SET", help="A bundled set or a rule file.")],
    cases: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[CASES]...",
            callback=options.expanded,
            help="Files or folders; by default a bundled set's examples.",
        ),
    ] = None,
    param: options.Params = None,
    facts: options.Facts = None,
    engine: options.LocalEngine = "duckdb",
    lang: options.Lang = None,
) -> int:
    """Run a rule set on records that are marked with the checks that they must give."""
    from logicmarc.features.cases.report import outcome_summary, write_outcome
    from logicmarc.features.cases.run import run_cases
    from logicmarc.runtime.run import Run

    run = Run(engine, options.language(lang))
    params, tables = (
        options.pairs(param, "--param", "NAME=VALUE"),
        options.pairs(facts, "--facts", "NAME=FILE"),
    )
    outcome = run_cases(rule_set, cases or [], run, params, tables)
    remark_all(outcome.notices)
    write_outcome(outcome, sys.stdout, run.lang)
    remark(outcome_summary(outcome, run.lang))
    return int(bool(outcome.differences))
