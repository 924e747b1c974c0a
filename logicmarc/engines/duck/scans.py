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
        self._whole: dict[tuple[str, Ranges], dict[frozenset[str], str]] = {}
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
        size = self.size(scan)
        wanted = _ALL_COLUMNS if size < FEW_ROWS else _ALL_COLUMNS.intersection(columns)
        stored = self._whole.setdefault((scan.table, self._ranges_of(scan)), {})
        for present, table in stored.items():
            if wanted <= present:
                return table
        if scan.table == "records":
            rows = self._records if "label" in wanted else self._records.select(["r"])
            stored[wanted] = self._stored(scan, rows, WIDE_COLUMNS["records"] if "label" in wanted else "r")
            return stored[wanted]
        partition = self._partitions[scan.table]
        only = records(size) if size >= FEW_ROWS else None
        if only is not None:
            return self._stored(
                scan, partition.rows(partition.places_in(only, self._ranges_of(scan)), wanted), "*"
            )
        if size >= FEW_ROWS and size > len(partition.table) * _MUCH and not names_one_value(scan):
            if scan.table not in self._entire:
                self._entire[scan.table] = self._stored(scan, partition.table, WIDE_COLUMNS[scan.table])
            return self._entire[scan.table]
        stored[wanted] = self._stored(
            scan, partition.rows(partition.places(self._ranges_of(scan)), wanted), "*"
        )
        return stored[wanted]

    def _stored(self, scan: Scan, rows: pa.Table, columns: str) -> str:
        return self._store(rows, columns, scan).table

    def _ranges_of(self, scan: Scan) -> Ranges:
        if scan not in self._ranges:
            self._ranges[scan] = self._partitions[scan.table].ranges(scan) if scan.table != "records" else ()
        return self._ranges[scan]
