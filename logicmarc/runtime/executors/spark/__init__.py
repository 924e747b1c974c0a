"""Runs tasks on a Spark cluster. PySpark is imported only once it is known to be there."""

from collections.abc import Iterator
from contextlib import contextmanager

import pyarrow as pa

from logicmarc.engines.spark.session import session_for
from logicmarc.runtime.executors.executor import Executor
from logicmarc.runtime.executors.spark.delivery import Delivery, parquet_folder
from logicmarc.runtime.executors.spark.partitions import inputs_of
from logicmarc.runtime.run import Run, Sources


@contextmanager
def on_spark(run: Run, sources: Sources, parquet: Delivery | None = None) -> Iterator[Executor]:
    inputs = inputs_of(sources, run)  # before Spark, which is slow to start
    session = session_for(run.spark, run.threads)
    from logicmarc.engines.spark.cluster import Cluster
    from logicmarc.runtime.executors.spark.driver import SparkExecutor

    with Cluster(session, run.timeout) as cluster:
        yield SparkExecutor(cluster, run, inputs, parquet)


@contextmanager
def into_parquet(run: Run, files: list[str], folder: str, schema: pa.Schema) -> Iterator[Executor]:
    """An executor whose items never reach the driver: they go to files, named in the order of their rows."""
    with parquet_folder(folder, files, schema) as delivery, on_spark(run, files, delivery) as executor:
        yield executor
