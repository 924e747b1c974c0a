"""Worker processes, and the talk with them."""

import multiprocessing
import pickle
import signal
import socket
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing.process import BaseProcess
from typing import Any

from logicmarc.errors import LogicMarcError
from logicmarc.runtime.executors.processes.starting import can_fork
from logicmarc.runtime.tuning import tune_process
from logicmarc.wording import Phrase

_LOST = Phrase(
    "a worker process ended before its work was done (status {status}); if memory is short, try --workers 1"
)


class Channel:
    """Pickles straight to a socket, which copies large chunks less often than a `multiprocessing` pipe."""

    def __init__(self, end: socket.socket, worker: BaseProcess | None = None) -> None:
        self._end, self._worker = end, worker
        self._in, self._out = end.makefile("rb"), end.makefile("wb")

    def send(self, message: object) -> None:
        with self._watched():
            pickle.dump(message, self._out, pickle.HIGHEST_PROTOCOL)
            self._out.flush()

    def receive(self) -> Any:
        with self._watched():
            message = pickle.load(self._in)
        if isinstance(message, Exception):
            raise message
        return message

    def close(self) -> None:
        for part in (self._in, self._out, self._end):
            with suppress(OSError):
                part.close()

    @contextmanager
    def _watched(self) -> Iterator[None]:
        try:
            yield
        except (OSError, EOFError, pickle.UnpicklingError):
            if self._worker is None:
                raise SystemExit from None  # the command itself has gone
            self._worker.join(1)
            raise LogicMarcError(_LOST.fill(status=self._worker.exitcode)) from None


def start_method() -> str:
    return "fork" if can_fork() else "spawn"


@contextmanager
def workers(count: int, serve: Callable[[Channel], None]) -> Iterator[list[Channel]]:
    """Each runs `serve` until the block is left. What it raises is raised by `receive`."""
    context: Any = multiprocessing.get_context(start_method())
    ends: list[socket.socket] = []
    started: list[BaseProcess] = []
    channels: list[Channel] = []
    with tempfile.TemporaryDirectory(prefix="logicmarc-", ignore_cleanup_errors=True) as folder:
        try:
            for _ in range(count):
                ours, theirs = socket.socketpair()
                ends.append(ours)
                with theirs:
                    process = context.Process(target=_work, args=(serve, theirs, ends, folder), daemon=True)
                    process.start()
                started.append(process)
            channels += map(Channel, ends, started)
            yield channels
        finally:
            for process in started:
                process.kill()
            for process in started:
                process.join()
            for channel in channels:
                channel.close()


def _work(
    serve: Callable[[Channel], None], end: socket.socket, others: Sequence[socket.socket], folder: str
) -> None:
    signal.set_wakeup_fd(-1)  # a fork has the parent's
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the command ends its workers itself
    for other in others:
        other.close()  # or this process would not notice that the command has gone
    tempfile.tempdir = folder  # which the command removes
    tune_process()
    channel = Channel(end)
    try:
        serve(channel)
    except Exception as error:
        channel.send(error)
