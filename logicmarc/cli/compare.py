"""`logicmarc compare`."""

import sys
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from logicmarc.cli import costs, options, usage
from logicmarc.cli.progress import progress_bar
from logicmarc.cli.streams import binary_output, format_of, guard, output, protect, remark_all
from logicmarc.errors import LogicMarcError, file_fault
from logicmarc.features.compare.model import PROVE_SECONDS
from logicmarc.features.fix.rewriting.output import FORM_BY_ENDING
from logicmarc.files import WRITING
from logicmarc.wording import Language, Phrase

if TYPE_CHECKING:
    from logicmarc.features.compare.request import Request

_BOTH_PRINTED = Phrase("the report and the records cannot both be printed; name a file with -o or --records")
_ONE_FILE = Phrase("{path}: two outputs would go into this file; name another")
_NO_FOLDER = Phrase("{path}: this is a file; --save takes a folder")


def _condition(*, metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help, rich_help_panel="The records behind a count")


class Command(usage.Command):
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
            metavar="SET SET...",
            help="Bundled sets, rule files, or saved findings: jsonl, CSV, or what marclint or marcvalidate printed.",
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
    select: options.Select = None,
    ignore: options.Ignore = None,
    min_severity: Annotated[
        Literal["error", "warning", "note"], typer.Option(help="Count findings from this severity up.")
    ] = "note",
    truth: Annotated[
        str | None,
        typer.Option(metavar="SET", help="Score the other sides against this one, check by check."),
    ] = None,
    pair: Annotated[
        list[str] | None,
        typer.Option(metavar="ID:ID", help="Score a check against the truth's check of another id."),
    ] = None,
    prove_seconds: Annotated[
        float,
        typer.Option(min=0, metavar="N", help="The time for all proofs about changed checks; 0 for none."),
    ] = PROVE_SECONDS,
    save: Annotated[
        str | None, typer.Option(metavar="FOLDER", help="Also save the tables as CSV and the plots as SVG.")
    ] = None,
    flagged_by: Annotated[
        list[str] | None, _condition(metavar="SET[:ID]", help="List the records that it flags.")
    ] = None,
    passed_by: Annotated[
        list[str] | None, _condition(metavar="SET[:ID]", help="List the records that it does not flag.")
    ] = None,
    in_scope: Annotated[
        list[str] | None, _condition(metavar="SET", help="List the records in its scope.")
    ] = None,
    group: Annotated[
        list[str] | None, _condition(metavar="PATH=VALUE", help="List the records of this group.")
    ] = None,
    field: Annotated[
        str | None, _condition(metavar="TAG|any", help="Flagged and passed are said of one field.")
    ] = None,
    records: Annotated[
        str | None,
        _condition(
            metavar="FILE", help="Write them here: whole in a .mrc, .xml, .mrk, .seq or .json, else listed."
        ),
    ] = None,
    to: Annotated[
        Literal["iso2709", "marcxml", "aleph", "mrk", "json", "line"] | None,
        _condition(metavar="FORM", help="Write them whole: as iso2709, marcxml, aleph, mrk, json or line."),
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
        raise LogicMarcError(
            Phrase("name two sets or more, before --on: logicmarc compare SET SET... --on FILE...")
        )
    from logicmarc.features.compare.opening import Behind
    from logicmarc.features.compare.report import files_of, remarks, write_comparison
    from logicmarc.features.compare.request import Request
    from logicmarc.features.compare.run import run_comparison
    from logicmarc.features.compare.selection import Selection
    from logicmarc.runtime.run import Run

    language = options.language(lang)
    written = format_of(format, out, language, "text", "json", "html")
    given = options.given(param, facts)
    protect(*sets, *(on or ()), *map(str, given.facts.values()))
    selection = Selection(options.ids(select), options.ids(ignore), min_severity)
    request = Request(by or (), selection, truth, pair or (), prove_seconds)
    behind = Behind(flagged_by or (), passed_by or (), in_scope or (), group or (), field)
    opens = any(vars(behind).values()) or records is not None or to is not None
    reports = not opens or records not in (None, "-") or out not in (None, "-")
    if not reports and format:
        raise LogicMarcError(_BOTH_PRINTED)
    if not reports and save is None:
        request.witnesses, request.prove_seconds = False, 0
    if save is not None:
        _require_folder(save)
    with ExitStack() as stack:
        stream = stack.enter_context(output(out)) if reports else None
        if opens:
            if (
                records not in (None, "-")
                and out not in (None, "-")
                and Path(records).resolve() == Path(out).resolve()
            ):
                raise LogicMarcError(_ONE_FILE.fill(path=out))
            request.behind = behind
            _send_records(request, records, to, language, stack)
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
            comparison = run_comparison(sets, on or None, request, given, run, protect)
        if save is not None:
            _save(files_of(comparison, language), save, (out, records))
        if stream:
            write_comparison(comparison, written, language, stream)
    remark_all(comparison.notices)
    is_seen = reports and written == "text" and out in (None, "-") and sys.stdout.isatty()
    remark_all(() if is_seen else remarks(comparison, language))
    return 0


def _send_records(
    request: "Request", path: str | None, form: str | None, language: Language, stack: ExitStack
) -> None:
    """As MARC where the form or the file's ending says so, and otherwise as a list."""
    from logicmarc.marcio.writing import write_records
    from logicmarc.reports.rows import write_csv

    if form := form or FORM_BY_ENDING.get(Path(path or "").suffix.lower()):
        binary = stack.enter_context(binary_output(path))
        request.take_records = partial(write_records, form=form, output=binary)
    else:
        text, marked = stack.enter_context(output(path)), path not in (None, "-")
        request.take_list = partial(
            write_csv, ("file", "record", "id"), out=text, language=language, marked=marked
        )
    stack.callback(guard, path)  # the run may have read more rule files since


def _require_folder(folder: str) -> None:
    if Path(folder).exists() and not Path(folder).is_dir():
        raise LogicMarcError(_NO_FOLDER.fill(path=folder))
    guard(folder)


def _save(files: dict[str, str], folder: str, others: tuple[str | None, ...]) -> None:
    paths = {str(Path(folder, name)): text for name, text in files.items()}
    for path in paths:
        guard(path)
        if any(other and Path(other).resolve() == Path(path).resolve() for other in others):
            raise LogicMarcError(_ONE_FILE.fill(path=path))
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise LogicMarcError(file_fault(folder, error, WRITING)) from None
    for path, text in paths.items():
        with output(path) as stream:
            stream.write(text)
