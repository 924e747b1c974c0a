"""`logicmarc query`."""

from typing import TYPE_CHECKING, Annotated, Literal

import typer

from logicmarc.cli import options
from logicmarc.cli.check import NOTHING_READ
from logicmarc.cli.progress import progress_bar
from logicmarc.cli.streams import remark, remark_all
from logicmarc.errors import InputError
from logicmarc.wording import Phrase

if TYPE_CHECKING:
    from logicmarc.api.rules import Rules
    from logicmarc.api.running import Run

_RECORD = Phrase("record", "záznam")


def query(
    body: Annotated[str, typer.Argument(help="The body of a rule, such as 'T = R.245$a, not R.100'.")],
    files: Annotated[
        list[str] | None, typer.Argument(metavar="[FILE]...", help="Files, folders or stores.")
    ] = None,
    rules: options.Sets = None,
    param: options.Params = None,
    facts: options.Facts = None,
    format: Annotated[
        Literal["table", "csv", "jsonl", "parquet"], typer.Option(help="How answers are written.")
    ] = "table",
    out: options.Output = None,
    engine: options.Engine = "duckdb",
    master: options.Master = None,
    lang: options.Lang = None,
    encoding: options.Encoding = None,
    workers: options.Workers = None,
    batch_size: options.BatchSize = None,
) -> int:
    """Answer a question about records."""
    from logicmarc.api.running import Run

    run = Run(engine, options.language(lang), encoding, workers, batch_size, spark=master)
    answer(body, files or [], options.rules_from(rules, param, facts), run, format, out)
    return 0


def answer(body: str, files: list[str], rules: "Rules", run: "Run", format: str, out: str | None) -> None:
    from logicmarc.api.querying import Querying
    from logicmarc.api.rules import compile_rules
    from logicmarc.cli.formats import write_answers

    querying = Querying(compile_rules(rules, body), run)
    remark_all(querying.rules.notices)
    with progress_bar(files, run.lang) as run.progress:
        write_answers(querying, files, format, out)
    for problem in querying.problems:
        place = f", {_RECORD.say(run.lang)} {problem.record}" if problem.record else ""
        remark(f"{problem.file}{place}: {problem.check}: {problem.message}")
    if files and not querying.summary.records:
        raise InputError(NOTHING_READ.say(run.lang))
