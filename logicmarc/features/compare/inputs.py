"""Hashes what a comparison reads, so that its result can be cited and repeated."""

import hashlib
import os
import shutil
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from logicmarc.errors import InputError, file_fault
from logicmarc.features.compare.model import Hashed
from logicmarc.marcio import Content, Source
from logicmarc.marcio.streams.sources import STANDARD_INPUT, files_in, require_readable, shown
from logicmarc.runtime.executors.executor import Executor
from logicmarc.wording import Phrase


def file_hash(path: str | Path) -> str:
    try:
        with open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(file_fault(shown(os.fspath(path)), error)) from None


def text_hash(text: str | bytes) -> str:
    return hashlib.sha256(text.encode(errors="surrogatepass") if isinstance(text, str) else text).hexdigest()


def is_stream(path: str) -> bool:
    """Whether it can be read only once."""
    return path == STANDARD_INPUT or (
        os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)
    )


class Inputs:
    """Standard input and pipes are copied into `folder`; `shown` gives them their names back."""

    def __init__(self, folder: Path) -> None:
        self.hashes: list[Hashed] = []
        self.copies: dict[str, str] = {}
        self._folder = folder

    def lasting(self, path: str) -> str:
        if not is_stream(path):
            return path
        if path in self.copies.values():
            raise InputError(
                Phrase("{path}: this can be read only once, but is given twice").fill(path=shown(path))
            )
        if path == STANDARD_INPUT and sys.stdin is None:
            raise InputError(Phrase("-: standard input is closed"))
        copy = self._folder / f"{len(self.copies)}-stream"
        with copy.open("wb") as out:
            if path == STANDARD_INPUT:
                shutil.copyfileobj(sys.stdin.buffer, out)
            else:
                with open(path, "rb") as pipe:
                    shutil.copyfileobj(pipe, out)
        self.copies[str(copy)] = shown(path)
        return str(copy)

    def shown(self, text: str) -> str:
        for copy, name in self.copies.items():
            text = text.replace(copy, name)
        return text

    def hash_files(self, paths: Iterable[Any], executor: Executor | None = None) -> None:
        files = (file for path in paths for file in files_in(os.fspath(path)))
        # The reader reports the others.
        names = [file for file in files if os.path.isfile(file) and os.access(file, os.R_OK)]
        whole = [os.path.join(os.getcwd(), name) for name in names]
        hashes = executor.spread(file_hash, whole) if executor else map(file_hash, whole)
        self.hashes += map(Hashed, (self.shown(shown(name)) for name in names), hashes)

    def hashing(self, sources: Iterable[Source]) -> Iterator[Source]:
        objects, any_object = hashlib.sha256(), False
        for source in sources:
            if isinstance(source, Content):
                self.hashes.append(Hashed(source.name, text_hash(source.data)))
            elif isinstance(source, str | os.PathLike):
                require_readable(os.fspath(source))
                source = self.lasting(os.fspath(source))
                self.hash_files([source])
            else:
                objects.update(f"{source}\n".encode(errors="surrogatepass"))
                any_object = True
            yield source
        self.hashes += [Hashed("<records>", objects.hexdigest())] if any_object else []
