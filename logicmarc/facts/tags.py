"""Tag patterns such as `7XX`, and the choice of tags that a run reads."""

from collections.abc import Iterable, Mapping
from functools import cache
from itertools import product

# The tags to read; None reads them all.
TagSelection = frozenset[str] | None


class TagsAndCodes(frozenset[str]):
    """A selection whose reader is also free to leave out subfields, in the tags that `codes` names."""

    codes: Mapping[str, frozenset[str]]  # those that it must keep


def codes_of(tags: TagSelection) -> Mapping[str, frozenset[str]]:
    return tags.codes if isinstance(tags, TagsAndCodes) else {}


def is_wildcard(pattern: str) -> bool:
    return "X" in pattern and all(character in "0123456789X" for character in pattern)


@cache
def tags_matching(pattern: str) -> frozenset[str]:
    """In a numeric pattern X stands for any digit; any other tag stands for itself."""
    if not is_wildcard(pattern):
        return frozenset([pattern])
    return frozenset(map("".join, product(*("0123456789" if c == "X" else c for c in pattern))))


def union(selections: Iterable[TagSelection]) -> TagSelection:
    tags: set[str] = set()
    for selection in selections:
        if selection is None:
            return None
        tags |= selection
    return frozenset(tags)
