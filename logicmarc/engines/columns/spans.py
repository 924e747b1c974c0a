"""Parts of texts, found by arithmetic on their bytes."""

from weakref import WeakKeyDictionary

import numpy as np
import pyarrow as pa

from logicmarc.engines.columns import limits
from logicmarc.engines.columns.column import Pool, Texts, numbers_of, pool_of
from logicmarc.facts.arrays import Numbers, offsets_of, ranges, to_arrow

_ASCII = Pool([*map(chr, range(128)), ""], True)
_WORD = 8
_MASKS = np.array([2 ** (8 * length) - 1 for length in range(_WORD)], np.int64)
_LONGEST = 2**31
# Rules ask for many positions of the control fields, so a pool up to so many bytes is looked through once.
_WORTH_KEEPING = 8_000_000
_SPELT: WeakKeyDictionary[Pool, tuple[Numbers, Numbers, Numbers]] = WeakKeyDictionary()


def labels(column: pa.Array | pa.ChunkedArray) -> Texts:
    """Short texts, such as tags, pointing into a distinct pool."""
    pool = pool_of(column)
    if pool.size <= limits.SHORT_POOL:
        return pool.encoded()
    data, lengths = _bytes_of(pool), np.diff(pool.offsets)
    width = int(lengths[0])
    if not 0 < width < _WORD or (lengths != width).any():
        return _texts_at(_padded(data), pool.offsets[:-1] - pool.offsets[0], lengths).encoded()
    if width == 1:
        return Texts(_ASCII, data)
    return _unpacked(_words(_padded(data))[:-1:width] & _MASKS[width] | width << 56)


def characters(texts: Texts, first: Numbers, last: Numbers) -> tuple[Texts, Numbers]:
    """From the first to the last, counted from 1; and whether each text reaches the last."""
    if texts.pool.root or len(_bytes_of(texts.pool)) > _WORTH_KEEPING:
        texts = texts.compact()
    if texts.pool not in _SPELT:
        _SPELT[texts.pool] = _spelt(texts.pool)
    data, offsets, following = _SPELT[texts.pool]
    at = texts.at
    starts, ends = offsets.take(at), offsets[1:].take(at)
    wanted = starts + last.clip(0, _LONGEST)
    ends = np.minimum(ends, wanted)
    reaches = ends == wanted
    starts = np.minimum(starts + (first.clip(1, _LONGEST) - 1), ends)
    if len(following):
        starts, ends = (places + following.searchsorted(places, "right") for places in (starts, ends))
    return _texts_at(data, starts, ends - starts), reaches


def _spelt(pool: Pool) -> tuple[Numbers, Numbers, Numbers]:
    """Its bytes, padded; and, counted in characters, where its texts start and where bytes follow a first one."""
    data, offsets = _bytes_of(pool), pool.offsets - pool.offsets[0]
    following = np.flatnonzero(data.view(np.int8) < -64)
    if len(following):
        offsets = offsets - following.searchsorted(offsets)
    return _padded(data), offsets, following - np.arange(len(following))


def _padded(data: Numbers) -> Numbers:
    return np.concatenate([data, np.zeros(_WORD, np.uint8)])


def _bytes_of(pool: Pool) -> Numbers:
    start, end = pool.offsets[0], pool.offsets[-1]
    return np.frombuffer(pool.array.buffers()[2] or b"", np.uint8)[start:end]


def _texts_at(data: Numbers, starts: Numbers, lengths: Numbers) -> Texts:
    longest = lengths.max()
    if longest == 1:
        return Texts(_ASCII, np.where(lengths, data.take(starts, mode="clip"), np.uint8(_ASCII.size - 1)))
    if longest >= _WORD:
        return Texts(_pool_at(data, starts, lengths))
    return _unpacked(_words(data)[starts] & _MASKS.take(lengths) | lengths.astype(np.int64) << 56)


def _words(padded: Numbers) -> Numbers:
    """The eight bytes from each place on, as a number."""
    return np.ndarray(len(padded) - _WORD + 1, "<i8", padded, strides=(1,))


def _unpacked(words: Numbers) -> Texts:
    """A short text fits in a number along with its length, and numbers are hashed much faster."""
    found = to_arrow(words, pa.int64()).dictionary_encode()
    words = numbers_of(found.dictionary)
    pool = _pool_at(words.astype("<i8").view(np.uint8), np.arange(len(words)) * _WORD, words >> 56, True)
    return Texts(pool, numbers_of(found.indices))


def _pool_at(data: Numbers, starts: Numbers, lengths: Numbers, distinct: bool = False) -> Pool:
    limits.require(lengths.sum() * _WORD <= limits.TEXT_BYTES)  # each byte is found by a number
    buffers = [None, pa.py_buffer(offsets_of(lengths)), pa.py_buffer(data.take(ranges(starts, lengths)))]
    return Pool(pa.Array.from_buffers(pa.string(), len(starts), buffers), distinct)
