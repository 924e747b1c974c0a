"""Built-ins on Spark. Java's patterns, case and white space are not ours, so a term that uses any but the
plainest built-ins becomes a function over Arrow arrays, in which DuckDB computes it as it does on one machine.
"""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

import duckdb
import pyarrow as pa
from pyspark.sql import SparkSession
from pyspark.sql.pandas.functions import arrow_udf

from logicmarc.engines.spark.workers import ready_for_next_task
from logicmarc.engines.sql.conditions import External, value
from logicmarc.language import core
from logicmarc.language.builtins import BUILTINS, TEXT
from logicmarc.language.core import Apply, Const, Literal, Rule, Term

_NATIVE = {"+", "-", "*", "text", "concat", "starts_with", "ends_with", "contains", "#record_of", "#whole"}
_DEEPEST_NATIVE = 8


class _Function(NamedTuple):
    sql: str  # DuckDB's, over the columns a0, a1 and so on
    spark_type: str
    arrow_type: pa.DataType


class Functions:
    """The functions of one session."""

    def __init__(self, session: SparkSession) -> None:
        self._session = session
        self._names: dict[_Function, str] = {}
        self._waiting: dict[str, _Function] = {}

    def rewritten(self, rule: Rule) -> Rule:
        return replace(rule, body=self._body(rule.body))

    def register(self, name: str) -> None:
        """Makes the function known to Spark, if it is one of ours."""
        if function := self._waiting.pop(name, None):

            def compute(*arguments: pa.Array) -> pa.Array:
                return _compute(function, arguments)

            # The stubs ask for a third argument, about which PySpark then warns.
            udf = arrow_udf(compute, function.spark_type)  # type: ignore[call-overload]
            self._session.udf.register(name, udf)

    def _body(self, body: core.Body) -> core.Body:
        return tuple(map(self._literal, body))

    def _literal(self, literal: Literal) -> Literal:
        match literal:
            case core.Compare():
                return replace(literal, left=self._term(literal.left), right=self._term(literal.right))
            case core.Test():
                return replace(literal, condition=self._call(literal.condition))
            case core.Generate():
                return replace(literal, source=self._call(literal.source))
        return core.with_bodies(literal, self._body)

    def _term(self, term: Term) -> Term:
        return self._call(term) if isinstance(term, Apply) else term

    def _call(self, term: Apply) -> Apply:
        if _is_native(term, _DEEPEST_NATIVE):
            return term
        variables = tuple(dict.fromkeys(core.term_variables([term])))
        sql = value(term, {variable.name: f"a{index}" for index, variable in enumerate(variables)})
        function = _Function(sql, *_types(term))
        if function not in self._names:
            self._names[function] = name = f"logicmarc_{len(self._names)}"
            self._waiting[name] = function
        # Without any argument, a function would not know how many rows there are.
        return External(term.function, variables or (Const(0, term.span),), term.span, self._names[function])


def _is_native(term: Term, depth: int) -> bool:
    if not isinstance(term, Apply):
        return True
    return depth > 0 and term.function in _NATIVE and all(_is_native(a, depth - 1) for a in term.arguments)


def _types(term: Apply) -> tuple[str, pa.DataType]:
    builtin = BUILTINS[term.function]
    if builtin.result is None:
        return "boolean", pa.bool_()
    name, kind = ("string", pa.string()) if builtin.result is TEXT else ("bigint", pa.int64())
    return (f"array<{name}>", pa.list_(kind)) if builtin.values == "many" else (name, kind)


@cache
def _connection() -> duckdb.DuckDBPyConnection:
    return duckdb.connect(
        config={"threads": 1, "autoinstall_known_extensions": False, "autoload_known_extensions": False}
    )


def _compute(function: _Function, arguments: tuple[pa.Array, ...]) -> pa.Array:
    rows = pa.table({f"a{index}": argument for index, argument in enumerate(arguments)})
    with _connection().cursor() as cursor:
        cursor.register("arguments", rows.__arrow_c_stream__())
        column = cursor.sql(f"SELECT {function.sql} FROM arguments").to_arrow_table().column(0)
    ready_for_next_task()
    return column.combine_chunks().cast(function.arrow_type)
