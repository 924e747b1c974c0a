"""A few warm worker processes, each with one job at a time.

Requests thus share nothing, and a job that passes its time is ended with its process, whether it is unpacking,
parsing, analysing or evaluating.
"""

import multiprocessing
import shutil
import tempfile
import threading
from contextlib import suppress
from queue import Empty, LifoQueue
from typing import Self

from logicmarc.errors import LogicMarcError
from logicmarc.runtime.run import default_workers
from logicmarc.web.jobs import Call, Setup
from logicmarc.web.limits import Refusal
from logicmarc.web.worker import work
from logicmarc.wording import Phrase

# Time for the engine's own timeout, which spares the process, to act first.
_GRACE_SECONDS = 1
_FEWEST_WORKERS, _MOST_WORKERS = 2, 4


class _Worker:
    def __init__(self, setup: Setup) -> None:
        context = multiprocessing.get_context("spawn")
        self._folder = tempfile.mkdtemp(prefix="logicmarc-")
        self.connection, theirs = context.Pipe()
        self.process = context.Process(target=work, args=(theirs, setup, self._folder), daemon=True)
        self.process.start()
        theirs.close()

    def end(self) -> None:
        self.process.kill()
        self.process.join()
        shutil.rmtree(self._folder, ignore_errors=True)


class Pool:
    """Entering it waits until the workers are ready."""

    def __init__(self, setup: Setup) -> None:
        self._setup, self._limits = setup, setup.limits
        self._size = min(max(default_workers(), _FEWEST_WORKERS), _MOST_WORKERS)
        self._idle: LifoQueue[_Worker] = LifoQueue()
        self._living: set[_Worker] = set()
        self._changing = threading.Lock()
        self._closed = False
        # Posted rules and long work never take the last worker from those who check records.
        self._trials = threading.Semaphore(self._size - 1)

    def __enter__(self) -> Self:
        starting = [self._hire() for _ in range(self._size)]
        try:
            for thread in starting:
                thread.join()
            if self._idle.qsize() < self._size:
                raise LogicMarcError(Phrase("the server's worker processes could not be started"))
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        with self._changing:
            self._closed = True
            while self._living:
                self._living.pop().end()

    def run(self, job: Call) -> tuple[int, bytes]:
        if not (job.rules or job.query or job.is_long):
            return self._run(job)
        if not self._trials.acquire(timeout=self._limits.waiting_seconds):
            raise Refusal("busy")
        try:
            return self._run(job)
        finally:
            self._trials.release()

    def _run(self, job: Call) -> tuple[int, bytes]:
        worker = self._borrow()
        try:
            worker.connection.send(job)
            if worker.connection.poll(job.seconds(self._limits) + _GRACE_SECONDS):
                reply: tuple[int, bytes] = worker.connection.recv()
                self._idle.put(worker)
                return reply
            refusal = Refusal("time-limit", seconds=job.seconds(self._limits))
        except (EOFError, OSError):
            refusal = Refusal("failed")
        self._replace(worker)
        raise refusal

    def _borrow(self) -> _Worker:
        while True:
            try:
                worker = self._idle.get(timeout=self._limits.waiting_seconds)
            except Empty:
                raise Refusal("busy") from None
            if worker.process.is_alive():
                return worker
            self._replace(worker)

    def _replace(self, worker: _Worker) -> None:
        with self._changing:
            self._living.discard(worker)
            worker.end()
        self._hire()

    def _hire(self) -> threading.Thread:
        thread = threading.Thread(target=self._start_worker, daemon=True)
        thread.start()
        return thread

    def _start_worker(self) -> None:
        with self._changing:
            if self._closed:
                return
            worker = _Worker(self._setup)
            self._living.add(worker)
        with suppress(EOFError, OSError):
            worker.connection.recv()
            self._idle.put(worker)
