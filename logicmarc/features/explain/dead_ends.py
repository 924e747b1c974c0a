"""Picks, among all the ways in which a body fails, the few that are worth telling."""

from collections.abc import Iterable, Sequence
from itertools import islice

from logicmarc.features.explain.search import Search, Valuation, explore
from logicmarc.language import core
from logicmarc.language.core import Body, Literal
from logicmarc.language.source import Span

_MOST_TRIED = 5_000


def dead_ends(
    search: Search, conditions: Sequence[Body], start: Valuation, most: int
) -> tuple[list[tuple[int, Valuation]], bool]:
    """Those that come furthest, each with the index of the condition that fails; and whether there are more.

    Ways that fail at the same condition for the same values count as one.
    """
    variables = [sorted(set().union(*map(core.interface, condition))) for condition in conditions]
    ends = explore(conditions, start, search.through)
    different: dict[tuple[object, ...], tuple[int, Valuation]] = {}
    for depth, valuation in islice(ends, _MOST_TRIED):
        if depth < len(conditions):
            different.setdefault((depth, *map(valuation.values.get, variables[depth])), (depth, valuation))
    found = list(different.values())
    furthest = sorted(range(len(found)), key=lambda index: -found[index][0])[:most]
    return [found[index] for index in sorted(furthest)], len(found) > most or next(ends, None) is not None


def by_condition(literals: Iterable[Literal]) -> list[Body]:
    grouped: dict[Span, list[Literal]] = {}
    for literal in literals:
        grouped.setdefault(literal.span, []).append(literal)
    return list(map(tuple, grouped.values()))
