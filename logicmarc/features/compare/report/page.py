"""A comparison as one HTML page, with no script and nothing to fetch."""

from pathlib import Path
from typing import NamedTuple

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from logicmarc.features.compare.model import CheckCount, CheckRelation, Comparison, Pair, SetResult
from logicmarc.features.compare.report import shown
from logicmarc.features.compare.report.words import Words
from logicmarc.wording import printable

_MOST_CHECKS = 60  # on each side of a heat map
_MOST_RELATIONS = 200
_MOST_GROUPS = 50


class HeatMap(NamedTuple):
    rows: list[str]
    columns: list[str]
    cells: dict[tuple[str, str], CheckRelation]
    is_cut: bool


def page(comparison: Comparison, say: Words) -> str:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    fired = {result.name: _fired(result) for result in comparison.sets}
    return environment.get_template("page.html").render(
        comparison=comparison,
        say=say,
        shown=shown,
        fired=fired,
        longest=max((checks[0].records or 0 for checks in fired.values() if checks), default=1),
        heat_maps=[_heat_map(pair, fired[pair.a], fired[pair.b]) for pair in comparison.pairs],
        most_checks=_MOST_CHECKS,
        most_relations=_MOST_RELATIONS,
        most_groups=_MOST_GROUPS,
    )


def _fired(result: SetResult) -> list[CheckCount]:
    return sorted(
        (check for check in result.checks if check.records), key=lambda check: -(check.records or 0)
    )


def _heat_map(pair: Pair, a: list[CheckCount], b: list[CheckCount]) -> HeatMap:
    rows, columns = ([check.id for check in side[:_MOST_CHECKS]] for side in (a, b))
    cells = {(item.a, item.b): item for item in pair.checks}
    return HeatMap(rows, columns, cells, max(len(a), len(b)) > _MOST_CHECKS)
