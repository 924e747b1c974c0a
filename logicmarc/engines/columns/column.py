"""The values of one variable in many rows: numbers, texts, or one value that all rows have."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa

from logicmarc.engines.columns import limits
from logicmarc.facts.arrays import Numbers, column_of, kernels, to_arrow, to_numpy
from logicmarc.language.core import Value

_CELLS_A_SORT = 200
_LOOKS_A_KERNEL = 500


class Pool:
    """Texts that rows point to, in Python's form, Arrow's or both."""

    def __init__(self, values: list[str] | pa.Array, distinct: bool = False) -> None:
        self.size, self.distinct = len(values), distinct
        self._list: list[str] | None = values if isinstance(values, list) else None
        self._array: pa.Array | None = None if isinstance(values, list) else values
        self._places: dict[str, int] | None = None
        self._encoded: Texts | None = None

    @property
    def root(self) -> "Pool | None":
        """The batch's different texts, where this pool holds them or some of them."""
        return None

    @property
    def values(self) -> list[str]:
        if self._list is None:
            self._list = self.array.to_pylist()
        return self._list

    @property
    def array(self) -> pa.Array:
        if self._array is None:
            self._array = column_of(self.values, pa.string())
        return self._array

    @property
    def offsets(self) -> Numbers:
        return np.frombuffer(self.array.buffers()[1], np.int32, self.size + 1, 4 * self.array.offset)

    @property
    def bytes(self) -> int:
        """Roughly."""
        return 100 * self.size if self._array is None else int(self._array.nbytes)

    @property
    def _is_short(self) -> bool:
        return self._list is not None or self.size <= limits.SHORT_POOL

    def lengths(self, at: Numbers) -> Numbers:
        """In bytes."""
        offsets = self.offsets
        return np.subtract(offsets[1:].take(at), offsets.take(at), dtype=np.int64)

    def take(self, at: Numbers) -> "Pool":
        if self._is_short and limits.is_for_python(len(at)):
            values = self.values
            return Pool([values[place] for place in at.tolist()])
        # Rising places take no text twice.
        limits.require((at[1:] > at[:-1]).all() or self.lengths(at).sum() <= limits.TEXT_BYTES)
        return Pool(self.array.take(to_arrow(at, pa.int64())))

    def encoded(self) -> "Texts":
        """The same texts, pointing into a distinct pool."""
        if self._encoded is None:
            if self._list is not None or limits.is_for_python(self.size):
                self._encoded = texts_of(self.values)
            else:
                found = self.array.dictionary_encode()
                self._encoded = Texts(Pool(found.dictionary, True), numbers_of(found.indices))
        return self._encoded

    def places_of(self, other: "Pool") -> Numbers:
        """Where each of the other's texts is in this distinct pool, or -1."""
        is_listed = other._list is not None and other.size <= _LOOKS_A_KERNEL
        if self._is_short and (is_listed or limits.is_for_python(other.size)):
            if self._places is None:
                self._places = {text: place for place, text in enumerate(self.values)}
            return np.array([self._places.get(text, -1) for text in other.values], np.int64)
        found = kernels().index_in(other.array, self.array)
        return np.where(present_in(found), numbers_of(found), -1)


class Root(Pool):
    @property
    def root(self) -> Pool:
        return self


class Part(Pool):
    """Some texts of a root, which are copied only when they are read. Parts of one root compare as numbers."""

    def __init__(self, root: Pool, places: Numbers) -> None:
        super().__init__([], True)
        self.size, self.places, self._root, self._list = len(places), places, root, None

    @property
    def root(self) -> Pool:
        return self._root

    @property
    def array(self) -> pa.Array:
        if self._array is None:
            self._array = self._root.array.take(to_arrow(self.places, pa.int64()))
        return self._array

    @property
    def bytes(self) -> int:
        return 8 * self.size + (0 if self._array is None else int(self._array.nbytes))

    def take(self, at: Numbers) -> Pool:
        return self._root.take(self.places.take(at))


class Texts:
    """Rows move as numbers, and a built-in works on the pool, which is often far shorter."""

    __slots__ = ("_at", "pool")

    def __init__(self, pool: Pool, at: Numbers | None = None) -> None:
        """Without `at`, all of the pool in its order."""
        self.pool, self._at = pool, at

    @property
    def at(self) -> Numbers:
        return self.narrow_at.astype(np.int64, copy=False)

    @property
    def narrow_at(self) -> Numbers:
        """Of any width, and so not for arithmetic."""
        return np.arange(self.pool.size) if self._at is None else self._at

    def take(self, rows: Numbers) -> "Texts":
        return Texts(self.pool, rows if self._at is None else self._at.take(rows))

    def own_pool(self) -> Pool:
        """With a text for each row."""
        return self.pool if self._at is None else self.pool.take(self._at)

    @property
    def in_root(self) -> Numbers:
        return self.pool.places.take(self.at) if isinstance(self.pool, Part) else self.at

    def compact(self) -> "Texts":
        """With a pool that is no longer than the column."""
        if self._at is None:
            return self
        if self.pool.root and self.pool.size > limits.FEW:
            used, at = _renumbered(self._at, self.pool.size)
            if len(used) == self.pool.size:
                return self
            return Texts(Part(self.pool.root, Texts(self.pool, used).in_root), at)
        if self.pool.size <= len(self._at):
            return self
        if len(self._at) > limits.FEW:  # a join repeats a text in a run of rows
            starts = np.append(True, self._at[1:] != self._at[:-1])
            if not starts.all():
                return Texts(self.pool.take(self._at[starts]), np.cumsum(starts) - 1)
        return Texts(self.own_pool())

    def encoded(self) -> "Texts":
        """With equal numbers for equal texts."""
        if self.pool.distinct and not self.pool.root:
            return self
        own = self.compact()
        return own if own.pool.distinct else own.pool.encoded().take(own.at)

    def places_in(self, pool: Pool) -> Numbers:
        if self.pool is pool:
            return self.at
        if pool.root and pool.root is self.pool.root:
            table = np.full(pool.root.size, -1, np.int32)
            table[Texts(pool).in_root] = np.arange(pool.size, dtype=np.int32)
            return table.take(self.in_root).astype(np.int64)
        own = self.compact()
        return pool.places_of(own.pool).take(own.narrow_at)


