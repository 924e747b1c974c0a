"""Comparing rule sets and saved findings."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, Unpack

from logicmarc.features.compare.model import PROVE_SECONDS, Comparison, Listed
from logicmarc.features.compare.opening import Behind
from logicmarc.features.compare.request import Request
from logicmarc.features.compare.run import run_comparison
from logicmarc.features.compare.selection import Selection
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
    select: Iterable[str] = (),
    ignore: Iterable[str] = (),
    min_severity: Literal["error", "warning", "note"] = "note",
    truth: str | None = None,
    pair: Iterable[str] = (),
    prove_seconds: float = PROVE_SECONDS,
    flagged_by: Iterable[str] = (),
    passed_by: Iterable[str] = (),
    in_scope: Iterable[str] = (),
    group: Iterable[str] = (),
    field: str | None = None,
    **options: Unpack[Options],
) -> Comparison:
    """Compares two or more sets, each compiled by itself, in their logic and `on` records.

    A set is a bundled name, a path, a `RuleText`, a `Rules`, or the path of saved findings. `params` and `facts`
    go to the sets that use them; a `Rules` keeps its own. `by` takes paths such as "040$a". The other arguments are the
    command's options. With any from `flagged_by` on, `listed` has the records that meet them all.
    """
    selection = Selection(_texts(select), _texts(ignore), min_severity)
    request = Request(_texts(by), selection, truth, _texts(pair), prove_seconds)
    behind = Behind(_texts(flagged_by), _texts(passed_by), _texts(in_scope), _texts(group), field)
    listed: list[Listed] = []
    if any(vars(behind).values()):
        request.behind, request.take_list = behind, lambda found: listed.extend(Listed(*one) for one in found)
    comparison = run_comparison(sets, on, request, Given(params or {}, facts or {}), Run(**options))
    comparison.listed = listed if request.behind else None
    return comparison


def _texts(given: Iterable[str]) -> list[str]:
    return [given] if isinstance(given, str) else list(given)
