"""A workspace in a private DuckDB database, which spills to a temporary folder."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

import duckdb
import pyarrow as pa

from logicmarc.analysis.plan import Plan
from logicmarc.analysis.strata import Stratum
from logicmarc.engines import faults
from logicmarc.engines.duck.functions import PythonFunctions
from logicmarc.engines.duck.scans import BatchScans
from logicmarc.engines.log import Log
from logicmarc.engines.sql.access import Scan
from logicmarc.engines.sql.workspace import EMPTY, SqlOverflowError, SqlWorkspace, Table
from logicmarc.engines.workspace import MEMORY_BYTES, ROWS_A_PIECE, Given, schema_of, tuples_of
from logicmarc.errors import LogicMarcError
from logicmarc.facts.batch import Batch
from logicmarc.language.builtins.arithmetic import RANGE_ERROR
from logicmarc.language.core import Apply, Value
from logicmarc.language.source import Span

# The first two would undo the barriers in our SQL; the others cost more planning than they save on one batch.
_DISABLED_OPTIMIZERS = "cte_filter_pusher,cte_inlining,common_subplan,compressed_materialization,regex_range"


class DuckWorkspace(SqlWorkspace):
    def __init__(
        self, plan: Plan, given: Given, threads: int, memory: int = MEMORY_BYTES, log: Log | None = None
    ) -> None:
        super().__init__(plan, given, memory, log)
        self._spill = tempfile.TemporaryDirectory(prefix="logicmarc-")
        self.connection = duckdb.connect(
            config={
                "threads": threads,
                "memory_limit": f"{memory}B",
                "temp_directory": self._spill.name,
                "preserve_insertion_order": False,
                # Or the allocator would keep, for each thread, the most that any batch has needed.
                "allocator_flush_threshold": "16MB",
                "allocator_bulk_deallocation_flush_threshold": "16MB",
                # A checkpoint would compress the tables that grow batch by batch, again and again.
                "checkpoint_threshold": "1TB",
                "enable_optimistic_write": False,
                "autoinstall_known_extensions": False,
                "autoload_known_extensions": False,
            }
        )
        self._functions = PythonFunctions(self.connection, self._require_running, memory)
        self._tables = 0
        self._stopped = False
        self._skips_rows = True
        self._run(f"SET disabled_optimizers = '{_DISABLED_OPTIMIZERS}'; SET enable_progress_bar = false")
        self._scans: BatchScans | None = None
        self._lasting: dict[str, Table] | None = None  # the relations from before the open transaction

    def load(self, batch: Batch) -> None:
        self.unload()
        if self._skips_rows:
            # Worth its cost only where it lets a scan skip much of a large table.
            self._run(f"SET disabled_optimizers = '{_DISABLED_OPTIMIZERS},join_filter_pushdown'")
            self._skips_rows = False
        self._scans = BatchScans(batch, self.store)

    def unload(self) -> None:
        if self._lasting is not None:
            self._run("ROLLBACK")
            self._functions.forget()
            self.relations, self._lasting = self._lasting, None
        self._scans = None

    def run_stratum(self, stratum: Stratum) -> None:
        # A batch's tables are made in one transaction, which is cheaper than committing and dropping each.
        if self._scans and self._lasting is None and not self.is_static(stratum):
            self._lasting = dict(self.relations)
            self._run("BEGIN")
        super().run_stratum(stratum)

    def abandon(self, stratum: Stratum) -> None:
        if self._scans and self._lasting is not None:  # the failure has ended the transaction
            self.load(self._scans.batch)
        else:
            super().abandon(stratum)

    def has_rows(self, scan: Scan) -> bool:
        return bool(self._scans and self._scans.size(scan))

    def scan(self, scan: Scan) -> str:
        assert self._scans
        return self._scans.table(scan)

    def callable(self, call: Apply) -> Apply:
        return self._functions.rewritten(call)

    def static_rows(self, predicate: str) -> list[tuple[Value, ...]]:
        return [row for piece in self.rows(predicate) for row in tuples_of(piece, self.plan.types[predicate])]

    def create(self, select: str, span: Span | None = None) -> Table:
        name = self._new_name()
        return Table(name, self._run(f"CREATE TEMP TABLE {name} AS {select}", span)[0][0])

    def add(self, predicate: str, rows: pa.Table) -> None:
        known = self.relations.get(predicate, EMPTY)
        if known.size:
            self._take_in(rows, f"INSERT INTO {known.name} SELECT *")
            self.relations[predicate] = Table(known.name, known.size + rows.num_rows)
        else:
            self.put(predicate, rows)

    def store(self, rows: pa.Table, columns: str = "*") -> Table:
        table = self._new_name()
        self._take_in(rows, f"CREATE TEMP TABLE {table} AS SELECT {columns}")
        return Table(table, rows.num_rows)

    def _take_in(self, rows: pa.Table, statement: str) -> None:
        # As a plain stream, since a table would make DuckDB import pyarrow.dataset, which is slow.
        # DuckDB finds this variable by its name, at half the cost of registering it.
        incoming = rows.__arrow_c_stream__()  # noqa: F841
        with self._translated(None):
            self.connection.execute(f"{statement} FROM incoming")

    def _new_name(self) -> str:
        self._tables += 1
        return f"t{self._tables}"

    def append(self, table: Table, more: Table) -> Table:
        self._run(f"INSERT INTO {table.name} SELECT * FROM {more.name}")
        return Table(table.name, table.size + more.size)

    def discard(self, table: Table) -> None:
        self._run(f"DROP TABLE {table.name}")

    def rows(self, predicate: str, order: Sequence[int] = ()) -> Iterator[pa.Table]:
        table, schema = self.relations[predicate], schema_of(self.plan.types[predicate])
        if not table.size:
            return
        ordering = f" ORDER BY {', '.join(f'c{index}' for index in order)}" if order else ""
        select = f"SELECT * FROM {table.name}{ordering}"
        with self._translated(None), self.connection.sql(select).to_arrow_reader(ROWS_A_PIECE) as reader:
            for piece in reader:
                yield pa.Table.from_arrays(piece.columns, schema=schema)

    def interrupt(self) -> None:
        self._stopped = True
        with suppress(duckdb.Error):
            self.connection.interrupt()

    def close(self) -> None:
        self.connection.close()
        self._spill.cleanup()
        self._scans = None

    def _run(self, statement: str, span: Span | None = None) -> list[tuple[int, ...]]:
        with self._translated(span):
            return self.connection.execute(statement).fetchall()

    def _require_running(self) -> None:
        if self._stopped:
            raise faults.interrupted()

    @contextmanager
    def _translated(self, span: Span | None) -> Iterator[None]:
        self._require_running()
        try:
            yield
        except duckdb.Error as error:
            raise self._explained(self._functions.fault or error, span) from error

    def _explained(self, error: Exception, span: Span | None) -> Exception:
        cause = str(error).partition("\n")[0]
        if isinstance(error, LogicMarcError):
            return error
        if isinstance(error, duckdb.InterruptException):
            return faults.interrupted()
        if span and RANGE_ERROR in cause:
            return faults.long_range(span)
        if span and isinstance(error, duckdb.OutOfRangeException | duckdb.ConversionException):
            return SqlOverflowError()
        if self.log.under_way and isinstance(error, duckdb.OutOfMemoryException | MemoryError):
            return faults.out_of_memory(self.plan, self.log.under_way[-1], self.memory)
        return faults.database_failed("DuckDB", cause, span)
