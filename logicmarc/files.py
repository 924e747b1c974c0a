"""Writing files safely."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from logicmarc.errors import LogicMarcError, file_fault
from logicmarc.wording import Phrase

_FOLDER = Phrase("{path}: this is a folder; name a file")
_WRITING = Phrase("cannot be written")
_INSIDE = Phrase("{path}: this is inside the input folder {folder}; write somewhere else")
_INPUT = Phrase("{path}: this is the input, which is never overwritten; name another file")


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
        yield draft
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except OSError as error:
        raise LogicMarcError(file_fault(path, error, _WRITING)) from None
    finally:
        if os.path.exists(draft):
            draft.unlink()


def refuse_overwriting(path: Path, inputs: Iterable[str | os.PathLike[str]]) -> None:
    for source in map(Path, inputs):
        if source.is_dir() and path.resolve().is_relative_to(source.resolve()):
            raise LogicMarcError(_INSIDE.fill(path=path, folder=source))
        if path.is_file() and source.exists() and path.samefile(source):
            raise LogicMarcError(_INPUT.fill(path=path))
