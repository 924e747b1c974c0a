"""Writing files safely."""

import os
import shutil
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from logicmarc.errors import LogicMarcError, file_fault
from logicmarc.wording import Phrase

WRITING = Phrase("cannot be written")
_FOLDER = Phrase("{path}: this is a folder; name a file")
_INSIDE = Phrase("{path}: this is inside the input folder {folder}; write somewhere else")
_INPUT = Phrase("{path}: this is the input, which is never overwritten; name another file")
_IN_USE = Phrase("{path}: cannot be replaced; if it is open in Excel or another program, close it there")
_LOCKED = Phrase("{path}: another run is writing it. If none is, delete {lock}")
_PATIENCE, _PAUSE = 2.0, 0.05  # seconds

_drafts: set[Path] = set()


@contextmanager
def temporary(*paths: Path) -> Iterator[None]:
    """These files or folders are removed on leaving, or by `remove_drafts` when the process must end at once."""
    _drafts.update(paths)
    try:
        yield
    finally:
        for path in paths:
            _remove(path)
        _drafts.difference_update(paths)


def remove_drafts() -> None:
    for path in list(_drafts):
        _remove(path)


@contextmanager
def whole_or_nothing(path: Path) -> Iterator[Path]:
    """Gives a path to write to, which takes the place of `path` if all goes well."""
    if path.is_dir():
        raise LogicMarcError(_FOLDER.fill(path=path))
    if path.exists() and not path.is_file():  # a device or a pipe cannot be replaced
        yield path
        return
    target = path.resolve()
    draft = target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        with temporary(draft):
            yield draft
            if target.exists():
                draft.chmod(target.stat().st_mode)
            _replace(draft, target, path)
    except OSError as error:
        raise LogicMarcError(file_fault(path, error, WRITING)) from None


@contextmanager
def exclusive(path: Path) -> Iterator[None]:
    """Keeps other runs from rewriting the file, for the moment that this one needs."""
    target = path.resolve()
    lock, deadline = target.with_name(f".{target.name}.lock"), time.monotonic() + 5 * _PATIENCE
    while True:
        try:
            lock.touch(exist_ok=False)
            break
        except FileExistsError:
            if time.monotonic() > deadline:
                raise LogicMarcError(_LOCKED.fill(path=path, lock=lock)) from None
            time.sleep(_PAUSE)
        except OSError as error:
            raise LogicMarcError(file_fault(path, error, WRITING)) from None
    with temporary(lock):
        yield


def refuse_overwriting(path: Path, inputs: Iterable[str | os.PathLike[str]]) -> None:
    """`-` is standard input, which the shell may have taken from that very file."""
    for source in inputs:
        if source != "-" and os.path.isdir(source) and path.resolve().is_relative_to(Path(source).resolve()):
            raise LogicMarcError(_INSIDE.fill(path=path, folder=source))
        is_same = is_same_file(path, 0 if source == "-" else source)
        # A baseline that is still to be made has only its name.
        if is_same or (source != "-" and not path.exists() and path.resolve() == Path(source).resolve()):
            raise LogicMarcError(_INPUT.fill(path=path))


def is_same_file(one: int | str | os.PathLike[str], other: int | str | os.PathLike[str]) -> bool:
    """Of paths or open descriptors. Only an ordinary file counts, since a terminal is read and written."""
    try:
        return os.path.isfile(one) and os.path.samestat(os.stat(one), os.stat(other))
    except (OSError, ValueError):
        return False


def _replace(draft: Path, target: Path, name: Path) -> None:
    """Windows refuses while any program has either file open, as a virus scanner does for a moment."""
    deadline = time.monotonic() + _PATIENCE
    while True:
        try:
            draft.replace(target)
            return
        except PermissionError:
            if time.monotonic() > deadline:
                raise LogicMarcError(_IN_USE.fill(path=name)) from None
            time.sleep(_PAUSE)


def _remove(path: Path) -> None:
    with suppress(OSError):
        if path.is_dir():
            shutil.rmtree(path, ignore_errors=True)
        else:
            path.unlink()
