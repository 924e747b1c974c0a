"""A workspace that reads a store in place, so that a selective query touches only the rows that it asks for."""

from collections.abc import Collection
from pathlib import Path

from logicmarc.analysis.plan import Plan
from logicmarc.engines.duck.scans import RECORD_COLUMNS
from logicmarc.engines.duck.workspace import DuckWorkspace
from logicmarc.engines.sql.access import Scan
from logicmarc.engines.workspace import Given
from logicmarc.errors import InputError
from logicmarc.facts.batch import POSITION_BITS
from logicmarc.language.core import Rule
from logicmarc.store.format import attach, one_of, require_known_format

_COLUMNS = {
    "records": RECORD_COLUMNS,
    "fields": f"f >> {POSITION_BITS} AS r, f, tag, occurrence, ind1, ind2, text",
    "subfields": f"f >> {POSITION_BITS} AS r, f, tag, CAST(n AS BIGINT) AS n, code, text",
}


class StoreWorkspace(DuckWorkspace):
    def __init__(self, plan: Plan, given: Given, threads: int, path: Path) -> None:
        super().__init__(plan, given, threads)
        try:
            attach(self.connection, path)
            require_known_format(self.connection, path)
        except InputError:
            self.close()
            raise

    def record_count(self) -> int:
        return self._run("SELECT count(*) FROM store.stored_records")[0][0]

    def has_rows(self, scan: Scan) -> bool:
        return scan.tags != frozenset()

    def scan(self, scan: Scan, columns: Collection[str], rule: Rule) -> str:
        condition = f"{one_of('tag', scan.tags)} AND {one_of('code', scan.codes)}"
        return f"(SELECT {_COLUMNS[scan.table]} FROM store.stored_{scan.table} WHERE {condition})"
