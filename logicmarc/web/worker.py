"""The life of a worker process: it gets ready, then answers one job after another."""

import os
import signal
import sys
import tempfile
import threading
import time
import traceback
from multiprocessing import parent_process
from multiprocessing.connection import Connection

from logicmarc.errors import LogicMarcError, RuleError
from logicmarc.marcio import Content
from logicmarc.reports.html.cards import script_json
from logicmarc.runtime.tuning import tune_process
from logicmarc.web.jobs import Call, Setup
from logicmarc.web.limits import Limits, Refusal
from logicmarc.web.listing import list_findings
from logicmarc.web.trials import posted_places

_WARM_UP = Content("warm-up", "245 10 $aTitle\n246 9# $aOther title\n")


def work(connection: Connection, setup: Setup, folder: str) -> None:
    tune_process()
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
        answer = job.do(setup)
        body = answer if isinstance(answer, bytes) else script_json(answer).encode()
        if len(body) <= limits.answer_bytes:
            return 200, body
        refusal = Refusal("size-limit")
    except Refusal as error:
        refusal = error
    except RuleError as error:
        if time.monotonic() - started >= job.seconds(limits):
            refusal = Refusal("time-limit", seconds=job.seconds(limits))
        else:
            places = posted_places(error.diagnostics, job.language)
            details = {"place": places[0], "places": places} if places else {}
            refusal = Refusal("rule-error", details, cause=error.say(job.language))
    except LogicMarcError as error:
        refusal = Refusal("bad-request", cause=error.phrase)
    except MemoryError:
        refusal = Refusal("size-limit")
    except Exception:
        traceback.print_exc()
        refusal = Refusal("failed")
    return refusal.status, script_json(refusal.to_dict(job.language)).encode()
