"""`logicmarc compare`."""

import sys
from typing import Annotated, Any, Literal

import typer
from typer.core import TyperCommand

from logicmarc.cli import costs, options
from logicmarc.cli.progress import progress_bar
from logicmarc.cli.streams import format_of, output, protect, remark_all
from logicmarc.errors import LogicMarcError


class Command(TyperCommand):
    """Lets --on take all the files up to the next option, as a shell's glob gives them."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        spread: list[str] = []
        in_files = False
        for index, word in enumerate(args):
            if word == "--":
                spread += args[index:]
                break
            if word.startswith("-") and word != "-":
                in_files = word.partition("=")[0] == "--on"
            elif in_files and args[index - 1] != "--on":
                spread.append("--on")
            spread.append(word)
        return super().parse_args(ctx, spread)


def compare(
    sets: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="SET SET...", help="Bundled sets, rule files, or saved findings as jsonl or CSV."
        ),
    ] = None,
    on: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FILE...",
            callback=options.expanded,
            help="Files, folders or stores; - is standard input. Without records, only logic is compared.",
        ),
    ] = None,
    by: Annotated[
        list[str] | None,
        typer.Option(
            metavar="PATH", help="Give rates for each value of a path, such as '040$a'; repeatable."
        ),
    ] = None,
    param: options.Params = None,
    facts: options.Facts = None,
    format: Annotated[
        Literal["text", "json", "html"] | None,
        typer.Option(help="How the result is written; by default as the ending of -o says, or as text."),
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
) -> int:
    """Compare rule sets, in their logic and on records."""
    if not sets or len(sets) < 2:
        raise LogicMarcError("name two sets or more, before --on: logicmarc compare SET SET... --on FILE...")
    from logicmarc.features.compare.report import remarks, write_comparison
    from logicmarc.features.compare.run import run_comparison
    from logicmarc.runtime.run import Run

    language = options.language(lang)
    written = format_of(format, out, language, "text", "json", "html")
    given = options.given(param, facts)
    with output(out, [*sets, *(on or ()), *map(str, given.facts.values())]) as stream:
        run = Run(
            engine,
            language,
            encoding,
            workers,
            batch_size,
            timeout,
            spark=master,
            processes=True,
            memory_limit=memory_limit,
        )
        with costs.bounded(run), progress_bar(on or [], language) as run.progress:
            comparison = run_comparison(sets, on or None, by or (), given, run, protect)
        write_comparison(comparison, written, language, stream)
    remark_all(comparison.notices)
    if written != "text" or out not in (None, "-") or not sys.stdout.isatty():  # or they have just been seen
        remark_all(remarks(comparison, language))
    return 0
