"""Names for a batch's tables that come out the same in the next batch, so that its SQL is parsed only once."""

from collections import Counter
from collections.abc import Hashable
from typing import Any

from duckdb import DuckDBPyConnection

_MOST_KEPT = 3_000


class Statements:
    def __init__(self, connection: DuckDBPyConnection) -> None:
        self._connection = connection
        self._numbers: dict[Hashable, int] = {}
        self._parsed: dict[str, Any] = {}
        self._uses: Counter[int] = Counter()

    def table_name(self, content: Hashable) -> str:
        """New in this batch. `content` says what the table will hold."""
        number = self._numbers.setdefault(content, len(self._numbers))
        self._uses[number] += 1
        return f"b{number}_{self._uses[number]}"

    def parsed(self, sql: str) -> Any:
        if sql not in self._parsed:
            if len(self._parsed) == _MOST_KEPT:
                return sql
            (self._parsed[sql],) = self._connection.extract_statements(sql)
        return self._parsed[sql]

    def end_batch(self) -> None:
        self._uses.clear()
        if len(self._numbers) >= _MOST_KEPT:
            self._numbers.clear()
            self._parsed.clear()
