"""Keeps plans in the user's cache folder, since parsing and analysis take longer than checking a record.

An entry is used only while the code and every rule file behind it are unchanged, so the folder may be deleted
at any time.
"""

import os
import pickle
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

from logicmarc.analysis.plan import Plan
from logicmarc.language.source import RuleSource, RuleText

_PACKAGE = Path(__file__).resolve().parent.parent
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
        code = [
            (item.path, item.stat().st_mtime_ns, item.stat().st_size)
            for stage in ("language", "language/builtins", "analysis")
            for item in sorted(os.scandir(_PACKAGE / stage), key=lambda item: item.name)
            if item.is_file()
        ]
    except (OSError, RuntimeError):
        return None
    key = ascii((sys.version, code, names, here, query, sorted(tables.items())))
    return folder / f"{sha256(key.encode()).hexdigest()[:32]}.plan"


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
