"""How rows of results leave the executors: as the user's Parquet files, or spooled for the driver to read."""

import os
import pickle
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa

from logicmarc.engines.spark.parts import new_part, parts_in
from logicmarc.errors import LogicMarcError
from logicmarc.files import refuse_overwriting
from logicmarc.reports.rows import write_parquet

Row = tuple[Any, ...]

_ROWS_AT_ONCE = 2_000


class Delivery(NamedTuple):
    folder: Path
    schema: pa.Schema | None = None  # for Parquet, which takes as many of a row's first values as it names

    def write(self, number: int, rows: Iterable[Row]) -> None:
        if not os.access(self.folder, os.W_OK):
            raise LogicMarcError(
                f"an executor cannot write to {self.folder.parent}; name a folder that all machines share"
            )
        suffix = ".rows" if self.schema is None else ".parquet"
        with new_part(self.folder, number, suffix) as path, path.open("wb") as file:
            if self.schema is not None:
                width = len(self.schema)
                write_parquet(self.schema, (row[:width] for row in rows), file)
                return
            remaining = iter(rows)
            while chunk := list(islice(remaining, _ROWS_AT_ONCE)):
                pickle.dump(chunk, file, pickle.HIGHEST_PROTOCOL)


def spooled_rows(folder: Path) -> Iterator[Row]:
    for part in parts_in(folder):
        with part.open("rb") as file:
            while file.peek(1):
                yield from pickle.load(file)


@contextmanager
def parquet_folder(name: str, inputs: list[str], schema: pa.Schema) -> Iterator[Delivery]:
    """The folder appears only if all goes well, and never in the place of anything but an empty one."""
    if "://" in name:
        raise LogicMarcError(f"{name}: name a folder that all machines have mounted, not a URL")
    target = Path(name).resolve()
    refuse_overwriting(Path(name), inputs)
    if target.exists() and (not target.is_dir() or any(target.iterdir())):
        raise LogicMarcError(f"{name}: this exists, and is never overwritten; name a new folder")
    draft = target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        draft.mkdir()
    except OSError as error:
        raise LogicMarcError(f"{name}: cannot be written: {error.strerror}") from None
    try:
        delivery = Delivery(draft, schema)
        yield delivery
        if not parts_in(draft):
            delivery.write(0, [])  # so that the columns can be read
        for unfinished in draft.glob(".*"):  # from executors that were lost
            unfinished.unlink(missing_ok=True)
        draft.rename(target)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
