"""Keeps plans in the user's cache folder, since parsing and analysis take longer than checking a record.

An entry is used only while the code and every rule file behind it are unchanged, so the folder may be deleted
at any time.
"""

import os
import pickle
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache
from hashlib import sha256
from importlib.util import find_spec
from pathlib import Path

from logicmarc import sets
from logicmarc.analysis.plan import Plan
from logicmarc.language.source import RuleSource, RuleText

_PACKAGE = Path(__file__).resolve().parent.parent
_LAYERS = ("analysis", "language", "facts", "sets", "locale")
_LIBRARIES = ("lark", "re2", "pyarrow")
_MOST_ENTRIES = 100


def cached_plan(sources: Sequence[RuleSource], query: str | None, tables: Mapping[str, int]) -> Plan:
    entry = _entry(sources, query, tables)
    plan = _read(entry) if entry else None
    if plan is None:
        from logicmarc.analysis.passes import make_plan

        plan = make_plan(sources, query, tables)
        if entry:
            _write(entry, plan)
    return plan


def _entry(sources: Sequence[RuleSource], query: str | None, tables: Mapping[str, int]) -> Path | None:
    names = [source if isinstance(source, str) else repr(source) for source in sources]
    here = [os.path.abspath(s) for s in sources if not isinstance(s, RuleText) and os.path.exists(s)]
    # Rules from a pipe can be read only once, and those in memory are seldom seen again.
    if any(isinstance(source, RuleText) for source in sources) or not all(map(os.path.isfile, here)):
        return None
    try:
        folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "logicmarc"
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        status = folder.stat()
        # Loading a pickle runs code, so nobody else may have written it.
        if hasattr(os, "getuid") and (status.st_uid != os.getuid() or status.st_mode & 0o022):
            return None
        code = _compiler()
    except (OSError, RuntimeError):
        return None
    key = ascii((sys.version, code, names, here, query, sorted(tables.items())))
    return folder / f"{sha256(key.encode()).hexdigest()[:32]}.plan"


def compiler_files() -> list[Path]:
    """All the code that has a part in a plan: this layer and those below it, the parser and the pattern engine."""
    files = [*_PACKAGE.glob("*.py"), *(path for name in _LAYERS for path in (_PACKAGE / name).rglob("*"))]
    libraries = (spec.origin for spec in map(find_spec, _LIBRARIES) if spec and spec.origin)
    return [*sorted(path for path in files if path.suffix in (".py", ".lark")), *map(Path, libraries)]


@cache
def _compiler() -> str:
    """The bundled names count too, since a new one would take the place of a file with that name."""
    stamps = [(str(path), (status := path.stat()).st_mtime_ns, status.st_size) for path in compiler_files()]
    return ascii((stamps, sets.bundled()))


def _read(entry: Path) -> Plan | None:
    # A damaged pickle can fail in any way; it is then simply made again.
    with suppress(Exception):
        plan: Plan = pickle.loads(entry.read_bytes())
        if all(
            sha256(Path(path).read_bytes()).hexdigest() == known
            for path, known in plan.program.hashes.items()
        ):
            return plan
    return None


def _write(entry: Path, plan: Plan) -> None:
    with suppress(OSError, RecursionError):
        draft = entry.with_suffix(f".{os.getpid()}-{id(plan)}")
        draft.write_bytes(pickle.dumps(plan, pickle.HIGHEST_PROTOCOL))
        draft.replace(entry)
        for old in sorted(entry.parent.iterdir(), key=os.path.getmtime)[:-_MOST_ENTRIES]:
            old.unlink()
