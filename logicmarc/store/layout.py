"""From the rows of a batch to those of a store, and back. NumPy does that at a fraction of the cost of SQL.

A store keeps one number, the *kind*, for a field's tag and indicators or a subfield's tag and code, since DuckDB
writes and reads a column of short texts as slowly as several of numbers. Rows lie batch by batch, and by kind within
a batch, so that its zone maps skip both other records and other tags.
"""

from collections.abc import Callable, Collection
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pyarrow as pa

from logicmarc.facts.arrays import Numbers, column_of, table_from, to_arrow, to_numpy
from logicmarc.facts.batch import FIELDS, SUBFIELDS

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

SCHEMAS = {"fields": FIELDS, "subfields": SUBFIELDS}
_PARTS = {"fields": ("tag", "ind1", "ind2"), "subfields": ("tag", "code")}
_ROWS_A_PIECE = 122_880  # a row group of DuckDB, whose threads each take a piece

Kind = tuple[str | None, ...]


class Packed(NamedTuple):
    rows: pa.Table
    new_kinds: pa.Table
    chosen: pa.Table  # the rows with some tags, as they were in the batch


class Kinds:
    """Those of the attached store's `fields` or `subfields`. They are numbered from 0, and none is ever removed."""

    def __init__(self, connection: "DuckDBPyConnection", table: str) -> None:
        self._schema, self._parts = SCHEMAS[table], _PARTS[table]
        self.columns = [name for name in self._schema.names if name not in self._parts]
        select = f"SELECT {', '.join(self._parts)} FROM store.kinds_of_{table} ORDER BY kind"
        self._numbers: dict[Kind, int] = {
            kind: n for n, kind in enumerate(connection.execute(select).fetchall())
        }

    def condition(self, is_wanted: Callable[..., bool]) -> str:
        """For WHERE. The function gets a tag and its indicators, or a tag and a code."""
        wanted = [str(number) for kind, number in self._numbers.items() if is_wanted(*kind)]
        if len(wanted) in (0, len(self._numbers)):
            return "true" if wanted else "false"
        return f"kind IN ({', '.join(wanted)})"

    def packed(self, table: pa.Table, chosen_tags: Collection[str]) -> Packed:
        own, at = _distinct(table, self._parts)
        new = sorted((kind for kind in own if kind not in self._numbers), key=repr)
        self._numbers.update({kind: number for number, kind in enumerate(new, len(self._numbers))})
        small = np.uint16 if len(self._numbers) <= 1 << 16 else np.int32  # NumPy sorts 16 bits by radix
        kinds = np.array([self._numbers[kind] for kind in own], small).take(at)
        order = np.argsort(kinds, kind="stable")
        rows = table.select(self.columns).take(to_arrow(order, pa.int64()))
        rows = rows.append_column("kind", to_arrow(kinds.take(order), pa.int32()))
        schema = pa.schema([("kind", pa.int32()), *map(self._schema.field, self._parts)])
        is_chosen = np.array([kind[0] in chosen_tags for kind in own], bool).take(at)
        return Packed(
            pa.Table.from_batches(rows.to_batches(_ROWS_A_PIECE), rows.schema),
            table_from([(self._numbers[kind], *kind) for kind in new], schema),
            table.take(to_arrow(np.flatnonzero(is_chosen), pa.int64())),
        )

    def unpacked(self, rows: pa.Table) -> pa.Table:
        """From `columns` and `kind`."""
        kinds, columns = to_numpy(rows["kind"]), {name: rows[name] for name in self.columns}
        for place, name in enumerate(self._parts):
            texts = column_of([kind[place] for kind in self._numbers], pa.string())
            columns[name] = texts.take(to_arrow(kinds, pa.int32()))
        return pa.Table.from_arrays([columns[name] for name in self._schema.names], schema=self._schema)


def _distinct(table: pa.Table, names: tuple[str, ...]) -> tuple[list[Kind], Numbers]:
    """The combinations of values in these columns, and which of them each row has."""
    values, at = _encoded(table[names[0]].combine_chunks())
    kinds: list[Kind] = [(value,) for value in values]
    for name in names[1:]:
        values, own = _encoded(table[name].combine_chunks())
        pairs, at = _encoded(to_arrow(at.astype(np.int64) * len(values) + own, pa.int64()))
        kinds = [(*kinds[pair // len(values)], values[pair % len(values)]) for pair in pairs]
    return kinds, at


def _encoded(column: pa.Array) -> tuple[list[Any], Numbers]:
    found = column.dictionary_encode(null_encoding="encode")
    return found.dictionary.to_pylist(), to_numpy(pa.chunked_array([found.indices]))


def by_field(table: pa.Table) -> pa.Table:
    """Fields or subfields by `f` and `n`, in one piece."""
    if not len(table):
        return table
    keys = to_numpy(table["f"])
    keys = keys - keys.min()
    if "n" in table.column_names:
        places = to_numpy(table["n"])
        if int(keys.max()).bit_length() + int(places.max()).bit_length() > 62:
            return table.take(to_arrow(np.lexsort((places, keys)), pa.int64()))
        keys <<= int(places.max()).bit_length()
        keys |= places
    return table.take(to_arrow(_order(keys), pa.int64()))


def _order(keys: Numbers) -> Numbers:
    """Sorting numbers that carry their row is several times as fast as `argsort`."""
    bits = len(keys).bit_length()
    if int(keys.max()).bit_length() + bits > 63:
        return np.argsort(keys)
    keys <<= bits
    keys |= np.arange(len(keys))
    keys.sort()
    keys &= (1 << bits) - 1
    return keys
