"""The tables that one batch's scans read.

Each scan is a table of its own, so that the planner knows its size. Those that take in much of the batch share
one copy of it.
"""

from collections.abc import Callable

import pyarrow as pa

from logicmarc.engines.columns.spans import labels
from logicmarc.engines.sql.access import Scan, names_one_value
from logicmarc.engines.sql.workspace import Relation
from logicmarc.facts.arrays import to_arrow
from logicmarc.facts.batch import POSITION_BITS, Batch
from logicmarc.facts.partition import Partition, Ranges, size_of

_MUCH = 0.4
WIDE_COLUMNS = {
    "records": "r, coalesce(id, concat(file, '#', ordinal)) AS label",
    "fields": f"f >> {POSITION_BITS} AS r, f, tag, occurrence, ind1, ind2, text",
    "subfields": f"f >> {POSITION_BITS} AS r, f, tag, CAST(n AS BIGINT) AS n, code, text",
}


class BatchScans:
    def __init__(self, batch: Batch, store: Callable[[pa.Table, str], Relation]) -> None:
        self._batch, self._store = batch, store
        self._partitions = {"fields": _partition(batch.fields), "subfields": _partition(batch.subfields)}
        self._ranges: dict[Scan, Ranges] = {}
        self._stored: dict[tuple[str, Ranges | None], str] = {}

    def size(self, scan: Scan) -> int:
        return len(self._batch) if scan.table == "records" else size_of(self._ranges_of(scan))

    def table(self, scan: Scan) -> str:
        rows: pa.Table = getattr(self._batch, scan.table)
        is_much = self.size(scan) > len(rows) * _MUCH and not names_one_value(scan)
        ranges = None if is_much else self._ranges_of(scan)
        if (scan.table, ranges) not in self._stored:
            if ranges is not None:
                rows = rows.take(to_arrow(self._partitions[scan.table].rows(ranges), pa.int64()))
            self._stored[scan.table, ranges] = self._store(rows, WIDE_COLUMNS[scan.table]).table
        return self._stored[scan.table, ranges]

    def _ranges_of(self, scan: Scan) -> Ranges:
        if scan not in self._ranges:
            self._ranges[scan] = self._partitions[scan.table].ranges(scan.tags, scan.codes)
        return self._ranges[scan]


def _partition(table: pa.Table) -> Partition:
    tags = labels(table["tag"])
    if "code" not in table.column_names:
        return Partition(tags.pool.values, tags.at)
    codes = labels(table["code"])
    return Partition(tags.pool.values, tags.at, codes.pool.values, codes.at)
