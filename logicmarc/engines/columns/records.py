"""A batch as the relations of the language's facts.

Records and fields get small numbers that keep their order. A field's number is its row in the columns of fields,
where each record also has a row for itself, so that a join on a field needs no index.
"""

from collections.abc import Callable, Hashable
from functools import cached_property, partial

import numpy as np
import pyarrow as pa

from logicmarc.engines.base_facts import SOURCES, arrow_column
from logicmarc.engines.columns.column import (
    Column,
    Texts,
    from_arrow,
    in_one_piece,
    interned,
    joined,
    present_in,
)
from logicmarc.engines.columns.index import Halves, Runs, Slots
from logicmarc.engines.columns.relation import EMPTY, Relation
from logicmarc.engines.columns.spans import labels
from logicmarc.facts.arrays import Numbers, offsets_of, to_numpy
from logicmarc.facts.batch import POSITION_BITS, POSITION_MASK, Batch
from logicmarc.facts.partition import Partition, Ranges, size_of
from logicmarc.language.builtins import RECORD, Type
from logicmarc.language.core import Atom, Const, Value

_LARGE_A_RECORD = 1.5
_LARGE_ROUNDS, _SMALL_ROUNDS = 8, 60
_Kind = tuple[str, object]  # a predicate, and which indicator


