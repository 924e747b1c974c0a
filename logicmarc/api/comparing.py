"""Comparing rule sets and saved findings."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Unpack

from logicmarc.features.compare.model import Comparison
from logicmarc.features.compare.run import run_comparison
from logicmarc.features.compare.sides import SideLike
from logicmarc.language.core import Value
from logicmarc.runtime.rules import TableSource
from logicmarc.runtime.run import Options, Run, Sources
from logicmarc.runtime.settings import Given


def compare(
    sets: Sequence[SideLike],
    on: Sources = None,
    *,
    by: Iterable[str] = (),
    params: Mapping[str, Value] | None = None,
    facts: Mapping[str, TableSource] | None = None,
    **options: Unpack[Options],
) -> Comparison:
    """Compares two or more sets, each compiled by itself, in their logic and `on` records.

    A set is a bundled name, a path, a `RuleText`, a `Rules`, or the path of saved findings. `params` and `facts`
    go to the sets that use them; a `Rules` keeps its own. `by` takes paths such as "040$a".
    """
    return run_comparison(sets, on, by, Given(params or {}, facts or {}), Run(**options))
