"""How a run is carried out."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias, TypedDict, cast

from logicmarc.errors import LogicMarcError, RuleError
from logicmarc.facts.batch import Batch
from logicmarc.locale import LANGUAGES
from logicmarc.marcio import Content
from logicmarc.runtime.evaluation import Evaluation
from logicmarc.runtime.rules import Compiled
from logicmarc.wording import Language

if TYPE_CHECKING:
    from logicmarc.marcio import Source

Sources: TypeAlias = "Source | Iterable[Source]"

# pyDatalog slows down with every fact that it holds; the default engine pays for each batch.
_BATCH_SIZES = {"pydatalog": 50}
_BATCH_SIZE = 100_000
# Each worker holds a batch, so memory grows with their number.
_MOST_WORKERS = 8


class Options(TypedDict, total=False):
    engine: str  # "duckdb", the default, "pydatalog" or "spark"
    spark: Any  # for that engine: a SparkSession or a master URL
    lang: Language
    encoding: str | None  # of the input, where it cannot be told
    workers: int | None
    processes: bool  # the workers may be processes, which a library starts only when it is asked to
    batch_size: int | None
    timeout: float | None  # seconds, after which the run raises RuleError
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
    processes: bool = False

    def __post_init__(self) -> None:
        if self.engine not in ("duckdb", "pydatalog", "spark"):
            raise LogicMarcError(f"unknown engine {self.engine!r}; there are duckdb, pydatalog and spark")
        if self.lang not in LANGUAGES:
            raise LogicMarcError(f"unknown language {self.lang!r}; there are {' and '.join(LANGUAGES)}")
        if any(number is not None and number < 1 for number in (self.workers, self.batch_size)):
            raise LogicMarcError("workers and batch_size must be 1 or more")
        if self.spark is not None and self.engine != "spark":
            raise LogicMarcError("a Spark master or session goes with --engine spark")

    @property
    def threads(self) -> int:
        return 1 if self.engine == "pydatalog" else self.workers or default_workers()

    @property
    def records_a_batch(self) -> int:
        return self.batch_size or _BATCH_SIZES.get(self.engine, _BATCH_SIZE)

    def done(self, batch: Batch) -> None:
        if self.progress:
            self.progress(len(batch), batch.input_bytes)

    @contextmanager
    def evaluation(self, rules: Compiled, goals: Sequence[str]) -> Iterator[Evaluation]:
        with Evaluation(rules.plan, goals, rules.given, self.engine, self.threads, rules.spare) as evaluation:
            if self.timeout is None:
                yield evaluation
                return
            ended = threading.Event()
            threading.Thread(target=_watch, args=(evaluation, self.timeout, ended), daemon=True).start()
            try:
                yield evaluation
            except RuleError:
                if evaluation.interrupted:
                    raise RuleError(
                        f"the evaluation was stopped at its limit of {self.timeout:g} s"
                    ) from None
                raise
            finally:
                ended.set()


def default_workers() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, _MOST_WORKERS)


def _watch(evaluation: Evaluation, seconds: float, ended: threading.Event) -> None:
    # Again and again, since DuckDB forgets an interruption that comes just before a statement starts.
    while not ended.wait(seconds):
        evaluation.interrupt()
        seconds = 0.05


def each_source(sources: Sources) -> "Iterable[Source]":
    # A pymarc.Record is iterable too, and is told by its fields so that pymarc need not be imported.
    if isinstance(sources, str | os.PathLike | Content) or hasattr(sources, "fields") or sources is None:
        return [cast("Source", sources)]
    if isinstance(sources, bytes):
        return [Content("<bytes>", sources)]
    return sources