class Records:
    """Its columns are as narrow as their values allow, since most reading of them is scattered."""

    def __init__(self, batch: Batch) -> None:
        self.count = len(batch)
        self._batch, self._rs = batch, to_numpy(batch.records["r"])
        self._fs = to_numpy(batch.fields["f"])
        self._ends = self._fs.searchsorted((self._rs + 1) << POSITION_BITS)
        counts, numbers = np.diff(self._ends, prepend=0), np.arange(self.count, dtype=np.int32)
        self._wholes: Numbers = self._ends - counts + numbers  # position 0 of each record
        self._owners = numbers.repeat(counts + 1)
        self.slots = len(self._owners)
        self._is_field = np.ones(self.slots, bool)
        self._is_field[self._wholes] = False
        self._fields = np.flatnonzero(self._is_field)
        tags = labels(batch.fields["tag"])
        self._tag_names, self._tags = tags.pool.values, self._in_slots(tags)
        self._partitions = {"fields": Partition(self._tag_names, tags.at)}
        self._kinds: dict[_Kind, Relation] = {}
        self._parts: dict[Hashable, tuple[Relation, int]] = {}  # each with the last round that keeps it
        self._round = 0

    def whole(self, records: Numbers) -> Numbers:
        return self._wholes.take(records)

    def record_of(self, fields: Numbers) -> Numbers:
        return self._owners.take(fields).astype(np.int64)

    def keys(self, numbers: Numbers, kind: Type) -> Numbers:
        """The `r` or `f` by which the batch knows these records or fields."""
        return (self._rs if kind is RECORD else self._keys).take(numbers)

    def numbers(self, keys: Numbers, kind: Type) -> Numbers:
        return (self._rs if kind is RECORD else self._keys).searchsorted(keys)

    @cached_property
    def _keys(self) -> Numbers:
        keys = np.empty(self.slots, np.int64)
        keys[self._is_field], keys[self._wholes] = self._fs, self._rs << POSITION_BITS
        return keys

    def relation(self, atom: Atom) -> Relation:
        """At least the facts that can matter to the atom."""
        which = atom.arguments[1] if atom.predicate == "indicator" else None
        kind = atom.predicate, which.value if isinstance(which, Const) and which.value in (1, 2) else None
        return self._remembered((kind, atom.tags, atom.codes), lambda: self._cut(kind, atom))

    def next_round(self) -> None:
        """After each predicate. Neighbouring rules read the same parts, but all of them would fill the memory."""
        self._round += 1
        if self._round % _LARGE_ROUNDS == 0:
            self._parts = {key: kept for key, kept in self._parts.items() if kept[1] >= self._round}

    def _remembered(self, key: Hashable, make: Callable[[], Relation]) -> Relation:
        part = self._parts[key][0] if key in self._parts else make()
        is_large = part.size > _LARGE_A_RECORD * self.count
        self._parts[key] = part, self._round + (_LARGE_ROUNDS if is_large else _SMALL_ROUNDS)
        return part

    def _cut(self, kind: _Kind, atom: Atom) -> Relation:
        table = SOURCES[atom.predicate][0].table
        if table == "records":
            return self._all(kind)
        if not size_of(self._partitions["fields"].ranges(atom.tags, None)):
            return EMPTY
        if kind == ("indicator", None):
            halves = [self._cut(("indicator", n), atom) for n in (1, 2)]
            size, slots = sum(half.size for half in halves), self.slots

            def rows() -> Numbers:
                return np.concatenate(
                    [np.asarray(h.column(0)) + n * slots for n, h in enumerate(halves) if h.size]
                )

            return self._both_indicators.part(size, rows) if size else EMPTY
        whole = self._all(kind)
        ranges = self._partitions[table].ranges(atom.tags, atom.codes)
        if not ranges:
            return EMPTY
        return self._remembered((kind, ranges), lambda: self._part(whole, self._partitions[table], ranges))

    def _part(self, whole: Relation, partition: Partition, ranges: Ranges) -> Relation:
        size, is_all = size_of(ranges), size_of(ranges) == partition.size
        if not isinstance(whole.by_field, Slots):
            return whole.part(size, None if is_all else partial(partition.rows, ranges))
        fields, present = self._fields, whole.by_field.present

        def slots() -> Numbers:
            return fields if is_all else fields.take(partition.rows(ranges))

        if present is self._is_field:
            return whole.part(size, slots)
        found = slots()
        found = found[present.take(found)]
        return whole.part(len(found), lambda: found)

    def _all(self, kind: _Kind) -> Relation:
        """A column for each argument. Of the rows for fields, only those that `by_field` finds are facts."""
        if kind not in self._kinds:
            predicate, which = kind
            name, names, optional = next(s for s in SOURCES[predicate] if which is None or which in s.columns)
            table = getattr(self._batch, name)
            if name == "records":
                columns = [np.arange(self.count), *(_column(table, each) for each in names[1:])]
                self._kinds[kind] = Relation(columns, self.count)
            elif name == "fields":
                self._kinds[kind] = self._of_fields(table, names, optional)
            else:
                self._kinds[kind] = self._of_subfields(table)
        return self._kinds[kind]

    def _of_fields(self, table: pa.Table, names: tuple[str | int, ...], optional: bool) -> Relation:
        made: dict[str | int, Column] = {"r": self._owners, "f": self._own_numbers, "tag": self._tags}
        columns = [made[name] if name in made else self._in_slots(_column(table, name)) for name in names]
        present = self._is_field
        if optional:
            present = np.zeros(self.slots, bool)
            present[self._is_field] = present_in(in_one_piece(table[names[-1]]))
        return Relation(columns, self.slots, Slots(present))

    @cached_property
    def _both_indicators(self) -> Relation:
        """The rows of the first indicator, and then those of the second."""
        halves = [self._all(("indicator", n)) for n in (1, 2)]
        numbers = np.array([1, 2], np.int8).repeat(self.slots)
        values = joined([half.column(2) for half in halves], [self.slots] * 2)
        present = np.concatenate(
            [half.by_field.present for half in halves if isinstance(half.by_field, Slots)]
        )
        return Relation([np.tile(self._own_numbers, 2), numbers, values], 2 * self.slots, Halves(present))

    @cached_property
    def _own_numbers(self) -> Numbers:
        return np.arange(self.slots, dtype=np.int32)

    def _in_slots(self, column: Column) -> Column:
        if isinstance(column, Value):
            return column
        values = np.zeros(self.slots, _narrowest(column) if isinstance(column, Texts) else np.int32)
        values[self._is_field] = column.at if isinstance(column, Texts) else column
        return Texts(column.pool, values) if isinstance(column, Texts) else values

    def _of_subfields(self, table: pa.Table) -> Relation:
        fields, codes = self._slots_of(to_numpy(table["f"])), labels(table["code"])
        assert isinstance(self._tags, Texts)
        tags = self._tags.narrow_at.take(fields)
        self._partitions["subfields"] = Partition(self._tag_names, tags, codes.pool.values, codes.at)
        starts = offsets_of(np.bincount(fields, minlength=self.slots))
        places = to_numpy(table["n"])
        columns: list[Column] = [
            fields.astype(np.int32),
            places,
            Texts(codes.pool, codes.at.astype(_narrowest(codes))),
            interned(table["text"]),
        ]
        return Relation(columns, len(fields), Runs(starts, places))

    def _slots_of(self, fs: Numbers) -> Numbers:
        """For rising keys of fields: through a table with a cell for each position of each record."""
        counts = np.diff(self._ends, prepend=0)
        widths = np.where(counts, np.append(0, self._fs).take(self._ends) & POSITION_MASK, 0) + 1
        shifts = (self._rs << POSITION_BITS) - (np.cumsum(widths) - widths)
        table = np.empty(widths.sum(), np.int32)
        table[self._fs - shifts.repeat(counts)] = self._fields
        own = np.diff(fs.searchsorted((self._rs + 1) << POSITION_BITS), prepend=0)
        return np.asarray(table.take(fs - shifts.repeat(own)), np.int64)


def _narrowest(texts: Texts) -> np.dtype[np.generic]:
    return np.min_scalar_type(texts.pool.size)


def _column(table: pa.Table, name: str | int) -> Column:
    if isinstance(name, int):
        return name
    return labels(table[name]) if name in ("ind1", "ind2") else from_arrow(arrow_column(table, name))
