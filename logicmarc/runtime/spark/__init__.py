"""Checks and queries on a Spark cluster. PySpark is imported only once it is known to be there."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from logicmarc.engines.spark.session import session_for
from logicmarc.results.answers import Cell
from logicmarc.results.finding import SCHEMA, Finding
from logicmarc.runtime.checking import Checking
from logicmarc.runtime.querying import Querying
from logicmarc.runtime.run import Run, Sources
from logicmarc.runtime.spark.delivery import Delivery, parquet_folder, spooled_rows
from logicmarc.runtime.spark.shares import inputs_of

if TYPE_CHECKING:
    from logicmarc.runtime.spark.job import Job


def findings(checking: Checking, sources: Sources) -> Iterator[Finding]:
    with open_job(checking.run, sources) as job:
        delivery = Delivery(job.cluster.folder())
        job.check(checking, delivery)
        yield from (Finding(*values) for *values, _ in spooled_rows(delivery.folder))


def answers(querying: Querying, sources: Sources) -> Iterator[tuple[Cell, ...]]:
    with open_job(querying.run, sources) as job:
        delivery = Delivery(job.cluster.folder())
        job.query(querying, delivery)
        yield from spooled_rows(delivery.folder)


def write_findings(checking: Checking, files: list[str], folder: str) -> None:
    """Parquet files, written by the executors, whose names are in the order of their rows."""
    with parquet_folder(folder, files, SCHEMA) as delivery, open_job(checking.run, files) as job:
        job.check(checking, delivery)


def write_answers(querying: Querying, files: list[str], folder: str) -> None:
    with (
        parquet_folder(folder, files, querying.shape.schema) as delivery,
        open_job(querying.run, files) as job,
    ):
        job.query(querying, delivery)


@contextmanager
def open_job(run: Run, sources: Sources) -> Iterator["Job"]:
    inputs = inputs_of(sources, run)  # before Spark, which is slow to start
    session = session_for(run.spark, run.threads)
    from logicmarc.engines.spark.cluster import Cluster
    from logicmarc.runtime.spark.job import Job

    with Cluster(session, run.timeout) as cluster:
        yield Job(cluster, run, inputs)
