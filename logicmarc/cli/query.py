"""`logicmarc query`."""

import os
import re
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from logicmarc.cli import costs, options
from logicmarc.cli.progress import progress_bar
from logicmarc.cli.streams import format_of, remark_problems
from logicmarc.errors import InputError

if TYPE_CHECKING:
    from logicmarc.runtime.rules import Rules
    from logicmarc.runtime.run import Run


def query(
    body: Annotated[
        str | None,
        typer.Argument(help="The body of a rule, such as 'T = R.245$a'. Without one, a prompt opens."),
    ] = None,
    files: Annotated[
        list[str] | None,
        typer.Argument(metavar="[FILE]...", callback=options.expanded, help="Files, folders or stores."),
    ] = None,
    rules: options.Sets = None,
    param: options.Params = None,
    facts: options.Facts = None,
    format: Annotated[
        Literal["table", "csv", "jsonl", "parquet"] | None,
        typer.Option(help="How answers are written; by default as the ending of -o says, or as a table."),
    ] = None,
    out: options.Output = None,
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
    written = format_of(format, out, run.lang, "table", "csv", "jsonl", "parquet")
    chosen = options.rules_from(rules, param, facts)
    ask = partial(answer, run=run, format=written, out=out, timeout=timeout, profile=profile)
    if body is not None and not _is_path(body):
        ask(body, files or [], chosen)
        return 0
    from logicmarc.cli.prompt import Prompt

    prompt = Prompt(chosen, run, ask)
    return prompt.converse([*(options.expanded([body]) or []), *(files or [])] if body else [])


def _is_path(argument: str) -> bool:
    """No query looks like `export.mrc` or `data/2026`, so a mistyped name is still reported as a missing file."""
    return os.path.exists(argument) or bool(
        re.fullmatch(r"[\w./\\:*?-]*(\.[a-z]{2,6}|[a-z][/\\][\w.*?-]*)", argument)
    )


def answer(
    body: str,
    files: list[str],
    rules: "Rules",
    run: "Run",
    format: str,
    out: str | None,
    timeout: float | None,
    profile: bool,
) -> None:
    from logicmarc.cli.formats import write_answers
    from logicmarc.engines.log import Log
    from logicmarc.results.summary import NOTHING_READ, nothing_was_read
    from logicmarc.runtime.querying import Querying

    compiled = options.compiled(rules, body)
    run = replace(run, timeout=timeout, log=Log())  # at the prompt, each query has its own
    querying = Querying(compiled, run)
    with (
        costs.bounded(run, compiled.plan if profile else None),
        progress_bar(files, run.lang) as run.progress,
    ):
        write_answers(querying, files, format, out)
    remark_problems(querying.problems, run.lang)
    if files and nothing_was_read(querying.summary):
        raise InputError(NOTHING_READ.say(run.lang))
