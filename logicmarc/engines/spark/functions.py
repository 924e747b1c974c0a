"""Built-ins on Spark. Java's patterns, case and white space are not ours, so a term that uses any but the
plainest built-ins becomes a function over Arrow arrays, in which DuckDB computes it as it does on one machine.
"""

from functools import cache

import duckdb
import pyarrow as pa
from pyspark.sql import SparkSession
from pyspark.sql.pandas.functions import arrow_udf

from logicmarc.engines.duck.functions import PythonFunctions, arrow_type
from logicmarc.engines.spark.workers import ready_for_next_task
from logicmarc.engines.sql.conditions import External, may_lack_value, value
from logicmarc.language import core
from logicmarc.language.builtins import BUILTINS, TEXT, Builtin
from logicmarc.language.builtins.arithmetic import CHECKED, OR_FAIL
from logicmarc.language.core import Apply, Const, Term, Var

_NATIVE = {"+", "-", "*", "text", "concat", "starts_with", "ends_with", "contains", "#record_of", "#whole"}
_RENAMED = {"+" + CHECKED: "try_add", "-" + CHECKED: "try_subtract", "*" + CHECKED: "try_multiply"}
_NATIVE |= {*_RENAMED, OR_FAIL}
_DEEPEST_NATIVE = 8


class Functions:
    """The functions of one session."""

    def __init__(self, session: SparkSession) -> None:
        self._session = session
        self._names: dict[Apply, str] = {}
        self._waiting: dict[str, Apply] = {}

    def register(self, name: str) -> None:
        """Makes the function known to Spark, if it is one of ours."""
        if term := self._waiting.pop(name, None):

            def compute(*arguments: pa.Array) -> pa.Array:
                return _compute(term, arguments)

            # The stubs ask for a third argument, about which PySpark then warns.
            udf = arrow_udf(compute, _spark_type(BUILTINS[term.function]))  # type: ignore[call-overload]
            self._session.udf.register(name, udf)

    def rewritten(self, term: Apply) -> Apply:
        if _is_native(term, _DEEPEST_NATIVE):
            return _renamed(term)
        if term not in self._names:
            self._names[term] = name = f"logicmarc_{len(self._names)}"
            self._waiting[name] = term
        # Without any argument, a function would not know how many rows there are.
        return External(
            term.function,
            _variables(term) or (Const(0, term.span),),
            term.span,
            self._names[term],
            may_lack_value(term),
        )


def _renamed(term: Apply) -> Apply:
    arguments = tuple(_renamed(t) if isinstance(t, Apply) else t for t in term.arguments)
    if term.function in _RENAMED:
        return External(term.function, arguments, term.span, _RENAMED[term.function], True)
    return Apply(term.function, arguments, term.span)


def _variables(term: Apply) -> tuple[Var, ...]:
    return tuple(dict.fromkeys(core.term_variables([term])))


def _is_native(term: Term, depth: int) -> bool:
    if not isinstance(term, Apply):
        return True
    return depth > 0 and term.function in _NATIVE and all(_is_native(a, depth - 1) for a in term.arguments)


def _spark_type(builtin: Builtin) -> str:
    name = "boolean" if builtin.result is None else "string" if builtin.result is TEXT else "bigint"
    return f"array<{name}>" if builtin.values == "many" else name


@cache
def _connection() -> duckdb.DuckDBPyConnection:
    return duckdb.connect(
        config={"threads": 1, "autoinstall_known_extensions": False, "autoload_known_extensions": False}
    )


@cache
def _functions() -> PythonFunctions:
    return PythonFunctions(_connection(), lambda: None)


def _compute(term: Apply, arguments: tuple[pa.Array, ...]) -> pa.Array:
    columns = {variable.name: f"a{index}" for index, variable in enumerate(_variables(term))}
    sql = value(_functions().rewritten(term), columns)
    rows = pa.table({f"a{index}": argument for index, argument in enumerate(arguments)})
    with _connection().cursor() as cursor:
        cursor.register("arguments", rows.__arrow_c_stream__())
        column = cursor.sql(f"SELECT {sql} FROM arguments").to_arrow_table().column(0)
    ready_for_next_task()
    return column.combine_chunks().cast(arrow_type(BUILTINS[term.function]))
