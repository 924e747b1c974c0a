"""Holds batches on disk until the cross-record rules have run, so that findings still come in input order."""

import pickle
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from typing import Generic, Self, TypeVar

from logicmarc.errors import LogicMarcError, file_fault
from logicmarc.wording import Phrase

Item = TypeVar("Item")


class Spool(Generic[Item]):
    """A list in an unnamed temporary file. Add everything first; it can then be gone through again and again."""

    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile(prefix="logicmarc-")  # noqa: SIM115
        self._count = 0

    def add(self, item: Item) -> None:
        try:
            pickle.dump(item, self._file, pickle.HIGHEST_PROTOCOL)
            self._file.flush()
        except OSError as error:
            raise LogicMarcError(
                Phrase("{fault}; set TMPDIR to a roomier place").fill(
                    fault=file_fault(tempfile.gettempdir(), error)
                )
            ) from None
        self._count += 1

    def __iter__(self) -> Iterator[Item]:
        self._file.seek(0)
        for _ in range(self._count):
            yield pickle.load(self._file)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(OSError):
            self._file.close()
