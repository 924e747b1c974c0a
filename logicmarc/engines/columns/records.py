"""A batch as the relations of the language's facts.

Records and fields get small numbers that keep their order, so that a join on them is a look in a table.
"""

from collections.abc import Hashable
from functools import partial

import numpy as np
import pyarrow as pa

from logicmarc.engines.base_facts import SOURCES, arrow_column
from logicmarc.engines.columns.column import (
    Column,
    from_arrow,
    in_one_piece,
    interned,
    joined,
    present_in,
)
from logicmarc.engines.columns.relation import EMPTY, Relation
from logicmarc.engines.columns.spans import labels
from logicmarc.facts.arrays import Numbers, to_numpy
from logicmarc.facts.batch import POSITION_BITS, POSITION_MASK, Batch
from logicmarc.facts.partition import Partition, size_of
from logicmarc.language.builtins import RECORD, Type
from logicmarc.language.core import Atom, Const


class Records:
    def __init__(self, batch: Batch) -> None:
        self.count = len(batch)
        self._batch, self._rs = batch, to_numpy(batch.records["r"])
        fs = to_numpy(batch.fields["f"])
        ends = fs.searchsorted((self._rs + 1) << POSITION_BITS)
        counts = np.diff(ends, prepend=0)
        widths = np.where(counts, np.append(0, fs).take(ends) & POSITION_MASK, 0) + 1
        self._wholes: Numbers = np.cumsum(widths) - widths  # position 0 of each record
        self._shifts: Numbers = (self._rs << POSITION_BITS) - self._wholes
        self._owners = np.arange(self.count).repeat(counts)
        self._fields = fs - self._shifts.repeat(counts)
        self._tags = labels(batch.fields["tag"])
        self._partitions = {"fields": Partition(self._tags.pool.values, self._tags.at)}
        self._relations: dict[Hashable, Relation] = {}
        self._tables: dict[tuple[str, object], tuple[list[Column], Numbers | None]] = {}

    def whole(self, records: Numbers) -> Numbers:
        return self._wholes.take(records)

    def record_of(self, fields: Numbers) -> Numbers:
        return self._wholes.searchsorted(fields, "right") - 1

    def keys(self, numbers: Numbers, kind: Type) -> Numbers:
        """The `r` or `f` by which the batch knows these records or fields."""
        return (
            self._rs.take(numbers) if kind is RECORD else numbers + self._shifts.take(self.record_of(numbers))
        )

    def numbers(self, keys: Numbers, kind: Type) -> Numbers:
        if kind is RECORD:
            return self._rs.searchsorted(keys)
        return keys - self._shifts.take(self._rs.searchsorted(keys >> POSITION_BITS))

    def relation(self, atom: Atom) -> Relation:
        """At least the facts that can matter to the atom."""
        which = atom.arguments[1] if atom.predicate == "indicator" else None
        kind = atom.predicate, which.value if isinstance(which, Const) and which.value in (1, 2) else None
        key = kind, atom.tags, atom.codes
        if key not in self._relations:
            self._relations[key] = self._cut(kind, atom)
        return self._relations[key]

    def _cut(self, kind: tuple[str, object], atom: Atom) -> Relation:
        predicate = atom.predicate
        if SOURCES[predicate][0].table == "records":
            return Relation(self._table(*kind)[0], self.count)
        if not size_of(self._partitions["fields"].ranges(atom.tags, None)):
            return EMPTY
        if kind == ("indicator", None):
            halves = [half for n in (1, 2) if (half := self._cut((predicate, n), atom)).size]
            sizes = [half.size for half in halves]
            both = (joined([half.column(n) for half in halves], sizes) for n in range(3))
            return Relation(list(both), sum(sizes)) if halves else EMPTY
        columns, present = self._table(*kind)
        if kind not in self._relations:
            size = len(np.asarray(columns[0]))
            rows = None if present is None else partial(np.flatnonzero, present)
            self._relations[kind] = Relation(columns, size if present is None else int(present.sum()), rows)
        whole = self._relations[kind]
        partition = self._partitions[SOURCES[predicate][0].table]
        ranges = partition.ranges(atom.tags, atom.codes)
        if size_of(ranges) == partition.size:
            return whole
        if not ranges:
            return EMPTY
        if (kind, ranges) not in self._relations:
            if present is None:
                part = Relation(columns, size_of(ranges), partial(partition.rows, ranges), whole)
            else:
                found = partition.rows(ranges)
                found = found[present.take(found)]
                part = Relation(columns, len(found), lambda: found, whole)
            self._relations[kind, ranges] = part
        return self._relations[kind, ranges]

    def _table(self, predicate: str, which: object) -> tuple[list[Column], Numbers | None]:
        """A column for each argument, and which rows are facts, where not all are."""
        if (predicate, which) not in self._tables:
            self._tables[predicate, which] = self._new_table(predicate, which)
        return self._tables[predicate, which]

    def _new_table(self, predicate: str, which: object) -> tuple[list[Column], Numbers | None]:
        name, columns, optional = next(s for s in SOURCES[predicate] if which is None or which in s.columns)
        table, made = getattr(self._batch, name), self._made(name)
        present = present_in(in_one_piece(table[columns[-1]])) if optional else None
        return [made[column] if column in made else _column(table, column) for column in columns], present

    def _made(self, table: str) -> dict[str | int, Column]:
        """The columns that hold our own numbers for records, fields, tags and codes."""
        if table == "records":
            return {"r": np.arange(self.count)}
        if table == "fields":
            return {"r": self._owners, "f": self._fields, "tag": self._tags}
        fs = to_numpy(self._batch.subfields["f"])
        counts = np.diff(fs.searchsorted((self._rs + 1) << POSITION_BITS), prepend=0)
        fields, codes = fs - self._shifts.repeat(counts), labels(self._batch.subfields["code"])
        tags = np.zeros(self._fields[-1] + 1, np.min_scalar_type(self._tags.pool.size))
        tags[self._fields] = self._tags.at
        self._partitions["subfields"] = Partition(
            self._tags.pool.values, tags.take(fields), codes.pool.values, codes.at
        )
        return {"f": fields, "code": codes, "text": interned(self._batch.subfields["text"])}


def _column(table: pa.Table, name: str | int) -> Column:
    if isinstance(name, int):
        return name
    return labels(table[name]) if name in ("ind1", "ind2") else from_arrow(arrow_column(table, name))
