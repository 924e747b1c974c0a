"""`logicmarc export`."""

import glob
from pathlib import Path
from typing import Annotated, Literal

import typer

from logicmarc.cli import options
from logicmarc.cli.progress import progress_bar
from logicmarc.cli.streams import guard, remark, remark_problems
from logicmarc.wording import Phrase

_ENDINGS = (".parquet", ".facts", "declarations.dl")
_ESCAPED = Phrase(r"Texts with a tab or line break, written as \t, \n or \r: {count}")


def export(
    files: options.Files,
    out: Annotated[
        str, typer.Option("--output", "-o", metavar="FOLDER", help="Gets one file for each fact.")
    ],
    format: Annotated[
        Literal["parquet", "souffle"], typer.Option(help="Soufflé's is tab-separated.")
    ] = "parquet",
    lang: options.Lang = None,
    encoding: options.Encoding = None,
) -> int:
    """Write the facts of records as files for other tools."""
    from logicmarc.reports.summary import records_line
    from logicmarc.runtime.reading import Reading
    from logicmarc.runtime.run import Run
    from logicmarc.store.export import export_batches

    language = options.language(lang)
    for path in (out, *(file for file in glob.glob(f"{glob.escape(out)}/*") if file.endswith(_ENDINGS))):
        guard(path, files)
    reading = Reading(Run(lang=language, encoding=encoding, processes=True))
    try:
        with progress_bar(files, language) as reading.run.progress:
            escaped = export_batches(Path(out), reading.batches(files), format)
    finally:
        remark_problems(reading.problems, language)
    remark(records_line(reading.summary, [], language))
    if escaped:
        remark(_ESCAPED.say(language, count=escaped))
    return int(any(problem.severity != "note" for problem in reading.problems))
