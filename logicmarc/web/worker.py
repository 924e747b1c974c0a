"""The life of a worker process: it gets ready, then answers one job after another."""

import os
import re
import signal
import sys
import tempfile
import threading
import time
import traceback
from multiprocessing import parent_process
from multiprocessing.connection import Connection
from typing import Any

from logicmarc.errors import LogicMarcError, RuleError
from logicmarc.marcio import Content
from logicmarc.reports.html.cards import script_json
from logicmarc.web.jobs import POSTED_RULES, Call, Setup, list_findings
from logicmarc.web.limits import Limits, Refusal

# As Span.describe words a fault.
_FAULT = re.compile(rf"({POSTED_RULES}|query):(\d+):(\d+): (.*)\n.*\n *(\^+)\n?(.*)")
_WARM_UP = Content("warm-up", "245 10 $aTitle\n246 9# $aOther title\n")


def work(connection: Connection, setup: Setup, folder: str) -> None:
    _confine(setup.limits, folder)
    _reply(Call(list_findings, _WARM_UP, "en"), setup)
    try:
        connection.send(None)
        while True:
            connection.send(_reply(connection.recv(), setup))
    except (EOFError, OSError):
        return


def _confine(limits: Limits, folder: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the server decides when its workers end
    tempfile.tempdir = folder
    threading.Thread(target=_end_with_server, daemon=True).start()
    if sys.platform == "linux":
        import resource

        for kind in (resource.RLIMIT_DATA, resource.RLIMIT_FSIZE):
            soft, hard = resource.getrlimit(kind)
            if soft == resource.RLIM_INFINITY or soft > limits.memory_bytes:
                resource.setrlimit(kind, (limits.memory_bytes, hard))


def _end_with_server() -> None:
    if server := parent_process():
        server.join()
        os._exit(0)


def _reply(job: Call, setup: Setup) -> tuple[int, bytes]:
    """The status and the body of the response."""
    started, limits = time.monotonic(), setup.limits
    try:
        body = script_json(job.do(setup)).encode()
        if len(body) <= limits.answer_bytes:
            return 200, body
        refusal = Refusal("size-limit")
    except Refusal as error:
        refusal = error
    except RuleError as error:
        if time.monotonic() - started >= limits.seconds:
            refusal = Refusal("time-limit", seconds=limits.seconds)
        else:
            refusal = Refusal("rule-error", _place(str(error)), cause=error)
    except LogicMarcError as error:
        refusal = Refusal("bad-request", cause=error)
    except MemoryError:
        refusal = Refusal("size-limit")
    except Exception:
        traceback.print_exc()
        refusal = Refusal("failed")
    return refusal.status, script_json(refusal.to_dict(job.language)).encode()


def _place(message: str) -> dict[str, Any]:
    fault = _FAULT.match(message)
    if not fault:
        return {}
    name, line, column, cause, carets, remedy = fault.groups()
    where = {"line": int(line), "column": int(column), "length": len(carets)}
    return {"place": {"in": name.strip("<>"), **where, "cause": cause, "remedy": remedy}}
