"""The tables that one batch's scans read.

Each scan is a table of its own, so that the planner knows its size. A large one is copied only as far as it is
needed: the columns that the rule reads, and the records in which the rule's rarest condition holds. Those that
take in much of the batch share one copy of it.
"""

from collections.abc import Callable, Collection

import pyarrow as pa

from logicmarc.engines.duck.partition import Partition, Ranges, size_of
from logicmarc.engines.sql.access import Scan, names_one_value
from logicmarc.engines.sql.workspace import Relation
from logicmarc.facts.arrays import Numbers, to_numpy
from logicmarc.facts.batch import POSITION_BITS, Batch

# Copying this many rows costs about as much as one more statement.
FEW_ROWS = 5_000
_ALL_COLUMNS = frozenset(["tag", "occurrence", "ind1", "ind2", "n", "code", "text", "label"])
_MUCH = 0.4
WIDE_COLUMNS = {
    "records": "r, coalesce(id, concat(file, '#', ordinal)) AS label",
    "fields": f"f >> {POSITION_BITS} AS r, f, tag, occurrence, ind1, ind2, text",
    "subfields": f"f >> {POSITION_BITS} AS r, f, tag, CAST(n AS BIGINT) AS n, code, text",
}


class BatchScans:
    def __init__(self, batch: Batch, store: Callable[[pa.Table, str, Scan], Relation]) -> None:
        self._records, self._store = batch.records, store
        self._partitions = {"fields": Partition(batch.fields), "subfields": Partition(batch.subfields)}
        self._ranges: dict[Scan, Ranges] = {}
        self._by_columns: dict[tuple[str, Ranges], dict[frozenset[str], str]] = {}
        self._entire: dict[str, str] = {}

    def size(self, scan: Scan) -> int:
        return len(self._records) if scan.table == "records" else size_of(self._ranges_of(scan))

    def records_of(self, scan: Scan) -> Numbers:
        """The record of each of the scan's rows."""
        if scan.table == "records":
            return to_numpy(self._records["r"])
        partition = self._partitions[scan.table]
        return partition.records_at(partition.places(self._ranges_of(scan)))

    def table(self, scan: Scan, columns: Collection[str], records: Callable[[int], Numbers | None]) -> str:
        """`records` gives the only records that matter, if it knows of far fewer than that many rows."""
        size, ranges = self.size(scan), self._ranges_of(scan)
        is_large = size >= FEW_ROWS
        wanted = _ALL_COLUMNS.intersection(columns) if is_large else _ALL_COLUMNS
        stored = self._by_columns.setdefault((scan.table, ranges), {})
        for present, table in stored.items():
            if wanted <= present:
                return table
        if scan.table == "records":
            rows = self._records if "label" in wanted else self._records.select(["r"])
            stored[wanted] = self._store(
                rows, WIDE_COLUMNS["records"] if "label" in wanted else "r", scan
            ).table
            return stored[wanted]
        partition = self._partitions[scan.table]
        if is_large and (only := records(size)) is not None:
            return self._store(partition.rows(partition.places_in(only, ranges), wanted), "*", scan).table
        if is_large and size > len(partition.table) * _MUCH and not names_one_value(scan):
            if scan.table not in self._entire:
                self._entire[scan.table] = self._store(partition.table, WIDE_COLUMNS[scan.table], scan).table
            return self._entire[scan.table]
        stored[wanted] = self._store(partition.rows(partition.places(ranges), wanted), "*", scan).table
        return stored[wanted]

    def _ranges_of(self, scan: Scan) -> Ranges:
        if scan not in self._ranges:
            self._ranges[scan] = self._partitions[scan.table].ranges(scan) if scan.table != "records" else ()
        return self._ranges[scan]
