"""`logicmarc load`."""

from pathlib import Path
from typing import Annotated

import typer

from logicmarc.cli import options
from logicmarc.cli.progress import progress_bar
from logicmarc.cli.streams import guard, remark, remark_problems
from logicmarc.wording import Phrase

_DONE = Phrase("Replaced: {replaced}, deleted: {deleted}, now in the store: {stored}")
_UNKNOWN = Phrase("Deletions that named no stored record: {unknown_deletions}")
Store = Annotated[
    str, typer.Argument(metavar="STORE.duckdb", help="The store; it is made if it is not there.")
]
OaiEndsIn001 = Annotated[
    bool,
    typer.Option("--oai-ends-in-001", help="Let an OAI-PMH deletion name a record by the 001 at its end."),
]


def load(
    store: Store,
    files: options.Files,
    oai_ends_in_001: OaiEndsIn001 = False,
    lang: options.Lang = None,
    encoding: options.Encoding = None,
    workers: options.Workers = None,
) -> int:
    """Keep records in a store, which other commands accept in place of files."""
    from logicmarc.reports.summary import records_line
    from logicmarc.runtime.reading import Reading
    from logicmarc.runtime.run import Run
    from logicmarc.store.load import load_batches

    language = options.language(lang)
    guard(store, files)
    reading = Reading(Run(lang=language, encoding=encoding, workers=workers, processes=True))
    try:
        with progress_bar(files, language) as reading.run.progress:
            loaded = load_batches(
                Path(store), reading.batches(files), reading.run.threads, oai_ends_in_001, language
            )
    finally:
        remark_problems(reading.problems, language)
    for notice in loaded.notices:
        remark(notice)
    remark(records_line(reading.summary, [], language))
    remark(_DONE.say(language, **vars(loaded)))
    if loaded.unknown_deletions:
        remark(_UNKNOWN.say(language, **vars(loaded)))
    return int(any(problem.severity != "note" for problem in reading.problems))
