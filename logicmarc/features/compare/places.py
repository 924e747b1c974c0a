"""The fields that findings are about, each as one number, and how two sides agree on them."""

from collections.abc import Iterable

import numpy as np

from logicmarc.errors import InputError
from logicmarc.facts.arrays import Numbers
from logicmarc.wording import Phrase

_OCCURRENCE_BITS, _TAG_BITS = 20, 14
_OCCURRENCES, _TAGS = (1 << _OCCURRENCE_BITS) - 1, (1 << _TAG_BITS) - 1
_TOO_MANY = Phrase("the findings name more than {count} different tags")


class Places:
    """Numbers a record, a tag and its occurrence alike for all sides."""

    def __init__(self) -> None:
        self.tags: dict[str, int] = {}

    def key(self, record: int, tag: str, occurrence: int | None) -> int:
        number = self.tags.setdefault(tag, len(self.tags))
        if number > _TAGS:
            raise InputError(_TOO_MANY.fill(count=_TAGS))
        return (record << _TAG_BITS | number) << _OCCURRENCE_BITS | min(occurrence or 0, _OCCURRENCES)


def records_at(keys: Numbers) -> Numbers:
    return keys >> (_TAG_BITS + _OCCURRENCE_BITS)


def tags_at(keys: Numbers) -> Numbers:
    return keys >> _OCCURRENCE_BITS & _TAGS


def merged(parts: Iterable[Numbers], exact: bool) -> Numbers:
    """Sorted, each once. Unless `exact`, the fields of a record that have one tag are one place."""
    keys = np.concatenate([np.empty(0, np.int64), *parts])
    return np.unique(keys if exact else keys & ~_OCCURRENCES)


def common(a: Numbers, b: Numbers) -> Numbers:
    """Of two sorted arrays, at the cost of the shorter."""
    short, long = sorted((a, b), key=len)
    found: Numbers = short[long[np.searchsorted(long, short) % max(len(long), 1)] == short]
    return found
