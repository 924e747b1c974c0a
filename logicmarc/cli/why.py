"""`logicmarc why`."""

import sys
from typing import Annotated, Literal

import typer

from logicmarc.cli import options
from logicmarc.cli.progress import progress_bar
from logicmarc.cli.streams import remark_all
from logicmarc.wording import json_lines


def why(
    files: options.Files,
    check: Annotated[str, typer.Option(metavar="ID", help="The check to explain.")],
    record: Annotated[str | None, typer.Option(metavar="ID", help="The record's 001.")] = None,
    ordinal: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="The record's place in its file, from 1.")
    ] = None,
    rules: options.Sets = None,
    param: options.Params = None,
    facts: options.Facts = None,
    format: Annotated[Literal["text", "json"], typer.Option(help="How the explanation is written.")] = "text",
    engine: options.LocalEngine = "duckdb",
    lang: options.Lang = None,
    encoding: options.Encoding = None,
) -> int:
    """Explain why a check fired on a record, or why it did not."""
    from logicmarc.features.explain.run import explain, painted
    from logicmarc.reports.terminal import Painter
    from logicmarc.runtime.rules import compile_rules
    from logicmarc.runtime.run import Run

    language, compiled = options.language(lang), compile_rules(options.rules_from(rules, param, facts))
    remark_all(compiled.notices)
    with progress_bar(files, language) as progress:
        run = Run(engine, language, encoding, progress=progress, processes=True)
        explanation = explain(files, check, record, ordinal, compiled, run)
    if format == "json":
        print(*json_lines(explanation.to_dict()), sep="\n")
    else:
        sys.stdout.write(painted(explanation, Painter(sys.stdout)))
    return 0
