"""One run's hold on a Spark cluster: its own SQL settings, a shared scratch folder, and jobs that end cleanly."""

import logging
import os
import re
import shutil
import sys
import tempfile
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, Self, TypeVar

from py4j.protocol import Py4JError
from pyspark.errors import PySparkException
from pyspark.sql import SparkSession

from logicmarc.engines import faults
from logicmarc.engines.spark.session import is_local
from logicmarc.engines.spark.workers import ready_for_next_task
from logicmarc.errors import LogicMarcError, file_fault
from logicmarc.files import WRITING
from logicmarc.wording import Phrase

Item = TypeVar("Item")
Result = TypeVar("Result")

# Whatever the cluster's defaults are, answers rest on these.
_SETTINGS = {
    "spark.sql.ansi.enabled": "true",  # an overflow is an error
    "spark.sql.crossJoin.enabled": "true",
    "spark.sql.files.ignoreCorruptFiles": "false",
    "spark.sql.files.ignoreMissingFiles": "false",
    "spark.sql.parquet.compression.codec": "snappy",
    "spark.sql.autoBroadcastJoinThreshold": "-1",  # a broadcast would pass through the driver
}
_POLL_SECONDS = 0.2
_LOST = Phrase("Error: the connection to its Java process was lost")
# PySpark logs a failed query, JVM traceback and all, before it raises the error.
_QUERY_LOGGERS = ("SQLQueryContextLogger", "DataFrameQueryContextLogger")


class SparkFailure(LogicMarcError):
    """`report` is all that Spark said."""

    def __init__(self, report: str) -> None:
        self.report, self.cause = report, _cause(report)
        super().__init__(Phrase("Spark could not finish the job: {cause}").fill(cause=self.cause))


