"""How a run is carried out."""

import os
import threading
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, TypeAlias, TypedDict, cast

from logicmarc.analysis.plan import Plan
from logicmarc.engines import faults
from logicmarc.engines.log import Log
from logicmarc.engines.workspace import MEMORY_BYTES
from logicmarc.errors import LogicMarcError, RuleError
from logicmarc.facts.batch import Batch
from logicmarc.locale import LANGUAGES
from logicmarc.marcio import Content
from logicmarc.runtime.evaluation import Evaluation
from logicmarc.runtime.rules import Compiled
from logicmarc.wording import Language, Phrase

if TYPE_CHECKING:
    from logicmarc.marcio import Source

Sources: TypeAlias = "Source | Iterable[Source]"

# pyDatalog slows down with every fact that it holds; the default engine pays for each batch.
_BATCH_SIZES = {"pydatalog": 50}
_BATCH_SIZE = 100_000
# Each worker holds a batch, so memory grows with their number.
_MOST_WORKERS = 8
_LEAST_MEGABYTES = 100


class Options(TypedDict, total=False):
    engine: str  # "duckdb", the default, "pydatalog" or "spark"
    spark: Any  # for that engine: a SparkSession or a master URL
    lang: Language
    encoding: str | None  # of the input, where it cannot be told
    workers: int | None
    processes: bool | None  # whether the workers may be processes; by default, where they can be forked
    batch_size: int | None
    timeout: float | None  # seconds, after which the run raises RuleError
    memory_limit: int | None  # megabytes that the rules may take in each worker; 1,000 by default
    progress: Callable[[int, int], None] | None  # gets the records and the bytes of each batch that is done


@dataclass
class Run:
    engine: str = "duckdb"
    lang: Language = "en"
    encoding: str | None = None
    workers: int | None = None
    batch_size: int | None = None
    timeout: float | None = None
    progress: Callable[[int, int], None] | None = None
    spark: Any = None
    processes: bool | None = None
    memory_limit: int | None = None
    deadline: float | None = None  # by the clock, which workers share
    log: Log = field(default_factory=Log)
    warns: bool = True
    first_read: int = 0  # the records of a store before this `r` are not read
    first_checked: int = 0  # and those before this one are only there for the cross-record rules

    def __post_init__(self) -> None:
        if self.engine not in ("duckdb", "pydatalog", "spark"):
            raise LogicMarcError(
                Phrase("unknown engine {engine!r}; there are duckdb, pydatalog and spark").fill(
                    engine=self.engine
                )
            )
        if self.lang not in LANGUAGES:
            raise LogicMarcError(
                Phrase("unknown language {lang!r}; there are {known}").fill(
                    lang=self.lang, known=", ".join(LANGUAGES)
                )
            )
        if any(number is not None and number < 1 for number in (self.workers, self.batch_size)):
            raise LogicMarcError(Phrase("workers and batch_size must be 1 or more"))
        if self.spark is not None and self.engine != "spark":
            raise LogicMarcError(Phrase("a Spark master or session goes with --engine spark"))
        if self.memory_limit is not None and self.memory_limit < _LEAST_MEGABYTES:
            raise LogicMarcError(
                Phrase("the memory limit must be {count} MB or more").fill(count=_LEAST_MEGABYTES)
            )
        if self.timeout is not None and self.deadline is None:
            self.deadline = time.time() + self.timeout

    @property
    def threads(self) -> int:
        return 1 if self.engine == "pydatalog" else self.workers or default_workers()

    @property
    def records_a_batch(self) -> int:
        return self.batch_size or _BATCH_SIZES.get(self.engine, _BATCH_SIZE)

    @property
    def memory(self) -> int:
        return self.memory_limit * 1_000_000 if self.memory_limit else MEMORY_BYTES

    def for_worker(self) -> "Run":
        """With one core, and nothing that cannot be pickled. The worker hands its log back."""
        engine = "duckdb" if self.engine == "spark" else self.engine
        return replace(self, engine=engine, workers=1, progress=None, spark=None, log=Log(), warns=False)

    def done(self, batch: Batch) -> None:
        if self.deadline is not None and time.time() > self.deadline:
            raise faults.out_of_time(self.timeout)
        if self.progress:
            self.progress(len(batch), batch.input_bytes)

    def take_log(self, log: Log, plan: Plan) -> None:
        for predicate in sorted(log.overflows - self.log.overflows) if self.warns else ():
            warnings.warn(faults.overflow(plan, predicate).say(self.lang), RuntimeWarning, stacklevel=1)
        self.log.take(log)

    @contextmanager
    def evaluation(self, rules: Compiled, goals: Sequence[str]) -> Iterator[Evaluation]:
        plan, ended = rules.plan, threading.Event()
        evaluation = Evaluation(plan, goals, rules.given, self.engine, self.threads, rules.spare, self.memory)
        if self.deadline is not None:
            threading.Thread(target=_watch, args=(evaluation, self.deadline, ended), daemon=True).start()
        try:
            with evaluation:
                yield evaluation
        except RuleError:
            if self.deadline is not None and time.time() >= self.deadline:
                raise faults.out_of_time(self.timeout, plan, evaluation.stopped_in) from None
            raise
        finally:
            ended.set()
            self.take_log(evaluation.log, plan)


def default_workers() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, _MOST_WORKERS)


def _watch(evaluation: Evaluation, deadline: float, ended: threading.Event) -> None:
    # Again and again, since DuckDB forgets an interruption that comes just before a statement starts.
    while not ended.wait(min(max(deadline - time.time(), 0) + 0.02, threading.TIMEOUT_MAX)):
        evaluation.interrupt()


def each_source(sources: Sources) -> "Iterable[Source]":
    # A pymarc.Record is iterable too, and is told by its fields so that pymarc need not be imported.
    if isinstance(sources, str | os.PathLike | Content) or hasattr(sources, "fields") or sources is None:
        return [cast("Source", sources)]
    if isinstance(sources, bytes):
        return [Content("<bytes>", sources)]
    return sources
