"""`logicmarc query`."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from logicmarc.cli import costs, options, questions
from logicmarc.cli.progress import progress_bar
from logicmarc.cli.streams import format_of, remark_problems
from logicmarc.errors import InputError

if TYPE_CHECKING:
    from logicmarc.runtime.arranging import Arrangement
    from logicmarc.runtime.rules import Rules
    from logicmarc.runtime.run import Run


def query(
    body: Annotated[
        str | None,
        typer.Argument(help="The body of a rule, such as 'T = R.245$a'. Without one, a prompt opens."),
    ] = None,
    files: questions.Files = None,
    query_file: questions.QueryFile = None,
    rules: options.Sets = None,
    param: options.Params = None,
    facts: options.Facts = None,
    format: Annotated[
        Literal["table", "csv", "jsonl", "parquet", "xlsx"] | None,
        typer.Option(help="How answers are written; by default as the ending of -o says, or as a table."),
    ] = None,
    out: options.Output = None,
    whole_fields: Annotated[
        bool, typer.Option("--whole-fields", help="Show a field with its content, not only as 246[2].")
    ] = False,
    count_by: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME,...", help="Count the answers for each value of these columns."),
    ] = None,
    sort: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME,...", help="Sort by these columns; NAME:desc is downward."),
    ] = None,
    limit: Annotated[int | None, typer.Option(min=1, metavar="N", help="Give only the first N rows.")] = None,
    engine: options.Engine = "duckdb",
    master: options.Master = None,
    lang: options.Lang = None,
    encoding: options.Encoding = None,
    workers: options.Workers = None,
    batch_size: options.BatchSize = None,
    timeout: costs.Timeout = None,
    memory_limit: costs.MemoryLimit = None,
    profile: costs.Profile = False,
) -> int:
    """Answer a question about records."""
    from logicmarc.runtime.arranging import Arrangement
    from logicmarc.runtime.run import Run

    run = Run(
        engine,
        options.language(lang),
        encoding,
        workers,
        batch_size,
        spark=master,
        processes=True,
        memory_limit=memory_limit,
    )
    written = format_of(format, out, run.lang, "table", "csv", "jsonl", "parquet", "xlsx")
    chosen = options.rules_from(rules, param, facts)
    arrangement = Arrangement(options.ids(count_by), options.ids(sort), limit)
    ask = partial(
        answer,
        run=run,
        format=written,
        out=out,
        whole_fields=whole_fields,
        arrangement=arrangement,
        timeout=timeout,
        profile=profile,
    )
    body, files = questions.question_and_files(body, files, query_file)
    if body is not None:
        ask(body, files, chosen)
        return 0
    from logicmarc.cli.prompt import Prompt

    return Prompt(chosen, run, ask).converse(files)


def answer(
    body: str,
    files: list[str],
    rules: "Rules",
    run: "Run",
    format: str,
    out: str | None,
    whole_fields: bool,
    arrangement: "Arrangement",
    timeout: float | None,
    profile: bool,
) -> None:
    from logicmarc.cli.formats import write_answers
    from logicmarc.engines.log import Log
    from logicmarc.results.summary import NOTHING_READ, nothing_was_read
    from logicmarc.runtime.querying import Querying, with_whole_fields

    compiled = options.compiled(rules, body)
    compiled = with_whole_fields(compiled, rules, body) if whole_fields else compiled
    run = replace(run, timeout=timeout, log=Log())  # at the prompt, each query has its own
    querying = Querying(compiled, run, arrangement)
    with (
        costs.bounded(run, compiled.plan if profile else None),
        progress_bar(files, run.lang) as run.progress,
    ):
        write_answers(querying, files, format, out)
    remark_problems(querying.problems, run.lang)
    if files and nothing_was_read(querying.summary):
        raise InputError(NOTHING_READ.say(run.lang))
