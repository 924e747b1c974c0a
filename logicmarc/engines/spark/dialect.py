"""DuckDB's SQL, as the rule compiler writes it, turned into Spark's."""

import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import sqlglot
from sqlglot import exp

_PLAIN_TEXT = re.compile(r"[A-Za-z0-9 ]*")
# Spark copies a named subquery to wherever it is used, so a chain of them would double at each link.
_HEAVIEST_COPY = 16
_PARSER_FRAMES = 50_000


def to_spark(select: str, register: Callable[[str], None], store: Callable[[str], str]) -> str:
    """`register` gets the name of each unknown function; `store` makes a table of a query and gives its name."""
    with _deep_recursion():
        tree = sqlglot.parse_one(select, read="duckdb")
        for node in reversed(list(tree.walk())):
            if (changed := _portable(node)) is not None:
                node.replace(changed)
        for call in tree.find_all(exp.Anonymous):
            register(call.name)
        _write_out_names(tree, store)
        return _written(tree)


def _portable(node: exp.Expr) -> exp.Expr | None:
    if isinstance(node, exp.Literal) and node.is_string and not _PLAIN_TEXT.fullmatch(node.name):
        # As bytes, since Spark reads backslashes and ${...} in a string, and how depends on its settings.
        return exp.cast(exp.Unhex(this=exp.Literal.string(node.name.encode().hex())), "text")
    if isinstance(node, exp.Concat):
        return exp.Concat(expressions=[exp.cast(part, "text") for part in node.expressions])
    if isinstance(node, exp.Sum):
        # Only the total must fit in 64 bits, whatever the order of adding.
        return exp.Sum(this=exp.cast(node.this, "decimal(38, 0)"))
    return None


def _write_out_names(tree: exp.Expr, store: Callable[[str], str]) -> None:
    """Puts each named subquery in the place of its name, or a table of its rows where it has grown too heavy."""
    named: dict[str, exp.Expr] = {}

    def expand(query: exp.Expr) -> None:
        for table in [table for table in query.find_all(exp.Table) if table.name in named]:
            alias = exp.TableAlias(this=exp.to_identifier(table.alias_or_name))
            table.replace(exp.Subquery(this=named[table.name].copy(), alias=alias))

    for clause in list(tree.find_all(exp.With)):
        for definition in clause.pop().expressions:
            query = definition.this
            expand(query)
            if sum(1 for _ in query.find_all(exp.Select)) > _HEAVIEST_COPY:
                query = exp.select("*").from_(store(_written(query)))
            named[definition.alias] = query
    expand(tree)


def _written(tree: exp.Expr) -> str:
    return tree.sql("spark", unsupported_level=sqlglot.ErrorLevel.RAISE)


@contextmanager
def _deep_recursion() -> Iterator[None]:
    """SQLGlot takes some twenty frames for each bracket."""
    before = sys.getrecursionlimit()
    sys.setrecursionlimit(max(before, _PARSER_FRAMES))
    try:
        yield
    finally:
        sys.setrecursionlimit(before)
