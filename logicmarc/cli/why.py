"""`logicmarc why`."""

import sys
from typing import Annotated, Literal

import typer

from logicmarc.cli import options, records
from logicmarc.cli.progress import progress_bar
from logicmarc.cli.streams import remark_all
from logicmarc.wording import json_lines


def why(
    files: options.Files,
    check: Annotated[
        str | None, typer.Option(metavar="ID", help="The check to explain; by default every one that fired.")
    ] = None,
    record: records.Id = None,
    ordinal: records.Ordinal = None,
    rules: options.Sets = None,
    param: options.Params = None,
    facts: options.Facts = None,
    format: Annotated[Literal["text", "json"], typer.Option(help="How the explanation is written.")] = "text",
    engine: options.LocalEngine = "duckdb",
    lang: options.Lang = None,
    encoding: options.Encoding = None,
) -> int:
    """Explain the findings of a record, or why a check did not fire."""
    from logicmarc.features.explain.run import explain, explain_all, painted
    from logicmarc.reports.terminal import Painter
    from logicmarc.runtime.rules import compile_rules
    from logicmarc.runtime.run import Run

    language, compiled = options.language(lang), compile_rules(options.rules_from(rules, param, facts))
    remark_all(compiled.notices)
    with progress_bar(files, language) as progress:
        run = Run(engine, language, encoding, progress=progress, processes=True)
        explanation = (
            explain(files, check, record, ordinal, compiled, run)
            if check is not None
            else explain_all(files, record, ordinal, compiled, run)
        )
    if format == "json":
        print(*json_lines(explanation.to_dict()), sep="\n")
    else:
        sys.stdout.write(painted(explanation, Painter(sys.stdout)))
    return 0
