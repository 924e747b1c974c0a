"""How well each side finds what the side that is taken for the truth finds."""

from collections.abc import Collection, Iterable, Iterator, Mapping

import numpy as np

from logicmarc.errors import LogicMarcError
from logicmarc.facts.arrays import Numbers
from logicmarc.features.compare.flags import Flags
from logicmarc.features.compare.model import Score, Scores
from logicmarc.features.compare.places import common
from logicmarc.features.compare.statistics import f1, share
from logicmarc.wording import Phrase

Ids = Mapping[str, Collection[str]]  # of the checks, by side

_NO_PAIR = Phrase("--pair takes a check of another side, a colon, and a check of {truth}, not `{text}`")
_NONE = np.empty(0, np.int64)


def counterparts(texts: Iterable[str], truth: str, ids: Ids) -> list[tuple[str, str]]:
    """From texts like `ID:ID`. An id may itself hold a colon."""
    theirs = {id for name, own in ids.items() if name != truth for id in own}
    found = []
    for text in dict.fromkeys(texts):
        splits = ((text[:n], text[n + 1 :]) for n, sign in enumerate(text) if sign == ":")
        pair = next(((one, other) for one, other in splits if one in theirs and other in ids[truth]), None)
        if pair is None:
            raise LogicMarcError(_NO_PAIR.fill(truth=truth, text=text))
        found.append(pair)
    return found


def scores(
    truth: str, flags: Mapping[str, Flags], ids: Ids, paired: list[tuple[str, str]]
) -> Iterator[Scores]:
    """For each other side over all records, and over the truth's scope where that is narrower."""
    right = flags[truth]
    for name, own in flags.items():
        if name == truth:
            continue
        pairs = list(_pairs(ids[name], ids[truth], paired))
        for in_scope in (False,) if right.scope.all() else (False, True):
            among = right.scope if in_scope else np.ones(right.size, bool)
            whole = _score(None, None, np.flatnonzero(own.flagged), np.flatnonzero(right.flagged), among)
            checks = [_score(a, b, _records(own, a), _records(right, b), among) for a, b in pairs]
            yield Scores(name, in_scope, int(among.sum()), whole, checks)


def _pairs(
    ours: Collection[str], right: Collection[str], paired: list[tuple[str, str]]
) -> Iterator[tuple[str | None, str | None]]:
    pairs = [(a, b) for a, b in paired if a in ours]
    pairs += [(id, id) for id in ours if id in right and all(id != a for a, _ in pairs)]
    yield from sorted(pairs)
    yield from ((id, None) for id in sorted({*ours} - {a for a, _ in pairs}))
    yield from ((None, id) for id in sorted({*right} - {b for _, b in pairs}))


def _records(flags: Flags, check: str | None) -> Numbers:
    return _NONE if check is None else flags.records.get(check, _NONE)


def _score(
    check: str | None, counterpart: str | None, ours: Numbers, right: Numbers, among: Numbers
) -> Score:
    ours, right = ours[among[ours]], right[among[right]]
    hits = len(common(ours, right))
    false, missed = len(ours) - hits, len(right) - hits
    measures = share(hits, len(ours)), share(hits, len(right)), f1(hits, false, missed)
    return Score(check, counterpart, hits, false, missed, *measures)
