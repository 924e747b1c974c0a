"""A pattern as the set of texts in which it is found, where Z3 can be told that exactly."""

import re
from functools import cache, lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import z3

from logicmarc.features.prove.regex import Anchor, Character, Node, Repeat, has_local_flags, parse
from logicmarc.language.patterns import compiled

# Z3's characters end here. One beyond behaves like any that no rule names, and those must leave room for it.
LAST_CHARACTER, LAST_NAMED = 0x2FFFF, 0x2F000
_SURROGATES = range(0xD800, 0xE000)
_MOST_VARIANTS = 64


class InexactError(Exception):
    pass


class _Variant(NamedTuple):
    from_start: bool
    parts: tuple[Any, ...]
    to_end: bool


def string(text: str) -> Any:
    if any(ord(character) > LAST_NAMED for character in text):
        raise InexactError
    return z3.StringVal(text.replace("\\", r"\u{5c}"))  # Z3 would read escapes in it


@lru_cache(maxsize=1024)
def languages_of(pattern: str) -> list[Any] | None:
    """Their union is meant. None where it is not known."""
    try:
        tree = None if has_local_flags(pattern) else parse(pattern)
        return None if tree is None else list(map(_found, _variants(tree)))
    except InexactError:
        return None


def around(part: str, from_start: bool, to_end: bool) -> Any:
    return _found(_Variant(from_start, (z3.Re(string(part)),), to_end))


def _found(variant: _Variant) -> Any:
    anything = [z3.Full(z3.ReSort(z3.StringSort()))]
    return _joined((*anything * (not variant.from_start), *variant.parts, *anything * (not variant.to_end)))


def _variants(node: Node) -> list[_Variant]:
    """Anchors are understood only where nothing stands outside them."""
    if isinstance(node, Anchor):
        return [_Variant(node.at_start, (), not node.at_start)]
    if isinstance(node, Character):
        return [_Variant(False, (_characters(node),), False)]
    if isinstance(node, Repeat):
        (inner, *others) = _variants(node.node)
        if others or inner.from_start or inner.to_end:
            raise InexactError
        return [_Variant(False, (_repeated(_joined(inner.parts), node.least, node.most),), False)]
    found = [variant for sequence in node.sequences for variant in _in_sequence(sequence)]
    if any(variant.from_start or variant.to_end for variant in found):
        return found
    return [_Variant(False, (_union([_joined(variant.parts) for variant in found]),), False)]


def _in_sequence(sequence: list[Node]) -> list[_Variant]:
    found = [_Variant(False, (), False)]
    for node in sequence:
        pairs = [(one, other) for one in found for other in _variants(node)]
        if len(pairs) > _MOST_VARIANTS or any(
            (b.from_start and a.parts) or (a.to_end and b.parts) for a, b in pairs
        ):
            raise InexactError
        found = [
            _Variant(a.from_start or b.from_start, a.parts + b.parts, a.to_end or b.to_end) for a, b in pairs
        ]
    return found


def _repeated(part: Any, least: int, most: int | None) -> Any:
    # To Z3, an upper bound of 0 means that there is none.
    if most is None:
        return _joined((*[z3.Loop(part, least, least)] * (least > 0), z3.Star(part)))
    return z3.Loop(part, least, most) if most else _joined(())


def _characters(node: Character) -> Any:
    """Without Unicode's classes, one can change only at ASCII, and at the characters that it names in any case."""
    if re.search(r"\\[pPx]", node.token) or max(map(ord, node.token)) >= LAST_NAMED:
        raise InexactError
    edges = sorted(
        {*range(129), *(ord(c) + step for c in node.token for step in (0, 1)), LAST_CHARACTER + 1}
        | _case_edges(node)
    )
    ranges: list[list[int]] = []
    for first, end in pairwise(edges):
        if first in _SURROGATES:
            raise InexactError
        if node.accepts(chr(first)):
            ranges += [] if ranges and ranges[-1][1] == first - 1 else [[first, first]]
            ranges[-1][1] = end - 1
    bounds = [[z3.StringVal(rf"\u{{{code:x}}}") for code in dict.fromkeys(pair)] for pair in ranges]
    return _union([z3.Range(*own) if len(own) > 1 else z3.Re(*own) for own in bounds])


@lru_cache(maxsize=1024)
def _case_edges(node: Character) -> set[int]:
    """Where RE2 starts or stops matching, among all the characters of the planes that have cases."""
    runs = compiled(f"{node.flags}(?:{node.token})+").finditer(_cased_planes()) if node.flags else ()
    texts = (run[0].decode() for run in runs)
    return {edge for text in texts for edge in (ord(text[0]), ord(text[-1]) + 1)}


@cache
def _cased_planes() -> bytes:
    return "".join(chr(code) for code in range(0x20000) if code not in _SURROGATES).encode()


def _joined(parts: tuple[Any, ...]) -> Any:
    return z3.Concat(*parts) if len(parts) > 1 else parts[0] if parts else z3.Re(string(""))


def _union(parts: list[Any]) -> Any:
    return z3.Union(*parts) if parts else z3.Empty(z3.ReSort(z3.StringSort()))
