"""A workspace in a private DuckDB database, which spills to a temporary folder."""

import tempfile
from collections.abc import Collection, Hashable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

import duckdb
import pyarrow as pa

from logicmarc.analysis.locality import Stage
from logicmarc.analysis.plan import Plan
from logicmarc.analysis.strata import Stratum
from logicmarc.engines import faults
from logicmarc.engines.duck.scans import BatchScans
from logicmarc.engines.duck.statements import Statements
from logicmarc.engines.sql.access import Scan, scan_of
from logicmarc.engines.sql.functions import RANGE_ERROR
from logicmarc.engines.sql.workspace import Relation, SqlWorkspace
from logicmarc.engines.workspace import ROWS_A_PIECE, Given, schema_of
from logicmarc.errors import LogicMarcError
from logicmarc.facts.arrays import Numbers, to_numpy
from logicmarc.facts.batch import POSITION_BITS, Batch
from logicmarc.language.builtins import FIELD, RECORD, RECORD_FACTS
from logicmarc.language.core import Atom, Rule
from logicmarc.language.source import Span

MEMORY_LIMIT = "1GB"
_RARE = 5  # a fact that is this many times rarer than a scan is used to narrow it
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
                # Or the allocator would keep, for each thread, the most that any batch has needed.
                "allocator_flush_threshold": "16MB",
                "allocator_bulk_deallocation_flush_threshold": "16MB",
                "autoinstall_known_extensions": False,
                "autoload_known_extensions": False,
            }
        )
        self._tables, self._statements = 0, Statements(self.connection)
        self._stopped = False
        self._skips_rows = True
        self._run(f"SET disabled_optimizers = '{_DISABLED_OPTIMIZERS}'; SET enable_progress_bar = false")
        self._scans: BatchScans | None = None
        self._records_in: dict[str, Numbers] = {}
        self._lasting: dict[str, Relation] | None = None  # the relations from before the open transaction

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
            self._statements.end_batch()
            self.relations, self._lasting = self._lasting, None
        self._scans, self._records_in = None, {}

    def run_stratum(self, stratum: Stratum) -> None:
        # A batch's tables are made in one transaction, which is cheaper than committing and dropping each.
        if self._scans and self._lasting is None and not self.is_static(stratum):
            self._lasting = dict(self.relations)
            self._run("BEGIN")
        super().run_stratum(stratum)

    def has_rows(self, scan: Scan) -> bool:
        return bool(self._scans and self._scans.size(scan))

    def scan(self, scan: Scan, columns: Collection[str], rule: Rule) -> str:
        assert self._scans
        return self._scans.table(scan, columns, partial(self._only_records, rule))

    def _only_records(self, rule: Rule, rows: int) -> Numbers | None:
        """A local rule can hold only in the records that have its rarest fact."""
        scans = self._scans
        if not scans or self.plan.stages[rule.head.predicate] is not Stage.LOCAL:
            return None

        def size(atom: Atom) -> int:
            is_fact = atom.predicate in RECORD_FACTS
            return scans.size(scan_of(atom)) if is_fact else self.relations[atom.predicate].size

        atoms = (literal for literal in rule.body if isinstance(literal, Atom))
        local = [atom for atom in atoms if self.plan.stages.get(atom.predicate) is Stage.LOCAL]
        rarest = min(local, key=size, default=None)
        if rarest is None or size(rarest) * _RARE > rows:
            return None
        return (
            scans.records_of(scan_of(rarest))
            if rarest.predicate in RECORD_FACTS
            else self._records_of(rarest)
        )

    def _records_of(self, atom: Atom) -> Numbers:
        relation, types = self.relations[atom.predicate], self.plan.types[atom.predicate]
        places = [
            f"c{i}" if kind is RECORD else f"c{i} >> {POSITION_BITS}"
            for i, kind in enumerate(types)
            if kind in (RECORD, FIELD)
        ]
        key = f"{relation.table} {relation.size}"  # a recursive relation grows
        if key not in self._records_in:
            with self._translated(None):
                found = self.connection.sql(f"SELECT {places[0]} AS r FROM {relation.table}").to_arrow_table()
            self._records_in[key] = to_numpy(found["r"])
        return self._records_in[key]

    def create(self, select: str, span: Span | None = None) -> Relation:
        with self._translated(span):
            table, statement = self._creation(select, select)
            return Relation(table, self.connection.execute(statement).fetchall()[0][0])

    def store(self, rows: pa.Table, columns: str = "*", content: Hashable = None) -> Relation:
        # As a plain stream, since a table would make DuckDB import pyarrow.dataset, which is slow.
        # DuckDB finds this variable by its name, at half the cost of registering it.
        incoming = rows.__arrow_c_stream__()  # noqa: F841
        with self._translated(None):
            table, statement = self._creation(f"SELECT {columns} FROM incoming", content)
            self.connection.execute(statement)
        return Relation(table, rows.num_rows)

    def _creation(self, select: str, content: Hashable) -> tuple[str, Any]:
        """A new table's name, and the statement that makes it."""
        self._tables += 1
        in_batch = self._lasting is not None
        table = self._statements.table_name(content) if in_batch else f"t{self._tables}"
        statement = f"CREATE TEMP TABLE {table} AS {select}"
        return table, self._statements.parsed(statement) if in_batch else statement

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
