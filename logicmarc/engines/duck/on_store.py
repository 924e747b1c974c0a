"""A workspace that reads a store in place, so that a selective query touches only the rows that it asks for."""

from pathlib import Path

import pyarrow as pa

from logicmarc.analysis.plan import Plan
from logicmarc.engines.base_facts import SQL_TABLES
from logicmarc.engines.duck.workspace import DuckWorkspace
from logicmarc.engines.sql.access import Scan
from logicmarc.engines.workspace import MEMORY_BYTES, Given
from logicmarc.errors import InputError
from logicmarc.store.format import attach, require_known_format
from logicmarc.store.read import StoredRows


class StoreWorkspace(DuckWorkspace):
    def __init__(
        self, plan: Plan, given: Given, threads: int, path: Path, memory: int = MEMORY_BYTES
    ) -> None:
        super().__init__(plan, given, threads, memory)
        try:
            attach(self.connection, path)
            version = require_known_format(self.connection, path)
            self._rows = {
                name: StoredRows(self.connection, version, name) for name in ("fields", "subfields")
            }
        except InputError:
            self.close()
            raise

    def _take_in(self, rows: pa.Table, statement: str) -> None:
        # With a store attached, DuckDB may not look at Python's variables.
        self.connection.register("incoming", rows.__arrow_c_stream__())
        self._run(f"{statement} FROM incoming")

    def record_count(self) -> int:
        return self._run("SELECT count(*) FROM store.stored_records")[0][0]

    def has_rows(self, scan: Scan) -> bool:
        return scan.tags != frozenset()

    def scan(self, scan: Scan) -> str:
        rows = self._rows.get(scan.table)
        source = rows.select(scan.tags, scan.codes) if rows else "store.stored_records"
        return f"(SELECT {SQL_TABLES[scan.table]} FROM {source})"
