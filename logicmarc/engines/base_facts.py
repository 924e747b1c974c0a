"""Where the facts of records lie in a batch. Every engine reads them by this one table."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from logicmarc.engines.workspace import schema_of
from logicmarc.facts.arrays import column_of, kernels, scalar, to_arrow, to_numpy
from logicmarc.facts.batch import POSITION_BITS, POSITION_MASK, Batch
from logicmarc.language.builtins import FIELD_LABEL, RECORD_FACTS, RECORD_LABEL

_FEW_LABELS = 2_000  # cost less in Python than loading Arrow's kernels


class Source(NamedTuple):
    """Each row of one of the batch's tables gives a fact."""

    table: str
    columns: tuple[str | int, ...]  # for each argument, a column or a constant
    optional: bool = False  # a row whose last column is null gives none


SOURCES = {
    "record": [Source("records", ("r",))],
    "field": [Source("fields", ("r", "f", "tag"))],
    "position": [Source("fields", ("f", "position"))],
    "control": [Source("fields", ("f", "text"), True)],
    "indicator": [Source("fields", ("f", 1, "ind1"), True), Source("fields", ("f", 2, "ind2"), True)],
    "subfield": [Source("subfields", ("f", "n", "code", "text"))],
    RECORD_LABEL: [Source("records", ("r", "label"))],
    FIELD_LABEL: [Source("fields", ("f", "field_label"))],
}
# SQL reads each table with these columns, and computes the others, from the row `@`, where it needs them.
SQL_TABLES = {
    "records": "r, coalesce(id, concat(file, '#', ordinal)) AS label",
    "fields": f"f >> {POSITION_BITS} AS r, f, tag, occurrence, ind1, ind2, text",
    "subfields": f"f >> {POSITION_BITS} AS r, f, tag, CAST(n AS BIGINT) AS n, code, text",
}
SQL_COLUMNS = {"position": f"(@.f & {POSITION_MASK})", "field_label": "concat(@.tag, '[', @.occurrence, ']')"}


def arrow_column(table: pa.Table, name: str | int) -> pa.Array | pa.ChunkedArray:
    if isinstance(name, int):
        return to_arrow(np.full(len(table), name), pa.int64())
    if name in table.column_names:
        return table[name]
    if name in ("r", "position"):
        fs = to_numpy(table["f"])
        return to_arrow(fs >> POSITION_BITS if name == "r" else fs & POSITION_MASK, pa.int64())
    if name == "label":
        rows = zip(*(table[part].to_pylist() for part in ("id", "file", "ordinal")), strict=True)
        return column_of(
            [f"{file}#{ordinal}" if id is None else id for id, file, ordinal in rows], pa.string()
        )
    tags, occurrences = table["tag"], table["occurrence"]
    if len(table) <= _FEW_LABELS:
        return column_of(list(map("{}[{}]".format, tags.to_pylist(), occurrences.to_pylist())), pa.string())
    parts = tags, scalar("["), occurrences.cast(pa.string()), scalar("]")
    return kernels().binary_join_element_wise(*parts, scalar(""))


def base_facts(batch: Batch, predicate: str) -> pa.Table:
    """In the shape of a derived predicate's rows."""
    schema, parts = schema_of(RECORD_FACTS[predicate]), []
    for source in SOURCES[predicate]:
        columns = [arrow_column(getattr(batch, source.table), name) for name in source.columns]
        rows = pa.Table.from_arrays(columns, schema.names).cast(schema)
        parts.append(rows.drop_null() if source.optional else rows)
    return pa.concat_tables(parts)
