"""The tables of scope, fields, the matrix and scores, as the text and the page both show them."""

from collections.abc import Iterator
from typing import NamedTuple

from logicmarc.features.compare.model import Comparison, Grouping, Matrix, Overlap, Pair, Score, Scores
from logicmarc.features.compare.report.words import Words


class Table(NamedTuple):
    title: str
    head: list[str]
    rows: list[list[str]]  # the first cell names the row


def has_scopes(comparison: Comparison) -> bool:
    return any(result.scope != comparison.records for result in comparison.sets)


def overall(comparison: Comparison, say: Words) -> Iterator[Table]:
    if has_scopes(comparison):
        rows = [
            [
                s.name,
                say.count(s.scope),
                say.count(s.in_scope.flagged if s.in_scope else 0),
                say.rate(s.in_scope),
            ]
            for s in comparison.sets
        ]
        yield Table(say("scopes"), list(map(say, ("set", "in_scope", "flagged", "rate"))), rows)
    if comparison.matrix and len(comparison.sets) > 2:
        matrix, numbers = comparison.matrix, range(len(comparison.sets))
        rows = [[f"{r + 1} {matrix.sets[r]}", *(cell(matrix, r, c, say) for c in numbers)] for r in numbers]
        yield Table(say("matrix"), ["", *(str(n + 1) for n in numbers)], rows)


def cell(matrix: Matrix, row: int, column: int, say: Words) -> str:
    if row == column:
        return say.count(matrix.both[row][row])
    return say.index((matrix.jaccard if row < column else matrix.kappa)[row][column])


def of_pair(pair: Pair, comparison: Comparison, say: Words) -> Iterator[Table]:
    head = ["", say("both"), say("only", name="A"), say("only", name="B"), say("jaccard")]
    if (shared := pair.in_scope) and (records := _total(shared) + shared.neither) != comparison.records:
        row = [*_counts(say("records"), shared, say), say.count(shared.neither), say.index(shared.kappa)]
        yield Table(
            say("shared_scope", count=records, a=pair.a, b=pair.b),
            [*head, say("neither"), say("kappa")],
            [row],
        )
    if (fields := pair.by_field) and fields.tags:
        tags = sorted(fields.tags.items(), key=lambda item: -_total(item[1]))
        rows = [_counts(name, counts, say) for name, counts in [(say("all_tags"), fields), *tags]]
        title = say(f"by_{fields.unit}", a=pair.a, b=pair.b)
        if fields.unplaced_a or fields.unplaced_b:
            title += ". " + say("unplaced", a=fields.unplaced_a, b=fields.unplaced_b)
        yield Table(title, head, rows)


def of_grouping(grouping: Grouping, say: Words) -> Iterator[Table]:
    names = [n for n in grouping.groups[0].sets if any(g.scope[n] != g.records for g in grouping.groups)]
    rows = [
        [
            say.value(g.value),
            *(cell for n in names for cell in (say.count(g.scope[n]), say.rate(g.in_scope[n]))),
        ]
        for g in grouping.groups
    ]
    if names:
        yield Table(
            say("scopes"), [grouping.path, *(cell for n in names for cell in (say("in_scope"), n))], rows
        )


def of_truth(comparison: Comparison, say: Words) -> Iterator[Table]:
    head = list(map(say, ("check", "hits", "false", "missed", "precision", "recall", "f1")))
    for scores in comparison.scores:
        rows = [
            [
                say.scored(score),
                *map(say.count, (score.true_positives, score.false_positives, score.false_negatives)),
                *map(say.estimate, (score.precision, score.recall, score.f1)),
            ]
            for score in telling(scores)
        ]
        yield Table(say.scored_against(scores, comparison), head, rows)


def telling(scores: Scores) -> list[Score]:
    """The whole, then the checks that either side fired: those with a counterpart first, the commonest first."""

    def records(score: Score) -> int:
        return score.true_positives + score.false_positives + score.false_negatives

    fired = filter(records, scores.checks)
    return [scores.whole, *sorted(fired, key=lambda s: (not (s.check and s.counterpart), -records(s)))]


def _total(counts: Overlap) -> int:
    return counts.both + counts.only_a + counts.only_b


def _counts(name: str, counts: Overlap, say: Words) -> list[str]:
    return [name, *map(say.count, (counts.both, counts.only_a, counts.only_b)), say.index(counts.jaccard)]
