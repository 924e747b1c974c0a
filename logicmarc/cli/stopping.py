"""Ends the command on Ctrl-C or SIGTERM: at once, quietly, and with no temporary file left.

Python acts on a signal only between two steps of the main thread, which a long call into a library can put off for
minutes. So a watcher learns of the signal too. It interrupts the engines, and if the command has still not unwound
after a second, it removes the temporary files itself and ends the process.
"""

import _thread
import os
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

_GRACE_SECONDS = 1.0
_POLL_SECONDS = 0.05
_SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)
]


class _State:
    process = 0
    number = 0  # of the signal that ends the command
    is_resumable = False
    folder: str | None = None


@contextmanager
def stoppable() -> Iterator[None]:
    _State.process = os.getpid()
    try:
        for number in _SIGNALS:
            if signal.getsignal(number) is not signal.SIG_IGN:  # as it is under nohup
                signal.signal(number, _on_signal)
        _start_watcher()
        _own_temporary_folder()
        yield
    finally:
        # A library may have turned the interruption into an error of its own, or swallowed it.
        if _State.number:
            _end(128 + _State.number)
        for number in _SIGNALS:
            if signal.getsignal(number) is _on_signal:
                signal.signal(number, lambda number, _: _end(128 + number))
        _remove_temporary_files()


@contextmanager
def resumable() -> Iterator[None]:
    """Within it Ctrl-C only raises KeyboardInterrupt, for a prompt to catch."""
    _State.is_resumable = True
    try:
        yield
    finally:
        _State.is_resumable = False


@contextmanager
def ended_after(seconds: float | None, tell: Callable[[], None]) -> Iterator[None]:
    """Ends the process with status 2 if the work within has not given up by itself soon after its time."""
    working = _thread.allocate_lock()

    def watch(seconds: float) -> None:
        if not working.acquire(timeout=min(seconds + 2 * _GRACE_SECONDS, _thread.TIMEOUT_MAX)):
            try:
                tell()
            finally:
                _end(2)

    with working:
        if seconds is not None and _State.process == os.getpid() and not _State.is_resumable:
            _thread.start_new_thread(watch, (seconds,))
        yield


def _ends_command(number: int) -> bool:
    return number != signal.SIGINT or not _State.is_resumable


def _on_signal(number: int, _: object) -> None:
    if os.getpid() != _State.process:  # a worker that has just been forked
        os._exit(128 + number)
    if _State.number:
        return  # the clean-up is under way
    if _ends_command(number):
        _State.number = number
        sys.unraisablehook = lambda _: None
    raise KeyboardInterrupt


def _start_watcher() -> None:
    import socket

    ours, theirs = socket.socketpair()
    theirs.setblocking(False)
    signal.set_wakeup_fd(theirs.detach(), warn_on_full_buffer=False)

    def watch() -> None:
        while received := ours.recv(1):
            if received[0] not in _SIGNALS:
                continue
            ending, deadline = _ends_command(received[0]), time.monotonic() + _GRACE_SECONDS
            _interrupt_engines()
            while ending and time.monotonic() < deadline:
                time.sleep(_POLL_SECONDS)
                _interrupt_engines()
            if ending:
                _end(128 + received[0])

    # Not one of `threading`'s: it holds no lock while it waits, so it need not keep workers from being forked.
    _thread.start_new_thread(watch, ())


def _interrupt_engines() -> None:
    with suppress(Exception):  # they may be closing, or still being imported
        sys.modules["logicmarc.runtime.evaluation"].interrupt_all()


def _own_temporary_folder() -> None:
    import tempfile

    with suppress(OSError):  # whatever needs the folder will say what is wrong
        tempfile.tempdir = _State.folder = tempfile.mkdtemp(prefix="logicmarc-")


def _remove_temporary_files() -> None:
    with suppress(KeyError, AttributeError):
        sys.modules["logicmarc.files"].remove_drafts()
    if _State.folder:
        import shutil

        shutil.rmtree(_State.folder, ignore_errors=True)


def _end(status: int) -> NoReturn:
    """Waits for no thread. After a signal, a shell expects 128 more than its number."""
    try:
        if "multiprocessing.process" in sys.modules:
            for child in sys.modules["multiprocessing.process"].active_children():
                child.kill()
                child.join(_POLL_SECONDS)
    finally:
        try:
            _remove_temporary_files()
        finally:
            os._exit(status)
