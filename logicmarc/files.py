"""Writing files safely."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from logicmarc.errors import LogicMarcError


@contextmanager
def whole_or_nothing(path: Path) -> Iterator[Path]:
    """Gives a path to write to, which takes the place of `path` if all goes well."""
    if path.is_dir():
        raise LogicMarcError(f"{path}: this is a folder; name a file")
    if path.exists() and not path.is_file():  # a device or a pipe cannot be replaced
        yield path
        return
    target = path.resolve()
    draft = target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        yield draft
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except OSError as error:
        raise LogicMarcError(f"{path}: cannot be written: {error.strerror or error}") from None
    finally:
        if os.path.exists(draft):
            draft.unlink()


def refuse_overwriting(path: Path, inputs: Iterable[str | os.PathLike[str]]) -> None:
    for source in map(Path, inputs):
        if source.is_dir() and path.resolve().is_relative_to(source.resolve()):
            raise LogicMarcError(f"{path}: this is inside the input folder {source}; write somewhere else")
        if path.is_file() and source.exists() and path.samefile(source):
            raise LogicMarcError(f"{path}: this is the input, which is never overwritten; name another file")