class Cluster:
    """A context manager. The caller's session is left running, and as it was."""

    def __init__(self, session: SparkSession, timeout: float | None) -> None:
        self._context = session.sparkContext
        self._timeout, self._started = timeout, time.monotonic()
        self._tag = f"logicmarc-{uuid.uuid4().hex}"
        self._folders = 0
        self._exit = ExitStack()
        self._base = session

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            self._scratch = stack.enter_context(self._scratch_folder())
            stack.enter_context(self._adjusted())
            # Jobs are started from a thread of their own, which leaves this one free to watch and cancel them.
            self._thread = stack.enter_context(ThreadPoolExecutor(1))
            self.run(lambda: self._context.addJobTag(self._tag))
            self.session = self.run(self._own_session)
            self.slots = self.run(lambda: self._context.defaultParallelism)
            self._exit = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._exit.close()

    def folder(self) -> Path:
        """A new, empty folder that the driver and all executors share until the run ends."""
        self._folders += 1
        folder = self._scratch / str(self._folders)
        folder.mkdir()
        return folder

    def run(self, action: Callable[[], Result], meanwhile: Callable[[], None] = lambda: None) -> Result:
        future = self._thread.submit(action)
        try:
            while True:
                done = wait([future], _POLL_SECONDS).done
                meanwhile()
                if self._timeout is not None and time.monotonic() - self._started > self._timeout:
                    raise faults.out_of_time(self._timeout)
                if done:
                    return future.result()
        except (Py4JError, PySparkException, ConnectionError) as error:
            raise SparkFailure(_report(error)) from None
        finally:
            while not future.done():
                with suppress(Py4JError, ConnectionError):
                    self._context.cancelJobsWithTag(self._tag)
                wait([future], _POLL_SECONDS)

    def map(
        self,
        work: Callable[[Item], Result],
        items: Sequence[Item],
        measure: Callable[[Result], tuple[int, int]] = lambda _: (0, 0),
        progress: Callable[[int, int], None] | None = None,
    ) -> list[Result]:
        """One task for each item. A task may be run twice, and its result must be small.

        `progress` gets the sums of what `measure` says of the tasks that have just finished.
        """
        if not items:
            return []
        counters = self._context.accumulator(0), self._context.accumulator(0)
        told = [0, 0]
        shared = self.folder()

        def task(numbered: tuple[int, Item]) -> list[Result] | LogicMarcError:
            outcome = _attempt(work, *numbered, shared)
            ready_for_next_task()
            if isinstance(outcome, list) and outcome:
                for counter, amount in zip(counters, measure(outcome[0]), strict=True):
                    counter.add(amount)
            return outcome

        def tell() -> None:
            now = [counter.value for counter in counters]
            if progress and now != told:
                progress(now[0] - told[0], now[1] - told[1])
                told[:] = now

        outcomes: list[Any] = self.run(
            lambda: self._context.parallelize([*enumerate(items)], len(items)).map(task).collect(), tell
        )
        for outcome in outcomes:
            if isinstance(outcome, LogicMarcError):
                raise outcome
        if not all(outcomes):
            raise LogicMarcError(
                Phrase("a task failed on one executor and not on another; do all see the same files?")
            )
        return [result for (result,) in outcomes]

    def _own_session(self) -> SparkSession:
        session = self._base.newSession()
        for name, value in _SETTINGS.items():
            session.conf.set(name, value)
        return session

    @contextmanager
    def _scratch_folder(self) -> Iterator[Path]:
        named = re.fullmatch(r"(?:file:(?://)?)?(/.*)", self._context.getCheckpointDir() or "")
        folder = Path(named[1] if named else tempfile.gettempdir(), self._tag)
        try:
            # In the checkpoint folder, executors that run as another user may need the group's rights.
            folder.mkdir(0o777 if named else 0o700)
        except OSError as error:
            raise LogicMarcError(file_fault(folder.parent, error, WRITING)) from None
        try:
            yield folder
        finally:
            shutil.rmtree(folder, ignore_errors=True)

    @contextmanager
    def _adjusted(self) -> Iterator[None]:
        from pyspark.logger import PySparkLogger

        def silence(_: logging.LogRecord) -> bool:
            return False

        loggers = [PySparkLogger.getLogger(name) for name in _QUERY_LOGGERS]
        python = self._context.pythonExec
        if "PYSPARK_PYTHON" not in os.environ and is_local(str(self._context.master)):
            self._context.pythonExec = sys.executable  # Spark's own choice, python3, may lack this package
        for logger in loggers:
            logger.addFilter(silence)
        try:
            yield
        finally:
            self._context.pythonExec = python
            for logger in loggers:
                logger.removeFilter(silence)


def _attempt(
    work: Callable[[Item], Result], index: int, item: Item, shared: Path
) -> list[Result] | LogicMarcError:
    """Our own errors are returned, or Spark would retry them. Tasks after one that failed give no result."""
    if not os.access(shared, os.W_OK):
        return LogicMarcError(
            Phrase(
                "an executor cannot write to {folder}; "
                "set spark.checkpoint.dir or TMPDIR to a folder that all machines share"
            ).fill(folder=shared.parent)
        )
    if any(int(failed.name) < index for failed in shared.iterdir()):
        return []
    try:
        return [work(item)]
    except LogicMarcError as error:
        (shared / str(index)).touch()
        return error


def _report(error: Exception) -> str:
    try:
        return str(error)
    except (Py4JError, ConnectionError):  # the text is fetched from the JVM
        return _LOST.text


def _cause(report: str) -> Phrase | str:
    if report == _LOST.text:
        return _LOST
    if lacking := re.search(
        r"No module named '\S+'|Cannot run program \"\S+\"|PYTHON_VERSION_MISMATCH", report
    ):
        return Phrase(
            "an executor's Python does not fit ({lack}); "
            "install logicmarc[spark] on every machine, and name that Python in PYSPARK_PYTHON"
        ).fill(lack=lacking[0])
    lines = [line.strip() for line in report.splitlines() if line.strip()]
    named = [line for line in lines if re.match(r"(: |Caused by: )?[\w.$]*(Exception|Error)\b.*: ", line)]
    return (named[-1] if named else "".join(lines[:1])).removeprefix(": ").removeprefix("Caused by: ")[:500]