def _renumbered(numbers: Numbers, span: int) -> tuple[Numbers, Numbers]:
    """The different numbers in order, and the place of each number among them."""
    if len(numbers) * _CELLS_A_SORT < span:
        return np.unique(numbers, return_inverse=True)
    numbers, is_used = numbers.astype(np.int64, copy=False), np.zeros(span, bool)
    is_used[numbers] = True
    used, places = is_used.nonzero()[0], np.empty(span, np.int32)
    places[used] = np.arange(len(used), dtype=np.int32)
    return used, places.take(numbers)


def interned(column: pa.ChunkedArray) -> Texts:
    """Hashed once, so that from then on a built-in sees each different text once, and joins compare numbers."""
    if len(column) <= limits.SHORT_POOL:
        return Texts(pool_of(column))
    chunks = column.dictionary_encode().chunks
    root = Root(chunks[-1].dictionary, True)
    return Texts(root, to_numpy(pa.chunked_array([chunk.indices for chunk in chunks])))


Varying: TypeAlias = Numbers | Texts
Column: TypeAlias = Varying | Value


def taken(column: Column, rows: Numbers) -> Column:
    return column if isinstance(column, Value) else column.take(rows)


def widened(column: Varying) -> Varying:
    """A batch keeps its numbers narrow, and rules work on 64 bits."""
    return column if isinstance(column, Texts) else column.astype(np.int64, copy=False)


def spread(column: Column, size: int) -> Varying:
    if isinstance(column, str):
        return Texts(Pool([column], True), np.zeros(size, np.int64))
    return np.full(size, column, np.int64) if isinstance(column, int) else column


def listed(column: Column, size: int) -> list[Any]:
    if isinstance(column, Texts):
        return column.own_pool().values
    return [column] * size if isinstance(column, Value) else column.tolist()


def texts_of(values: Sequence[str]) -> Texts:
    places: dict[str, int] = {}
    at = [places.setdefault(text, len(places)) for text in values]
    return Texts(Pool(list(places), True), np.array(at, np.int64))


def column_from(values: Sequence[Any], is_text: bool) -> Varying:
    return texts_of(values) if is_text else np.array(values, np.int64)


def from_arrow(column: pa.Array | pa.ChunkedArray) -> Varying:
    """A null becomes some value; `present_in` tells them apart."""
    if column.type == pa.string():
        return Texts(pool_of(column))
    array = in_one_piece(column)
    return _bits(array, 1) if array.type == pa.bool_() else numbers_of(array)


def pool_of(column: pa.Array | pa.ChunkedArray) -> Pool:
    if not len(column):
        return Pool([])
    array = in_one_piece(column)
    return Pool(
        pa.Array.from_buffers(array.type, len(array), [None, *array.buffers()[1:]], offset=array.offset)
    )


def in_one_piece(column: pa.Array | pa.ChunkedArray) -> pa.Array:
    if isinstance(column, pa.Array):
        return column
    return column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()


def numbers_of(array: pa.Array) -> Numbers:
    return to_numpy(pa.chunked_array([array])).astype(np.int64, copy=False)


def present_in(array: pa.Array) -> Numbers:
    return _bits(array, 0) if array.null_count else np.ones(len(array), bool)


def _bits(array: pa.Array, buffer: int) -> Numbers:
    packed = np.frombuffer(array.buffers()[buffer], np.uint8)
    return np.unpackbits(packed, count=array.offset + len(array), bitorder="little")[array.offset :].view(
        bool
    )


def joined(columns: Sequence[Column], sizes: Sequence[int]) -> Column:
    """The columns end to end."""
    first = columns[0]
    if len(columns) == 1 or (all(isinstance(column, Value) for column in columns) and len(set(columns)) == 1):
        return first
    limits.require(sum(sizes) <= limits.ROWS)
    parts: list[Any] = list(map(spread, columns, sizes))
    if not isinstance(first, Texts | str):
        return np.concatenate(parts)
    if all(part.pool is parts[0].pool for part in parts):
        return Texts(parts[0].pool, np.concatenate([part.narrow_at for part in parts]))
    if (root := parts[0].pool.root) and all(part.pool.root is root for part in parts):
        return Texts(root, np.concatenate([part.in_root for part in parts]))
    parts = [part.compact() for part in parts]
    pools = [part.pool for part in parts]
    starts = np.cumsum([0, *(pool.size for pool in pools)])
    at = np.concatenate([part.at + start for part, start in zip(parts, starts, strict=False)])
    if starts[-1] <= limits.SHORT_POOL:
        return texts_of([text for pool in pools for text in pool.values]).take(at)
    return Texts(Pool(pa.concat_arrays([pool.array for pool in pools])), at)
