"""A comparison's plots, each an SVG file."""

from collections.abc import Iterator, Sequence
from itertools import product

from logicmarc.features.compare.model import Comparison, Estimate, Rate
from logicmarc.features.compare.report import shown
from logicmarc.features.compare.report.drawing import Cell, grid, intervals
from logicmarc.features.compare.report.words import Words

_MOST_ROWS = 40
_TICKS = (0, 0.25, 0.5, 0.75, 1)


def plots(comparison: Comparison, say: Words) -> Iterator[tuple[str, str]]:
    """The name and the text of each. Without records there is none."""
    if (matrix := comparison.matrix) is None:
        return
    percents = [say.percent(tick) for tick in _TICKS]

    def cut(title: str, *lists: Sequence[object]) -> str:
        return f"{title} ({say('first', count=_MOST_ROWS)})" if max(map(len, lists)) > _MOST_ROWS else title

    def rates(title: str, series: list[str], rows: Sequence[tuple[str, Sequence[Rate | None]]]) -> str:
        values = [
            (label, [Estimate(r.rate, r.low, r.high) if r else None for r in own[: len(series)]])
            for label, own in rows[:_MOST_ROWS]
        ]
        return intervals(cut(title, rows), series, values, percents)

    series = [say("all_records"), *[say("in_scope")] * shown.has_scopes(comparison)]
    yield (
        "sets.svg",
        rates(say("plot_sets"), series, [(s.name, [s.interval, s.in_scope]) for s in comparison.sets]),
    )
    numbers = range(len(matrix.sets))
    cells = {
        (r, c): Cell(
            shown.cell(matrix, r, c, say),
            max((matrix.jaccard if r < c else matrix.kappa)[r][c] or 0, 0) * (r != c),
        )
        for r, c in product(numbers, numbers)
    }
    yield "matrix.svg", grid(say("matrix"), matrix.sets, matrix.sets, cells)
    fired = {
        s.name: sorted((k for k in s.checks if k.records), key=lambda k: -(k.records or 0))
        for s in comparison.sets
    }
    for n, (name, checks) in enumerate(fired.items(), 1):
        if checks:
            rows = [(k.id, [k.interval, k.in_scope]) for k in checks]
            yield f"checks-{n}.svg", rates(say("plot_checks", name=name), series, rows)
    for pair in comparison.pairs:
        if pair.checks:
            ours, theirs = ([k.id for k in fired[name][:_MOST_ROWS]] for name in (pair.a, pair.b))
            cells = {
                (ours.index(i.a), theirs.index(i.b)): Cell(say.count(i.both), 0.08 + 0.92 * i.jaccard**0.5)
                for i in pair.checks
                if i.a in ours and i.b in theirs
            }
            title = cut(say("plot_pair", a=pair.a, b=pair.b), fired[pair.a], fired[pair.b])
            a, b = (matrix.sets.index(name) + 1 for name in (pair.a, pair.b))
            yield f"relations-{a}-{b}.svg", grid(title, ours, theirs, cells)
    for n, by in enumerate(comparison.by, 1):
        title = say("by", path=by.path)
        rows = [(f"{say.value(g.value)} ({say.count(g.records)})", [*g.sets.values()]) for g in by.groups]
        yield f"groups-{n}.svg", rates(title, matrix.sets, rows)
        if shown.has_scopes(comparison):
            rows = [(say.value(g.value), [*g.in_scope.values()]) for g in by.groups]
            yield f"groups-{n}-in-scope.svg", rates(f"{title}. {say('scopes')}", matrix.sets, rows)
    for scores in comparison.scores:
        measures = [(say.scored(k), [k.precision, k.recall, k.f1]) for k in shown.telling(scores)]
        title = cut(say.scored_against(scores, comparison), measures)
        name = f"scores-{matrix.sets.index(scores.set) + 1}{'-in-scope' * scores.in_scope}.svg"
        yield (
            name,
            intervals(title, [say("precision"), say("recall"), say("f1")], measures[:_MOST_ROWS], percents),
        )
