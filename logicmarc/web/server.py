"""Opens the port and runs the routes on Waitress."""

import errno
import logging
import socket
from collections.abc import Callable

from waitress.server import create_server

from logicmarc.errors import LogicMarcError, cause_of
from logicmarc.web.app import create_app
from logicmarc.web.jobs import Setup
from logicmarc.web.pool import Pool
from logicmarc.wording import Language, Phrase

_THREADS = 16
_TAKEN = Phrase(
    "port {port} is taken, perhaps by LogicMARC itself. Choose another with --port; 0 takes any free one."
)
_UNUSABLE = Phrase("cannot listen on {host}, port {port}: {cause}")


def run_server(setup: Setup, host: str, port: int, announce: Callable[[str], None]) -> None:
    """Serves until it is interrupted. `announce` gets the address once requests are answered at full speed."""
    # Requests wait for a worker by design.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    with _listen(host, port, setup.language) as listener, Pool(setup) as pool:
        server = create_server(
            create_app(pool, setup, host),
            sockets=[listener],
            threads=_THREADS,
            ident="LogicMARC",
            # Waitress takes in a body before the routes can refuse it in JSON; past this it hangs up instead.
            max_request_body_size=10 * setup.limits.upload_bytes,
            # Otherwise records would wait in temporary files.
            inbuf_overflow=setup.limits.request_bytes,
            outbuf_overflow=2 * setup.limits.answer_bytes,
        )
        announce(f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}/")
        server.run()


def _listen(host: str, port: int, language: Language) -> socket.socket:
    try:
        if not host:  # Python would take it for every address
            raise ValueError(Phrase("--host is empty"))
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, ValueError, TypeError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            raise LogicMarcError(_TAKEN.say(language, port=port)) from None
        cause = cause_of(error).say(language).partition(" (while")[0]
        raise LogicMarcError(_UNUSABLE.say(language, host=host, port=port, cause=cause)) from None
