"""Asking questions of records."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Unpack

import pyarrow as pa

from logicmarc.results.answers import Cell
from logicmarc.results.finding import Finding
from logicmarc.runtime.arranging import Arrangement
from logicmarc.runtime.executors import read
from logicmarc.runtime.querying import Querying, with_whole_fields
from logicmarc.runtime.rules import RulesLike, compile_rules
from logicmarc.runtime.run import Options, Run, Sources


@dataclass
class Answers:
    """Iterates over dicts with a key for each named variable. A record is its 001, and a field is like `246[2]`."""

    columns: tuple[str, ...]
    rows: list[tuple[Cell, ...]]
    problems: list[Finding]  # what was wrong with the input
    _schema: pa.Schema

    def __iter__(self) -> Iterator[dict[str, Cell]]:
        return (dict(zip(self.columns, row, strict=True)) for row in self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def to_arrow(self) -> pa.Table:
        return pa.table(
            [[row[index] for row in self.rows] for index in range(len(self.columns))], schema=self._schema
        )


def query(
    body: str,
    sources: Sources = (),
    rules: RulesLike = None,
    *,
    whole_fields: bool = False,
    count_by: str | Sequence[str] = (),
    sort: str | Sequence[str] = (),
    limit: int | None = None,
    **options: Unpack[Options],
) -> Answers:
    """Answers the body of a rule, such as `T = R.245$a, not R.100`. `sort` takes columns such as `T` or `N:desc`."""
    compiled = compile_rules(rules, body)
    compiled = with_whole_fields(compiled, rules, body) if whole_fields else compiled
    count_by, sort = ([names] if isinstance(names, str) else names for names in (count_by, sort))
    querying = Querying(compiled, Run(**options), Arrangement(count_by, sort, limit))
    rows = list(querying.rows(sources))
    return Answers(querying.columns, rows, querying.problems, querying.schema)


def pydatalog_logic(sources: Sources = (), rules: RulesLike = None, *, encoding: str | None = None) -> Any:
    """A pyDatalog `Logic` with all facts of the records and the rules. `Logic(logic)` makes it the current one."""
    from logicmarc.engines.pydatalog.handover import logic_of

    compiled = compile_rules(rules)
    return logic_of(compiled.plan, compiled.given, read(Run(encoding=encoding), sources, None))
