"""`logicmarc serve`."""

from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from logicmarc import sets
from logicmarc.cli import options, settings
from logicmarc.cli.streams import remark, remark_all
from logicmarc.errors import LogicMarcError
from logicmarc.wording import Phrase

_MISSING = Phrase(
    'the page needs Flask and Waitress, the extra `serve`. In LogicMARC\'s folder, run: pip install ".[serve]"'
)
_READY = Phrase("Open this address in a browser. Ctrl+C stops the server.")
_EXPOSED = Phrase("Other computers can reach this server, which has no password and no encryption.")


def serve(
    host: Annotated[str, typer.Option(metavar="ADDRESS", help="Where to listen.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="0 takes any free port.")] = 8246,
    open_page: Annotated[bool, typer.Option("--open", help="Open the page in the browser.")] = False,
    rules: options.Sets = None,
    select: options.Select = None,
    ignore: options.Ignore = None,
    param: options.Params = None,
    facts: options.Facts = None,
    lang: options.Lang = None,
) -> int:
    """Start a local page on which to check and correct records, and a JSON route for library systems."""
    language = options.language(lang)
    if not (find_spec("flask") and find_spec("waitress")):
        raise LogicMarcError(_MISSING.say(language))

    from logicmarc.results.baseline import Baseline
    from logicmarc.runtime.rules import compile_rules
    from logicmarc.web.guards import is_loopback
    from logicmarc.web.jobs import Setup
    from logicmarc.web.server import run_server

    def announce(address: str) -> None:
        print(address, flush=True)
        remark(_READY.say(language))
        remark_all([] if is_loopback(host) else [_EXPOSED.say(language)])
        if open_page:
            import threading
            import webbrowser

            # Some browsers do not return until they are closed.
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    chosen = options.rules_from(rules, param, facts, select, ignore)
    remark_all(compile_rules(chosen).notices)
    defaults = settings.current()
    if defaults.baseline:
        Baseline(Path(defaults.baseline))  # a faulty one is told now, not at each request
    names = tuple(rules or defaults.rules or [sets.DEFAULT])
    run_server(Setup(chosen, names, language, defaults.baseline), host, port, announce)
    return 0
