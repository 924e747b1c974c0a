"""The user's cache folder, since parsing and analysis take longer than checking a record.

An entry is used only while the compiler and all that it was made from are unchanged, so the folder may be deleted at
any time.
"""

import gc
import os
import pickle
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from hashlib import sha256
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from logicmarc import sets

_PACKAGE = Path(__file__).resolve().parent.parent
_LAYERS = ("analysis", "language", "facts", "sets", "locale")
_LIBRARIES = ("lark", "re2", "pyarrow")
_MOST_ENTRIES = {"plan": 100, "syntax": 400}


class Entry:
    """Where the folder cannot be used, nothing is found and nothing is kept."""

    def __init__(self, kind: str, *key: object) -> None:
        self._kind, self._path = kind, None
        with suppress(OSError, RuntimeError):
            folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "logicmarc"
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            status = folder.stat()
            # Loading a pickle runs code, so nobody else may have written it.
            if not hasattr(os, "getuid") or (status.st_uid == os.getuid() and not status.st_mode & 0o022):
                self._path = folder / f"{sha256(ascii((_compiler(), key)).encode()).hexdigest()[:32]}.{kind}"

    def read(self) -> Any:
        # A damaged pickle can fail in any way; it is then simply made again.
        with suppress(Exception), collector_paused():
            if self._path:
                value = pickle.loads(self._path.read_bytes())
                with suppress(OSError):
                    os.utime(self._path)  # those that were not used for longest make room
                return value
        return None

    def write(self, value: object) -> None:
        if self._path:
            with suppress(OSError, RecursionError):
                draft = self._path.with_suffix(f".{os.getpid()}-{id(value)}.{self._kind}")
                draft.write_bytes(pickle.dumps(value, pickle.HIGHEST_PROTOCOL))
                draft.replace(self._path)
                alike, most = list(self._path.parent.glob(f"*.{self._kind}")), _MOST_ENTRIES[self._kind]
                for old in sorted(alike, key=os.path.getmtime)[: -most * 3 // 4] if len(alike) > most else ():
                    old.unlink()


@contextmanager
def collector_paused() -> Iterator[None]:
    """The compiler makes many objects and hardly any garbage, so searching them for cycles is wasted."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def compiler_files() -> list[str]:
    """All the code that has a part in a plan: the analysis, what lies below it, the parser and the pattern engine."""
    folders = [str(_PACKAGE), *(folder for layer in _LAYERS for folder, _, _ in os.walk(_PACKAGE / layer))]
    own = (
        item.path for folder in folders for item in os.scandir(folder) if item.name.endswith((".py", ".lark"))
    )
    return [*sorted(own), *(spec.origin for spec in map(find_spec, _LIBRARIES) if spec and spec.origin)]


@cache
def _compiler() -> str:
    """The bundled names count too, since a new one would take the place of a file with that name."""
    stamps = [(path, (status := os.stat(path)).st_mtime_ns, status.st_size) for path in compiler_files()]
    return sha256(ascii((sys.version, stamps, list(sets.bundled()))).encode()).hexdigest()
