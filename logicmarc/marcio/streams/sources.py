"""What can be read: files, folders, standard input, bytes in memory and pymarc's records."""

import errno
import os
import stat
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, NamedTuple, TypeAlias, Union

from logicmarc.errors import InputError, file_fault

if TYPE_CHECKING:
    import pymarc

STANDARD_INPUT = "-"


class Content(NamedTuple):
    """The content of a file, in memory. `name` stands for the file in findings."""

    name: str
    data: bytes | str


Source: TypeAlias = Union[str, os.PathLike[str], Content, "pymarc.Record", None]


def require_readable(path: str) -> None:
    if path == STANDARD_INPUT:
        return
    try:
        os.stat(path)
        if not os.access(path, os.R_OK):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
    except (OSError, ValueError) as error:
        raise InputError(file_fault(shown(path), error)) from None


def shown(path: str) -> str:
    """A file's name as valid text, even if the file system's bytes are not."""
    return path.encode(errors="replace").decode()


def is_hidden(name: str) -> bool:
    """Whether a name is that of a system's own file, such as .DS_Store or .git."""
    return (name.startswith(".") and name not in (".", "..")) or name in (
        "__MACOSX",
        "Thumbs.db",
        "desktop.ini",
    )


def files_in(path: str, seen: set[str] | None = None) -> Iterator[str]:
    """The path itself or, for a folder, the files under it in sorted order."""
    if path == STANDARD_INPUT or not os.path.isdir(path):
        yield path
        return
    seen = set() if seen is None else seen
    if (real := os.path.realpath(path)) in seen:
        return
    seen.add(real)
    try:
        names = sorted(os.listdir(path))
    except OSError as error:
        raise InputError(file_fault(shown(path), error)) from None
    for name in names:
        if not is_hidden(name):
            yield from files_in(os.path.join(path, name), seen)


def input_size(sources: Iterable[Source]) -> int | None:
    """The bytes that `Batch.input_bytes` will add up to, or None where that is not known beforehand."""
    if iter(sources) is sources:  # looking would use it up
        return None
    total = 0
    for source in sources:
        if isinstance(source, Content):
            total += len(source.data)
        elif isinstance(source, str | os.PathLike) and source != STANDARD_INPUT:
            try:
                statuses = [os.stat(file) for file in files_in(os.fspath(source))]
            except (OSError, ValueError):
                return None
            if not all(stat.S_ISREG(status.st_mode) for status in statuses):
                return None
            total += sum(status.st_size for status in statuses)
        else:
            return None
    return total
