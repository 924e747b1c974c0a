"""A workspace in a private DuckDB database, which spills to a temporary folder."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

import duckdb
import pyarrow as pa

from logicmarc.analysis.plan import Plan
from logicmarc.engines import faults
from logicmarc.engines.duck.partition import Partition
from logicmarc.engines.sql.access import Scan
from logicmarc.engines.sql.functions import RANGE_ERROR
from logicmarc.engines.sql.workspace import Relation, SqlWorkspace
from logicmarc.engines.workspace import Given, schema_of
from logicmarc.errors import LogicMarcError
from logicmarc.facts.batch import POSITION_BITS, Batch
from logicmarc.language.source import Span

MEMORY_LIMIT = "1GB"
WIDE_COLUMNS = {
    "records": "r, coalesce(id, concat(file, '#', ordinal)) AS label",
    "fields": f"f >> {POSITION_BITS} AS r, f, tag, occurrence, ind1, ind2, text",
    "subfields": f"f >> {POSITION_BITS} AS r, f, tag, CAST(n AS BIGINT) AS n, code, text",
}
_ROWS_A_PIECE = 100_000
# The first two would undo the barriers in our SQL; the others cost more planning than they save on one batch.
_DISABLED_OPTIMIZERS = "cte_filter_pusher,cte_inlining,common_subplan,compressed_materialization,regex_range"


class DuckWorkspace(SqlWorkspace):
    def __init__(self, plan: Plan, given: Given, threads: int) -> None:
        super().__init__(plan, given)
        self._spill = tempfile.TemporaryDirectory(prefix="logicmarc-")
        self.connection = duckdb.connect(
            config={
                "threads": threads,
                "memory_limit": MEMORY_LIMIT,
                "temp_directory": self._spill.name,
                "preserve_insertion_order": False,
                "autoinstall_known_extensions": False,
                "autoload_known_extensions": False,
            }
        )
        self._tables = 0
        self._stopped = False
        self._run(f"SET disabled_optimizers = '{_DISABLED_OPTIMIZERS}'; SET enable_progress_bar = false")
        self._batch: Batch | None = None
        self._partitions: dict[str, Partition] = {}
        self._ranges: dict[Scan, tuple[tuple[int, int], ...]] = {}
        self._scans: dict[tuple[str, tuple[tuple[int, int], ...]], Relation] = {}

    def load(self, batch: Batch) -> None:
        self.forget_records()
        for relation in self._scans.values():
            self.discard(relation)
        self._batch, self._ranges, self._scans = batch, {}, {}
        self._partitions = {"fields": Partition(batch.fields), "subfields": Partition(batch.subfields)}

    def has_rows(self, scan: Scan) -> bool:
        if self._batch is None or scan.table == "records":
            return bool(self._batch)
        if scan not in self._ranges:
            self._ranges[scan] = self._partitions[scan.table].ranges(scan)
        return bool(self._ranges[scan])

    def scan(self, scan: Scan) -> str:
        """Each scan is a table of its own, so that the planner knows its size."""
        assert self._batch is not None
        key = scan.table, self._ranges.get(scan, ())
        if key not in self._scans:
            rows = (
                self._batch.records if scan.table == "records" else self._partitions[scan.table].rows(key[1])
            )
            self._scans[key] = self.store(rows, WIDE_COLUMNS[scan.table])
        return self._scans[key].table

    def create(self, select: str, span: Span | None = None) -> Relation:
        self._tables += 1
        table = f"t{self._tables}"
        return Relation(table, self._run(f"CREATE TEMP TABLE {table} AS {select}", span)[0][0])

    def store(self, rows: pa.Table, columns: str = "*") -> Relation:
        # As a plain stream, since a table would make DuckDB import pyarrow.dataset, which is slow.
        self.connection.register("incoming", rows.__arrow_c_stream__())
        return self.create(f"SELECT {columns} FROM incoming")

    def append(self, relation: Relation, more: Relation) -> Relation:
        self._run(f"INSERT INTO {relation.table} SELECT * FROM {more.table}")
        return Relation(relation.table, relation.size + more.size)

    def discard(self, relation: Relation) -> None:
        self._run(f"DROP TABLE {relation.table}")

    def rows(self, predicate: str, order: Sequence[int] = ()) -> Iterator[pa.Table]:
        relation, schema = self.relations[predicate], schema_of(self.plan.types[predicate])
        if not relation.size:
            return
        ordering = f" ORDER BY {', '.join(f'c{index}' for index in order)}" if order else ""
        select = f"SELECT * FROM {relation.table}{ordering}"
        with self._translated(None), self.connection.sql(select).to_arrow_reader(_ROWS_A_PIECE) as reader:
            for piece in reader:
                yield pa.Table.from_arrays(piece.columns, schema=schema)

    def interrupt(self) -> None:
        self._stopped = True
        with suppress(duckdb.Error):
            self.connection.interrupt()

    def close(self) -> None:
        self.connection.close()
        self._spill.cleanup()
        self._batch, self._partitions = None, {}

    def _run(self, statement: str, span: Span | None = None) -> list[tuple[int, ...]]:
        with self._translated(span):
            return self.connection.execute(statement).fetchall()

    @contextmanager
    def _translated(self, span: Span | None) -> Iterator[None]:
        if self._stopped:
            raise faults.interrupted()
        try:
            yield
        except duckdb.Error as error:
            raise _explained(error, span) from error


def _explained(error: duckdb.Error, span: Span | None) -> LogicMarcError:
    cause = str(error).partition("\n")[0]
    if isinstance(error, duckdb.InterruptException):
        return faults.interrupted()
    if span and RANGE_ERROR in cause:
        return faults.long_range(span)
    if span and isinstance(error, duckdb.OutOfRangeException | duckdb.ConversionException):
        return faults.overflow(span)
    if span and isinstance(error, duckdb.OutOfMemoryException):
        return span.fault(
            f"this rule needs more room than there is ({cause})", "Narrow it, or free space in TMPDIR."
        )
    if span:
        return span.fault(f"DuckDB could not run this rule ({cause})", "Split it into smaller rules.")
    return LogicMarcError(f"DuckDB failed: {cause}")
