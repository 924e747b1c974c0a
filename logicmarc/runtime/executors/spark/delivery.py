"""How items leave the executors: as the user's Parquet files, or spooled for the driver to read."""

import os
import pickle
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa

from logicmarc.engines.spark.parts import new_part, parts_in
from logicmarc.errors import LogicMarcError, file_fault
from logicmarc.files import WRITING, refuse_overwriting, temporary
from logicmarc.reports.rows import write_parquet
from logicmarc.runtime.executors.executor import Item, Output, Task
from logicmarc.wording import Phrase


class Delivery(NamedTuple):
    folder: Path
    schema: pa.Schema | None = None  # for Parquet

    def write(self, number: int, task: Task[Item], outputs: Iterable[Output[Item]]) -> list[Output[Item]]:
        """Gives the outputs back without their items."""
        if not os.access(self.folder, os.W_OK):
            raise LogicMarcError(
                Phrase("an executor cannot write to {folder}; name a folder that all machines share").fill(
                    folder=self.folder.parent
                )
            )
        counts = []

        def lists() -> Iterator[Sequence[Item]]:
            for output in outputs:
                counts.append(replace(output, items=()))
                yield output.items

        suffix = ".items" if self.schema is None else ".parquet"
        with new_part(self.folder, number, suffix) as path, path.open("wb") as file:
            if self.schema is not None:
                write_parquet(self.schema, (task.row(item) for items in lists() for item in items), file)
            else:
                for items in lists():
                    pickle.dump(items, file, pickle.HIGHEST_PROTOCOL)
        return counts

    def spooled(self) -> Iterator[Sequence[Any]]:
        for part in parts_in(self.folder):
            with part.open("rb") as file:
                while file.peek(1):
                    yield pickle.load(file)


@contextmanager
def parquet_folder(name: str, inputs: list[str], schema: pa.Schema) -> Iterator[Delivery]:
    """The folder appears only if all goes well, and never in the place of anything but an empty one."""
    if "://" in name:
        raise LogicMarcError(
            Phrase("{name}: name a folder that all machines have mounted, not a URL").fill(name=name)
        )
    target = Path(name).resolve()
    refuse_overwriting(Path(name), inputs)
    if target.exists() and (not target.is_dir() or any(target.iterdir())):
        raise LogicMarcError(
            Phrase("{name}: this exists, and is never overwritten; name a new folder").fill(name=name)
        )
    draft = target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        draft.mkdir()
    except OSError as error:
        raise LogicMarcError(file_fault(name, error, WRITING)) from None
    with temporary(draft):
        yield Delivery(draft, schema)
        if not parts_in(draft):
            with new_part(draft, 0) as path, path.open("wb") as file:
                write_parquet(schema, [], file)  # so that the columns can be read
        for unfinished in draft.glob(".*"):  # from executors that were lost
            unfinished.unlink(missing_ok=True)
        draft.rename(target)
