"""Leaves out as much of a list as a test allows.

Running rules costs much the same for one record as for a thousand, so `shrink` asks for many trials at once.
"""

from collections.abc import Callable, Generator, Mapping, Sequence
from typing import TypeVar

Item = TypeVar("Item")
Key = TypeVar("Key")

_MOST_TRIALS = 64


def shrink_together(
    lists: Mapping[Key, list[int]], hold: Callable[[list[tuple[Key, list[int]]]], list[bool]]
) -> dict[Key, list[int]]:
    """For each list, a part that passes and from which no single item can go. The whole is taken to pass."""
    searches = {key: _search(items) for key, items in lists.items()}
    verdicts: dict[Key, list[bool] | None] = dict.fromkeys(lists)
    found = {}
    while verdicts:
        asked = {}
        for key, verdict in verdicts.items():
            try:
                asked[key] = next(searches[key]) if verdict is None else searches[key].send(verdict)
            except StopIteration as end:
                found[key] = end.value
        answers = iter(hold([(key, trial) for key, trials in asked.items() for trial in trials]))
        verdicts = {key: [next(answers) for _ in trials] for key, trials in asked.items()}
    return found


def _search(items: list[int]) -> Generator[list[list[int]], list[bool], list[int]]:
    size = len(items)
    while items:
        size = min(size, -(-len(items) // _MOST_TRIALS))
        parts = [set(items[start : start + size]) for start in range(0, len(items), size)]
        verdicts = yield [[item for item in items if item not in part] for part in parts]
        spare = [part for part, holds in zip(parts, verdicts, strict=True) if holds]
        if not spare:
            if size == 1:
                break
            size = max(1, size // 8)
            continue
        # Parts that can each go may not all go together. Later fields go first.
        trials = [items]
        for part in reversed(spare):
            trials.append([item for item in trials[-1] if item not in part])
        verdicts = [True, True, *((yield trials[2:]) if len(spare) > 1 else [])]
        items = [trial for trial, holds in zip(trials, verdicts, strict=True) if holds][-1]
    return items


def shrink_singly(items: Sequence[Item], holds: Callable[[list[Item]], bool]) -> list[Item]:
    """The same for trials that cannot share a run, by halving."""
    kept, size = list(items), len(items)
    while kept:
        size, before = -(-min(size, len(kept)) // 2), len(kept)
        for start in reversed(range(0, len(kept), size)):
            if holds(trial := kept[:start] + kept[start + size :]):
                kept = trial
        if size == 1 and len(kept) == before:
            break
    return kept
