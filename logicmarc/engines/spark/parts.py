"""Folders of numbered files, one from each task, that the driver and the executors share."""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

_ROWS_A_PIECE = 100_000


@contextmanager
def new_part(folder: Path, number: int, suffix: str = ".parquet") -> Iterator[Path]:
    """Gives a path to write to. The part appears whole, and only once however often its task is run."""
    draft, part = folder / f".{uuid.uuid4().hex}", folder / f"part-{number:06}{suffix}"
    try:
        yield draft
        if draft.exists() and not part.exists():
            draft.replace(part)
    finally:
        draft.unlink(missing_ok=True)


def parts_in(folder: Path) -> list[Path]:
    """In order; Spark numbers its own files in the same way."""
    return sorted(folder.glob("part-*"), key=lambda part: (int(part.stem.split("-")[1]), part.name))


def count_rows(folder: Path) -> int:
    return sum(pq.read_metadata(part).num_rows for part in parts_in(folder))


def pieces_of(part: Path) -> Iterator[pa.Table]:
    with pq.ParquetFile(part) as file:
        for piece in file.iter_batches(_ROWS_A_PIECE, use_threads=False):
            yield pa.Table.from_batches([piece])
