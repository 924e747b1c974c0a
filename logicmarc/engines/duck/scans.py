"""The tables that one batch's scans read.

Each scan is a table of its own, so that the planner knows its size. Those that take in much of the batch share
one copy of it.
"""

from collections.abc import Callable
from typing import Any

import pyarrow as pa

from logicmarc.engines.base_facts import SQL_TABLES
from logicmarc.engines.sql.access import Scan, names_one_value
from logicmarc.engines.sql.workspace import Table
from logicmarc.facts.arrays import to_arrow, to_numpy
from logicmarc.facts.batch import Batch
from logicmarc.facts.partition import Partition, Ranges, size_of

_MUCH = 0.4


class BatchScans:
    def __init__(self, batch: Batch, store: Callable[[pa.Table, str], Table]) -> None:
        self.batch, self._store = batch, store
        self._partitions = {"fields": _partition(batch.fields), "subfields": _partition(batch.subfields)}
        self._ranges: dict[Scan, Ranges] = {}
        self._stored: dict[tuple[str, Ranges | None], str] = {}

    def size(self, scan: Scan) -> int:
        return len(self.batch) if scan.table == "records" else size_of(self._ranges_of(scan))

    def table(self, scan: Scan) -> str:
        rows: pa.Table = getattr(self.batch, scan.table)
        is_much = self.size(scan) > len(rows) * _MUCH and not names_one_value(scan)
        ranges = None if is_much else self._ranges_of(scan)
        if (scan.table, ranges) not in self._stored:
            if ranges is not None:
                rows = rows.take(to_arrow(self._partitions[scan.table].rows(ranges), pa.int64()))
            self._stored[scan.table, ranges] = self._store(rows, SQL_TABLES[scan.table]).name
        return self._stored[scan.table, ranges]

    def _ranges_of(self, scan: Scan) -> Ranges:
        if scan not in self._ranges:
            self._ranges[scan] = self._partitions[scan.table].ranges(scan.tags, scan.codes)
        return self._ranges[scan]


def _partition(table: pa.Table) -> Partition:
    parts: list[Any] = []
    for name in ("tag", "code") if "code" in table.column_names else ("tag",):
        encoded = table[name].combine_chunks().dictionary_encode()
        parts += encoded.dictionary.to_pylist(), to_numpy(pa.chunked_array([encoded.indices]))
    return Partition(*parts)
