"""`logicmarc check`."""

from typing import Annotated, Literal

import typer

from logicmarc.cli import options
from logicmarc.cli.progress import progress_bar
from logicmarc.cli.streams import remark, remark_all
from logicmarc.errors import InputError
from logicmarc.wording import Phrase

NOTHING_READ = Phrase("no record could be read", "nepodařilo se přečíst žádný záznam")


def check(
    files: options.Files,
    rules: options.Sets = None,
    select: options.Select = None,
    ignore: options.Ignore = None,
    param: options.Params = None,
    facts: options.Facts = None,
    format: Annotated[
        Literal["text", "jsonl", "csv", "html", "xlsx", "parquet"],
        typer.Option(help="How findings are written."),
    ] = "text",
    out: options.Output = None,
    fail_on: Annotated[
        Literal["error", "warning", "note", "never"], typer.Option(help="Exit 1 from this severity up.")
    ] = "warning",
    engine: options.Engine = "duckdb",
    master: options.Master = None,
    lang: options.Lang = None,
    encoding: options.Encoding = None,
    workers: options.Workers = None,
    batch_size: options.BatchSize = None,
) -> int:
    """Check records against rule sets."""
    from logicmarc.api.checking import Checking
    from logicmarc.api.rules import compile_rules
    from logicmarc.api.running import Run
    from logicmarc.cli.formats import DETAILED, write_findings
    from logicmarc.reports.summary import summary_text

    language = options.language(lang)
    compiled = compile_rules(options.rules_from(rules, param, facts, select, ignore))
    remark_all(compiled.notices)
    with progress_bar(files, language) as progress:
        run = Run(engine, language, encoding, workers, batch_size, progress=progress, spark=master)
        checking = Checking(compiled, run, detailed=format in DETAILED)
        write_findings(checking, files, format, out)
    remark(summary_text(checking.summary, compiled.tallies, language))
    if not checking.summary.records:
        raise InputError(NOTHING_READ.say(language))
    return int(fail_on != "never" and checking.summary.reaches(fail_on))
