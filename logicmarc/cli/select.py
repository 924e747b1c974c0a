"""`logicmarc select`."""

from pathlib import Path
from typing import Annotated

import typer

from logicmarc.cli import costs, options, questions
from logicmarc.cli.progress import progress_bar
from logicmarc.cli.records import To, records_output
from logicmarc.cli.streams import guard, remark, remark_all
from logicmarc.errors import LogicMarcError
from logicmarc.wording import Phrase

_NOT_BOTH = Phrase("give a query and then the files, as in: logicmarc select R.765 export.mrc -o found.mrc")
_WRITTEN = Phrase("Selected: {count}")


def select(
    body: Annotated[
        str | None,
        typer.Argument(help="The body of a rule, in which R is a wanted record: 'R.765, not R.240'."),
    ] = None,
    files: questions.Files = None,
    query_file: questions.QueryFile = None,
    out: Annotated[
        str | None,
        typer.Option(
            "--output",
            "-o",
            metavar="OUT",
            help="Write here: .mrc, .xml, .seq, .mrk, .json or .txt. Without it the records are printed.",
        ),
    ] = None,
    to: To = None,
    rules: options.Sets = None,
    param: options.Params = None,
    facts: options.Facts = None,
    engine: options.LocalEngine = "duckdb",
    lang: options.Lang = None,
    encoding: options.Encoding = None,
    workers: options.Workers = None,
    batch_size: options.BatchSize = None,
    timeout: costs.Timeout = None,
    memory_limit: costs.MemoryLimit = None,
    profile: costs.Profile = False,
) -> int:
    """Write the records that a question finds."""
    from logicmarc.features.select.keys import named_records
    from logicmarc.features.select.writing import Copying, rereadable
    from logicmarc.reports.summary import records_line
    from logicmarc.runtime.run import Run

    def tell(notice: str) -> None:
        remark_all([notice])

    language = options.language(lang)
    body, files = questions.question_and_files(body, files, query_file)
    if body is None or not files:
        raise LogicMarcError(_NOT_BOTH)
    compiled = options.compiled(options.rules_from(rules, param, facts), body)
    guard(out, files)
    run = Run(
        engine, language, encoding, workers, batch_size, timeout, processes=True, memory_limit=memory_limit
    )
    sources = rereadable(files)
    path = Path(out) if out and out != "-" else None
    copying = Copying(sources, path, to or (None if out else "line"), run, tell)
    with (
        costs.bounded(run, compiled.plan if profile else None),
        records_output(out or "-", language) as stream,
        progress_bar(files, language) as run.progress,
    ):
        keys, summary = named_records(compiled, sources, run, tell)
        written = copying.write(keys, stream)
    remark(records_line(summary, [], language))
    remark(_WRITTEN.say(language, count=written.records))
    return int(bool(written.damaged or summary.unreadable))
