"""Keeps plans from one run to the next."""

import os
from collections.abc import Mapping, Sequence
from hashlib import sha256
from pathlib import Path

from logicmarc.analysis.plan import Plan
from logicmarc.language.cache import Entry
from logicmarc.language.source import RuleSource, RuleText


def cached_plan(sources: Sequence[RuleSource], query: str | None, tables: Mapping[str, int]) -> Plan:
    names = [source if isinstance(source, str) else repr(source) for source in sources]
    here = [os.path.abspath(s) for s in sources if not isinstance(s, RuleText) and os.path.exists(s)]
    # Rules from a pipe can be read only once, and those in memory are seldom seen again.
    is_lasting = not any(isinstance(source, RuleText) for source in sources) and all(
        map(os.path.isfile, here)
    )
    entry = Entry("plan", names, here, query, sorted(tables.items())) if is_lasting else None
    plan = entry and entry.read()
    if isinstance(plan, Plan) and _is_current(plan):
        return plan
    from logicmarc.analysis.passes import make_plan

    made = make_plan(sources, query, tables)
    if entry:
        entry.write(made)
    return made


def _is_current(plan: Plan) -> bool:
    try:
        return all(
            sha256(Path(path).read_bytes()).hexdigest() == old for path, old in plan.program.hashes.items()
        )
    except OSError:
        return False
