"""Puts new fields among the bytes of those that stay."""

from collections import Counter
from collections.abc import Callable, Sequence
from itertools import pairwise

from logicmarc.facts.field import BLANK, Field
from logicmarc.features.fix.rewriting.spellings import texts_of
from logicmarc.features.fix.rewriting.stored import NOT_HELD, HeldBackError

_SIGNS = "${}\\|‡ǂ"  # may need an escape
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


def with_new_texts(raw: bytes, was: Field, field: Field, spell: Callable[[str], bytes]) -> bytes | None:
    """The bytes of a field in which only texts have changed, with those replaced. None if that cannot be done."""
    codes = [[code for code, _ in each.subfields] for each in (was, field)]
    if was.tag != field.tag or codes[0] != codes[1] or (was.text is None) != (field.text is None):
        return None
    pieces, done, position = [], 0, raw.find(field.tag.encode()) + len(field.tag)
    for old, new in zip(texts_of(was), texts_of(field), strict=True):
        spelt = spell(old)
        start = raw.find(spelt, position)
        if start < 0 or not old:
            if old == new:
                continue
            return None
        position = start + len(spelt)
        if any(new.count(sign) > old.count(sign) for sign in _SIGNS):
            return None
        if old != new:
            pieces += [raw[done:start], spell(new)]
            done = position
    return b"".join([*pieces, raw[done:]])
