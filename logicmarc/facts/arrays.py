"""To Arrow and back. `pyarrow.array` and `to_numpy` would first import pandas, where it is installed."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

Numbers = NDArray[Any]


def kernels() -> Any:
    """`pyarrow.compute`, which is slow to load, and which a run on a few records does without."""
    import pyarrow.compute

    return pyarrow.compute


def to_arrow(values: Numbers, kind: pa.DataType) -> pa.Array:
    dense = np.ascontiguousarray(values, dtype=f"i{kind.byte_width}")
    return pa.Array.from_buffers(kind, len(dense), [None, pa.py_buffer(dense)])


def offsets_of(lengths: Numbers) -> Numbers:
    offsets = np.zeros(len(lengths) + 1, np.int32)
    np.cumsum(lengths, out=offsets[1:])
    return offsets


def column_of(values: Sequence[Any], kind: pa.DataType) -> pa.Array:
    """Of integers, or of texts and None."""
    if kind != pa.string():
        return to_arrow(np.array(values, np.int64), kind)
    encoded = [b"" if text is None else text.encode() for text in values]
    offsets = offsets_of(np.fromiter(map(len, encoded), np.int32, len(values)))
    present = None
    if None in values:
        present = pa.py_buffer(np.packbits([text is not None for text in values], bitorder="little"))
    buffers = [present, pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    return pa.Array.from_buffers(kind, len(values), buffers)


def scalar(text: str) -> pa.Scalar:
    return column_of([text], pa.string())[0]


def table_from(rows: Sequence[Sequence[Any]], schema: pa.Schema) -> pa.Table:
    columns = list(zip(*rows, strict=True)) or [()] * len(schema)
    return pa.Table.from_arrays(list(map(column_of, columns, schema.types)), schema=schema)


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
