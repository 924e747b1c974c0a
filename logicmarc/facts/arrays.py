"""NumPy to Arrow and back without copying. `pyarrow.array` and `to_numpy` would load more modules first."""

from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

Numbers = NDArray[Any]


def to_arrow(values: Numbers, kind: pa.DataType) -> pa.Array:
    dense = np.ascontiguousarray(values, dtype=f"i{kind.byte_width}")
    return pa.Array.from_buffers(kind, len(dense), [None, pa.py_buffer(dense)])


def to_numpy(column: pa.ChunkedArray) -> Numbers:
    """An integer column that has no nulls."""
    kind = np.dtype(f"i{column.type.byte_width}")
    parts = [
        np.frombuffer(chunk.buffers()[1], kind, len(chunk), chunk.offset * kind.itemsize)
        for chunk in column.chunks
        if len(chunk)
    ]
    return parts[0] if len(parts) == 1 else np.concatenate([np.empty(0, kind), *parts])


def ranges(starts: Numbers, counts: Numbers) -> Numbers:
    """`range(start, start + count)` for each pair, end to end."""
    ends = np.cumsum(counts)
    spread: Numbers = np.repeat(starts - ends + counts, counts)
    spread += np.arange(len(spread))
    return spread
