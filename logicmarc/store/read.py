"""A store read back as batches."""

import os
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa

from logicmarc.facts.arrays import Numbers, to_arrow, to_numpy
from logicmarc.facts.batch import POSITION_BITS, RECORDS, Batch, Problem
from logicmarc.facts.tags import TagSelection, codes_of
from logicmarc.store.format import one_of, opened, require_known_format, shed_blocks
from logicmarc.store.layout import SCHEMAS, Kinds, by_field
from logicmarc.wording import Phrase

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_END = 1 << (62 - POSITION_BITS)  # past any r
# Whole records are several times the size of those cut down to a rule set's tags.
_MOST_WHOLE_RECORDS, _MOST_RECORDS, _FEW_TAGS = 20_000, 30_000, 100


def store_ranges(path: Path, batch_size: int, first: int = 0) -> list[tuple[int, int]]:
    """Half-open ranges of `r` that cover the store, each with at most that many records. There is always one."""
    with opened(path, 1) as connection:
        require_known_format(connection, path)
        keys = connection.sql(f"SELECT r FROM store.stored_records WHERE r >= {first}").to_arrow_table()
    starts = np.sort(to_numpy(keys["r"]))[batch_size::batch_size].tolist() if len(keys) else []
    return list(zip([first, *starts], [*starts, _END], strict=True))


def read_store(
    path: Path,
    tags: TagSelection,
    batch_size: int,
    threads: int = 1,
    ranges: list[tuple[int, int]] | None = None,
    only: Numbers | None = None,
    first: int = 0,
) -> Iterator[Batch]:
    """The records keep the store's `r`, which rises but may have gaps. `only` has the rising keys of some."""
    most = _MOST_WHOLE_RECORDS if tags is None or len(tags) > _FEW_TAGS else _MOST_RECORDS
    if only is not None:
        parts = (only[start : start + most].tolist() for start in range(0, len(only), most))
        ranges = [(part[0], part[-1] + 1) for part in parts] or [(0, 0)]
    ranges = ranges or store_ranges(path, min(batch_size, most), first)
    share = path.stat().st_size // len(ranges)
    with opened(path, threads) as connection, ThreadPoolExecutor(1) as pool:
        version = require_known_format(connection, path)
        tables = [StoredRows(connection, version, name) for name in SCHEMAS]
        if only is not None:
            connection.register("incoming", pa.table({"r": to_arrow(only, pa.int64())}).__arrow_c_stream__())
            connection.execute("CREATE TEMP TABLE chosen AS FROM incoming")

        def read(start: int, end: int) -> Batch:
            shed_blocks(connection)
            records = f"r >= {start} AND r < {end}"
            fields = f"f >= {start << POSITION_BITS} AND f < {end << POSITION_BITS}"
            if only is not None:
                records += " AND r IN (FROM chosen)"
                fields += f" AND f >> {POSITION_BITS} IN (FROM chosen)"
            return Batch(
                _table(connection, "records", RECORDS, f"{records} ORDER BY r"),
                tables[0].read(tags, fields),
                tables[1].read(tags, fields),
                stored_problems(connection, records),
                input_bytes=share,
            )

        # With a core to spare, the next batch is read while this one is used.
        pending: deque[Future[Batch]] = deque()
        for start, end in ranges:
            pending.append(pool.submit(read, start, end))
            if len(pending) > (threads > 1):
                yield pending.popleft().result()
        if pending:
            yield pending.popleft().result()


def stored_origins(path: str | os.PathLike[str]) -> Iterator[tuple[str, int]]:
    """The file and ordinal of each record, in order."""
    with opened(Path(path), 1) as connection:
        connection.execute("SELECT file, ordinal FROM store.stored_records ORDER BY r")
        while rows := connection.fetchmany(10_000):
            yield from rows


def stored_problems(connection: "DuckDBPyConnection", condition: str = "true") -> list[Problem]:
    select = f"SELECT * EXCLUDE (place) FROM store.stored_problems WHERE {condition} ORDER BY place"
    return [
        Problem(check, severity, Phrase.written(en, cs=cs), file, ordinal, r, *rest)
        for r, check, severity, en, cs, file, ordinal, *rest in connection.execute(select).fetchall()
    ]


def _table(connection: "DuckDBPyConnection", name: str, schema: pa.Schema, condition: str) -> pa.Table:
    select = f"SELECT {', '.join(schema.names)} FROM store.stored_{name} WHERE {condition}"
    return pa.Table.from_arrays(connection.sql(select).to_arrow_table().columns, schema=schema)


class StoredRows:
    """The fields or the subfields of the attached store, in either version."""

    def __init__(self, connection: "DuckDBPyConnection", version: int, table: str) -> None:
        self._connection, self._table = connection, table
        self._kinds = Kinds(connection, table) if version > 1 else None

    def select(self, tags: TagSelection, codes: frozenset[str] | None) -> str:
        """Some of them, for FROM. None stands for any."""
        if self._kinds is None:
            condition = f"{one_of('tag', tags)} AND {one_of('code', codes)}"
        else:
            condition = self._kinds.condition(
                lambda tag, code, *_: (tags is None or tag in tags) and (codes is None or code in codes)
            )
        return f"store.stored_{self._table} WHERE {condition}"

    def read(self, tags: TagSelection, condition: str) -> pa.Table:
        """As a batch has them."""
        name, kinds = self._table, self._kinds
        if kinds is None:
            condition += f" AND {one_of('tag', tags)}"
            return by_field(_table(self._connection, name, SCHEMAS[name], condition))
        codes = codes_of(tags) if name == "subfields" else {}
        wanted = kinds.condition(
            lambda tag, code, *_: (tags is None or tag in tags) and (tag not in codes or code in codes[tag])
        )
        select = f"SELECT kind, {', '.join(kinds.columns)} FROM store.packed_{name}"
        rows = self._connection.sql(f"{select} WHERE {condition} AND {wanted}").to_arrow_table()
        return kinds.unpacked(by_field(rows))
