"""Puts new fields among the bytes of those that stay."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from logicmarc.facts.field import BLANK, Field
from logicmarc.features.fix.rewriting.stored import NOT_HELD, HeldBackError

Span = tuple[int, int]
# The index of the span that it comes from, if any, and its new bytes, if it has changed.
Item = tuple[int | None, bytes | None]


def marks(field: Field) -> list[str]:
    return [(mark or BLANK).replace(BLANK, " ") for mark in (field.ind1, field.ind2)]


def joined(raw: bytes, spans: list[Span], items: Sequence[Item], separator: bytes) -> bytes:
    """What stands before a span stays with it, and a comment outlives its field."""
    if any((origin or 0) >= len(spans) for origin, _ in items):
        raise HeldBackError(NOT_HELD)
    gaps = {index: raw[end:start] for index, ((_, end), (start, _)) in enumerate(pairwise(spans), 1)}
    plain = Counter(gap for gap in gaps.values() if not gap.strip(b" \t\n,"))
    separator = max(plain, key=plain.__getitem__, default=separator)
    pieces = [raw[: spans[0][0]]]
    for position, (origin, new) in enumerate(items):
        pieces.append(gaps.pop(origin or 0, separator) if position else b"")
        pieces.append(raw[slice(*spans[origin or 0])] if new is None else new)
    pieces += [gap.rstrip() for gap in gaps.values() if gap not in plain]
    return b"".join([*pieces, raw[spans[-1][1] :]])
