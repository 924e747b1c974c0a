"""Makes a new store appear whole, and never over one that another load has made meanwhile."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from logicmarc.errors import InputError, LogicMarcError, file_fault
from logicmarc.files import WRITING, temporary
from logicmarc.store.format import is_store
from logicmarc.wording import Phrase

_NO_STORE = Phrase("{path}: this is no store, and is left as it is; name the store first, then the files")
_OVERTAKEN = Phrase(
    "{path}: another load made this store meanwhile, and nothing of this one was kept; run it again"
)
_OLD_LOG = Phrase(
    "{log}: this is the log of a store that is no longer here. If that was moved, move the log with it; "
    "otherwise delete the log"
)


@contextmanager
def new_store(path: Path) -> Iterator[Path]:
    """Gives a draft to fill. `path` must be missing, or an empty file."""
    target = path.resolve()
    draft = target.with_name(f".{target.name}.{secrets.token_hex(4)}.part")
    # DuckDB would replay it into the new store.
    if os.path.exists(log := f"{target}.wal") and not is_taken(target):
        raise InputError(_OLD_LOG.fill(log=log))
    try:
        with temporary(draft, Path(f"{draft}.wal"), Path(f"{draft}.tmp")):
            draft.touch()  # fails with a plain cause where the folder is missing or read-only
            draft.unlink()
            yield draft
            if target.exists() and not is_taken(target):
                draft.chmod(target.stat().st_mode)
                target.unlink()
            _publish(draft, target)
    except FileExistsError:
        raise InputError(_OVERTAKEN.fill(path=path)) from None
    except OSError as error:
        raise LogicMarcError(file_fault(path, error, WRITING)) from None


def is_new(path: Path) -> bool:
    """Whether the store is still to be made. Raises where the name is that of something else."""
    if is_taken(path) and not is_store(path):
        raise InputError(_NO_STORE.fill(path=path))
    return not is_taken(path)


def is_taken(path: Path) -> bool:
    """Whether something stands there that a new store may not replace."""
    return path.exists() and not (path.is_file() and not path.stat().st_size)


def _publish(draft: Path, target: Path) -> None:
    try:
        os.link(draft, target)  # unlike a rename, it fails where the name is taken
    except FileExistsError:
        raise
    except OSError:  # the file system has no links
        with target.open("xb") as claim:
            claim.write(b"\0")
        draft.replace(target)
