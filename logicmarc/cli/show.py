"""`logicmarc show`."""

import sys

from logicmarc.cli import options, records
from logicmarc.cli.progress import progress_bar
from logicmarc.cli.streams import guard, remark


def show(
    files: options.Files,
    record: records.Id = None,
    ordinal: records.Ordinal = None,
    lang: options.Lang = None,
    encoding: options.Encoding = None,
) -> int:
    """Print a record."""
    from logicmarc.features.show import shown
    from logicmarc.reports.terminal import Painter
    from logicmarc.runtime.run import Run

    language = options.language(lang)
    guard(None, files)
    with progress_bar(files, language) as progress:
        run = Run(lang=language, encoding=encoding, progress=progress, processes=True)
        text, notices = shown(files, record, ordinal, run, Painter(sys.stdout))
    for notice in notices:
        remark(notice)
    sys.stdout.write(text)
    return 0
