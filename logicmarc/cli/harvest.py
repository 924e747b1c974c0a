"""`logicmarc harvest`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from logicmarc.cli import options
from logicmarc.cli.load import OaiEndsIn001, Store
from logicmarc.cli.progress import counting_bar
from logicmarc.cli.streams import guard, remark
from logicmarc.wording import Phrase

_DONE = Phrase("Unchanged: {unchanged}, replaced: {replaced}, deleted: {deleted}, now in the store: {stored}")


def harvest(
    store: Store,
    url: Annotated[str, typer.Argument(metavar="URL", help="The address of an OAI-PMH repository.")],
    set_spec: Annotated[
        str | None, typer.Option("--set", metavar="NAME", help="Only this set of the repository.")
    ] = None,
    prefix: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The metadata format; by default that of MARC 21 is found."),
    ] = None,
    since: Annotated[
        str | None,
        typer.Option("--from", metavar="DATE", help="Only what has changed since then, such as 2026-01-31."),
    ] = None,
    oai_ends_in_001: OaiEndsIn001 = False,
    timeout: Annotated[float, typer.Option(metavar="SECONDS", help="How long one reply may take.")] = 120,
    lang: options.Lang = None,
    encoding: options.Encoding = None,
) -> int:
    """Fill a store over OAI-PMH. The next call fetches only what has changed."""
    from logicmarc.features.harvest.run import Harvesting, Request
    from logicmarc.reports.summary import records_line
    from logicmarc.runtime.run import Run

    language = options.language(lang)
    guard(store)
    request = Request(url, set_spec, prefix, since, oai_ends_in_001, timeout)
    with counting_bar(language) as bar:

        def tell(notice: str) -> None:
            bar.hide()
            remark(notice)

        harvesting = Harvesting(
            Path(store),
            request,
            Run(lang=language, encoding=encoding),
            tell,
            bar.count if sys.stderr.isatty() else None,
        )
        done = harvesting.run()
    remark(records_line(harvesting.summary, [], language))
    remark(_DONE.say(language, **vars(done)))
    return int(bool(done.damaged))
