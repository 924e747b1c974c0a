"""The rows of an answer counted, sorted and cut short. DuckDB does the first two, so they need not fit in memory."""

import tempfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import pyarrow as pa

from logicmarc.engines import faults
from logicmarc.errors import LogicMarcError
from logicmarc.language.source import one_of
from logicmarc.results.answers import Cell
from logicmarc.runtime.run import Run
from logicmarc.wording import Phrase

COUNT = "count"  # no variable is spelt so
_ROWS_AT_ONCE = 50_000
_NO_COLUMN = Phrase("the answer has no column `{name}`. {remedy}")
_NO_COLUMNS = Phrase("The query has no named variable.")
_NO_DIRECTION = Phrase("sort by `{name}`, or by `{name}:desc` for the greatest first; not by `{text}`")
_NOTHING_TO_COUNT = Phrase(
    "each answer comes once, so every count would be 1. Name what is to be counted too, "
    "such as the record: R.041$a, not _.041$a"
)
_NO_LIMIT = Phrase("the limit must be 1 or more")

_Row = tuple[Cell, ...]


@dataclass(frozen=True)
class Arrangement:
    count_by: Sequence[str] = ()
    sort: Sequence[str] = ()  # columns, each perhaps with `:desc`
    limit: int | None = None

    def __bool__(self) -> bool:
        return bool(self.count_by or self.sort or self.limit is not None)

    def schema(self, given: pa.Schema) -> pa.Schema:
        """That of the arranged rows. Raises where the arrangement does not fit the answer."""
        if self.limit is not None and self.limit < 1:
            raise LogicMarcError(_NO_LIMIT)
        if self.count_by:
            kept = [given.field(_index(name, given)) for name in dict.fromkeys(self.count_by)]
            if len(kept) == len(given):
                raise LogicMarcError(_NOTHING_TO_COUNT)
            given = pa.schema([*kept, (COUNT, pa.int64())])
        self._order(given, "en")
        return given

    def rows(self, rows: Iterable[_Row], given: pa.Schema, run: Run) -> Iterator[_Row]:
        return (
            self._in_sql(iter(rows), given, run) if self.count_by or self.sort else islice(rows, self.limit)
        )

    def _order(self, schema: pa.Schema, language: str) -> list[str]:
        keys = []
        for text in [*self.sort, *([f"{COUNT}:desc", *self.count_by] if self.count_by else [])]:
            name, _, direction = text.partition(":")
            if direction not in ("", "asc", "desc"):
                raise LogicMarcError(_NO_DIRECTION.fill(name=name, text=text))
            index = _index(name, schema)
            collation = f' COLLATE "{language}"' if schema.types[index] == pa.string() else ""
            keys.append(f"c{index}{collation} {direction} NULLS LAST")
        return keys

    def _in_sql(self, rows: Iterator[_Row], given: pa.Schema, run: Run) -> Iterator[_Row]:
        import duckdb

        names = [f"c{index}" for index in range(len(given))]
        schema = pa.schema([*zip(names, given.types, strict=True), ("n", pa.int64())])
        source = "answers"
        if self.count_by:
            kept = [_index(name, given) for name in dict.fromkeys(self.count_by)]
            groups = ", ".join(f"c{old} AS c{new}" for new, old in enumerate(kept))
            source = f"(SELECT {groups}, count(*) AS c{len(kept)}, min(n) AS n FROM answers GROUP BY ALL)"
        with tempfile.TemporaryDirectory(prefix="logicmarc-") as spill:
            config = {"threads": run.threads, "memory_limit": f"{run.memory}B", "temp_directory": spill}
            config |= {"autoinstall_known_extensions": False, "autoload_known_extensions": False}
            try:
                with duckdb.connect(config=config) as connection:  # type: ignore[arg-type]
                    connection.execute("SET enable_progress_bar = false")
                    connection.register("incoming", schema.empty_table().__arrow_c_stream__())
                    connection.execute("CREATE TABLE answers AS FROM incoming")
                    count = 0
                    while chunk := list(islice(rows, _ROWS_AT_ONCE)):
                        numbers, count = range(count, count + len(chunk)), count + len(chunk)
                        table = pa.table([*zip(*chunk, strict=True), numbers], schema=schema)
                        connection.register("incoming", table.__arrow_c_stream__())
                        connection.execute("INSERT INTO answers FROM incoming")
                    collations = connection.execute("PRAGMA collations").fetchall()
                    order = self._order(self.schema(given), run.lang if (run.lang,) in collations else "en")
                    limit = f"LIMIT {min(self.limit, count)}" if self.limit else ""
                    connection.execute(
                        f"SELECT * EXCLUDE (n) FROM {source} ORDER BY {', '.join(order)}, n {limit}"
                    )
                    while chunk := connection.fetchmany(_ROWS_AT_ONCE):
                        yield from chunk
            except duckdb.Error as error:
                raise faults.database_failed("DuckDB", str(error).partition("\n")[0], None) from None


def _index(name: str, schema: pa.Schema) -> int:
    if name not in schema.names:
        remedy = one_of(name, schema.names) if schema.names else _NO_COLUMNS
        raise LogicMarcError(_NO_COLUMN.fill(name=name, remedy=remedy))
    return int(schema.names.index(name))
