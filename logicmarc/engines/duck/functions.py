"""Lets DuckDB call the built-ins that have no SQL of their own."""

import inspect
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import duckdb
import pyarrow as pa
from duckdb.func import FunctionNullHandling, PythonUDFType

from logicmarc.engines.sql.conditions import External, may_lack_value
from logicmarc.engines.workspace import MEMORY_BYTES
from logicmarc.errors import LogicMarcError
from logicmarc.language.builtins import BUILTINS, TEXT, Builtin
from logicmarc.language.core import Apply, Const, Term
from logicmarc.language.refusal import RefusalError

_SHORT_REPLACEMENT = 50


class PythonFunctions:
    """One for each call in the rules. Its constants stay in Python, since one may be a whole table."""

    def __init__(
        self,
        connection: duckdb.DuckDBPyConnection,
        require_running: Callable[[], None],
        memory: int = MEMORY_BYTES,
    ) -> None:
        self.fault: LogicMarcError | MemoryError | None = (
            None  # DuckDB passes on only the text of what a function raises
        )
        self._connection, self._require_running = connection, require_running
        self._memory = memory
        self._registered: dict[Apply, str] = {}
        self._made = 0

    def forget(self) -> None:
        """A function goes with the transaction in which it was made."""
        for name in self._registered.values():
            with suppress(duckdb.Error):
                self._connection.remove_function(name)
        self._registered.clear()

    def rewritten(self, call: Apply) -> Apply:
        arguments = tuple(self.rewritten(t) if isinstance(t, Apply) else t for t in call.arguments)
        builtin = BUILTINS[call.function]
        if builtin.sql and not _may_balloon(call):
            return replace(call, arguments=arguments)
        # Without any argument, a function would not know how many rows there are.
        places = [n for n, term in enumerate(arguments) if not isinstance(term, Const)] or [0]
        if call not in self._registered:
            self._made += 1
            self._registered[call] = f"python_{self._made}"
            self._register(call, places)
        passed: list[Term] = [
            arguments[n] if builtin.parameters[n] else Apply("text", (arguments[n],), call.span)
            for n in places
        ]
        return External(call.function, tuple(passed), call.span, self._registered[call], may_lack_value(call))

    def _register(self, call: Apply, places: list[int]) -> None:
        builtin, may_balloon = BUILTINS[call.function], _may_balloon(call)

        def compute(*columns: pa.ChunkedArray) -> pa.Array:
            arguments: list[Any] = [
                term.value if isinstance(term, Const) else None for term in call.arguments
            ]
            rows = list(zip(*(column.to_pylist() for column in columns), strict=True))
            rows_of = Counter(rows)
            values: dict[tuple[Any, ...], Any] = dict.fromkeys(rows_of)
            room = self._memory // 4  # Python's, Arrow's and DuckDB's copies are held at once
            try:
                for row in values:
                    self._require_running()
                    for place, value in zip(places, row, strict=True):
                        arguments[place] = value
                    if None not in row:
                        if may_balloon and len(arguments[0]) * len(arguments[2]) > 5 * self._memory:
                            raise MemoryError
                        values[row] = found = builtin.python(*arguments)
                        if isinstance(found, str) and (room := room - len(found) * rows_of[row]) < 0:
                            raise MemoryError
            except (RefusalError, LogicMarcError, MemoryError) as error:
                self.fault = error.at(call.span) if isinstance(error, RefusalError) else error
                raise
            return pa.array([values[row] for row in rows], arrow_type(builtin))

        compute.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
            [inspect.Parameter(f"a{n}", inspect.Parameter.POSITIONAL_ONLY) for n in places]
        )
        kinds: list[Any] = ["VARCHAR" if builtin.parameters[n] in (TEXT, None) else "BIGINT" for n in places]
        result = "BOOLEAN" if builtin.result is None else "VARCHAR" if builtin.result is TEXT else "BIGINT"
        result += "[]" * (builtin.values == "many")
        self._connection.create_function(
            self._registered[call],
            compute,
            kinds,
            result,
            type=PythonUDFType.ARROW,
            null_handling=FunctionNullHandling.SPECIAL,
        )


def _may_balloon(call: Apply) -> bool:
    """DuckDB neither counts nor interrupts the making of texts, so a long replacement is left to Python."""
    new = call.arguments[-1]
    is_short = isinstance(new, Const) and len(str(new.value)) <= _SHORT_REPLACEMENT
    return call.function in ("replace", "substitute") and not is_short


def arrow_type(builtin: Builtin) -> pa.DataType:
    kind = pa.bool_() if builtin.result is None else pa.string() if builtin.result is TEXT else pa.int64()
    return pa.list_(kind) if builtin.values == "many" else kind
