"""Cross-record strata as Spark's own joins and aggregates.

Every relation lies as Parquet in the shared folder. So plans stay short however many rounds a recursion takes,
and a lost executor costs only the statement under way.
"""

import re
import shutil
from collections.abc import Sequence
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
from pyspark.sql import DataFrame

from logicmarc.analysis.plan import Plan
from logicmarc.engines import faults
from logicmarc.engines.spark.cluster import Cluster, SparkFailure
from logicmarc.engines.spark.dialect import to_spark
from logicmarc.engines.spark.functions import Functions
from logicmarc.engines.spark.parts import count_rows, new_part, parts_in
from logicmarc.engines.sql.access import Scan
from logicmarc.engines.sql.workspace import EMPTY, SqlOverflowError, SqlWorkspace, Table
from logicmarc.engines.workspace import Given, schema_of, tuples_of
from logicmarc.language.builtins.arithmetic import RANGE_ERROR
from logicmarc.language.core import Apply, Value
from logicmarc.language.source import Span

_MOST_FOLDERS = 24  # in one relation; Spark starts a job just to list more than 32
_ROWS_A_PARTITION = 500_000
_FEW_ROWS = 2_000
# Spark's words, and DuckDB's from within a function.
_OVERFLOW = re.compile(r"\[\w*OVERFLOW|(Out of Range|Conversion) Error")


class SparkWorkspace(SqlWorkspace):
    """Holds no records: give it the local predicates with `adopt`, and the static ones with `add`."""

    def __init__(self, plan: Plan, given: Given, cluster: Cluster) -> None:
        self._cluster, self._session = cluster, cluster.session
        self._functions = Functions(cluster.session)
        super().__init__(plan, given)
        self._views: dict[str, tuple[list[Path], str]] = {}  # the folders and the columns of each
        self._made = 0

    def adopt(self, predicate: str, folder: Path) -> None:
        """Takes the parts that tasks have written, in which a row may stand more than once."""
        size, columns = count_rows(folder), _columns(schema_of(self.plan.types[predicate]))
        self.relations[predicate] = self._view([folder], columns, size) if size else EMPTY

    def sorted_parts(self, predicate: str, order: Sequence[int]) -> list[Path]:
        """Files that hold the predicate, sorted within each and from each to the next."""
        table = self.relations[predicate]
        if not table.size:
            return []
        ordering = f" ORDER BY {', '.join(f'c{index}' for index in order)}" if order else ""
        return parts_in(self._write(f"SELECT * FROM {table.name}{ordering}")[0])

    def by_record(self, predicates: Sequence[str], shift: int) -> Path:
        """The rows of predicates whose first column is a record, in a folder `share=N` for each `c0 >> shift`.

        The column `goal` is the predicate's place in the list. Rows are padded with nulls to the widest.
        """
        widths = {name: len(self.plan.types[name]) for name in predicates if self.relations[name].size}
        selects = [
            f"SELECT shiftright(c0, {shift}) AS share, {predicates.index(name)} AS goal, *"
            + "".join(f", CAST(NULL AS STRING) AS c{i}" for i in range(width, max(widths.values())))
            + f" FROM {self.relations[name].name}"
            for name, width in widths.items()
        ]
        if not selects:
            return self._cluster.folder()
        return self._write(f"SELECT * FROM ({' UNION ALL '.join(selects)}) DISTRIBUTE BY share", "share")[0]

    def callable(self, call: Apply) -> Apply:
        return self._functions.rewritten(call)

    def static_rows(self, predicate: str) -> list[tuple[Value, ...]]:
        parts = (
            part for folder in self._views[self.relations[predicate].name][0] for part in parts_in(folder)
        )
        return [row for part in parts for row in tuples_of(pq.read_table(part), self.plan.types[predicate])]

    def create(self, select: str, span: Span) -> Table:
        steps: list[Table] = []

        def store(query: str) -> str:
            steps.append(self._table(query))
            return steps[-1].name

        def register(name: str) -> None:
            self._cluster.run(lambda: self._functions.register(name))

        try:
            table = self._table(to_spark(select, register, store))
        except SparkFailure as failure:
            raise _explained(failure, span) from None
        for step in steps:
            self.discard(step)
        return table

    def store(self, rows: pa.Table) -> Table:
        folder = self._cluster.folder()
        with new_part(folder, 0) as path:
            pq.write_table(rows, path)
        return self._view([folder], _columns(rows.schema), rows.num_rows)

    def append(self, table: Table, more: Table) -> Table:
        folders, columns = self._views[table.name]
        whole = self._view(folders + self._views[more.name][0], columns, table.size + more.size)
        self.discard(table)
        if len(folders) < _MOST_FOLDERS:
            return whole
        joined = self._table(f"SELECT * FROM {whole.name}")
        self.discard(whole)
        return joined

    def discard(self, table: Table) -> None:
        folders, _ = self._views.pop(table.name)
        self._cluster.run(lambda: self._session.catalog.dropTempView(table.name))
        for folder in set(folders).difference(*(used for used, _ in self._views.values())):
            shutil.rmtree(folder, ignore_errors=True)

    def has_rows(self, scan: Scan) -> bool:
        return False

    def scan(self, scan: Scan) -> str:
        raise AssertionError("cross-record rules read records through kept predicates alone")

    def _table(self, query: str) -> Table:
        folder, columns = self._write(query)
        return self._view([folder], columns, count_rows(folder))

    def _write(self, query: str, *partitioned_by: str) -> tuple[Path, str]:
        folder = self._cluster.folder()
        settings = self._settings()

        def write() -> str:
            for name, value in settings.items():
                self._session.conf.set(name, value)
            rows = self._session.sql(query)
            rows.write.parquet(f"file:{folder}", "append", list(partitioned_by) or None)
            return ", ".join(f"{name} {kind}" for name, kind in rows.dtypes)

        return folder, self._cluster.run(write)

    def _settings(self) -> dict[str, str]:
        """Spark's defaults make a small statement slow, and its 200 partitions are too few for a large one."""
        largest = max((table.size for table in self.relations.values()), default=0)
        is_large = largest > _FEW_ROWS
        partitions = max(self._cluster.slots, largest // _ROWS_A_PARTITION) if is_large else 1
        return {
            "spark.sql.shuffle.partitions": str(partitions),
            "spark.sql.adaptive.enabled": str(is_large),
            "spark.sql.codegen.wholeStage": str(is_large),
        }

    def _view(self, folders: list[Path], columns: str, size: int) -> Table:
        self._made += 1
        name = f"t{self._made}"
        self._views[name] = folders, columns
        self._cluster.run(lambda: self._read(folders, columns).createTempView(name))
        return Table(name, size)

    def _read(self, folders: list[Path], columns: str) -> DataFrame:
        paths = (re.sub(r"[\\*?\[\]{}]", r"\\\g<0>", f"file:{folder}") for folder in folders)  # not patterns
        return self._session.read.schema(columns).parquet(*paths)


def _columns(schema: pa.Schema) -> str:
    return ", ".join(
        f"{column.name} {'string' if column.type == pa.string() else 'bigint'}" for column in schema
    )


def _explained(failure: SparkFailure, span: Span) -> Exception:
    if RANGE_ERROR in failure.report:
        return faults.long_range(span)
    if _OVERFLOW.search(failure.report):
        return SqlOverflowError()
    return faults.database_failed("Spark", failure.cause, span)
