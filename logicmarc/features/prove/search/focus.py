"""Where two checks differ in writing, which is where the search should look."""

from collections.abc import Iterator
from typing import NamedTuple

from logicmarc.features.prove.side import Row, Side
from logicmarc.language import core

_LONGEST_TEXT, _MOST_CHOICES = 30, 20


class _Reach(NamedTuple):
    """All that a check is made of, through the predicates that it reads."""

    conditions: set[str]  # as they are written
    keys: set[str]
    rows: set[Row]
    texts: set[str]


class Focus:
    """`rows` and `texts` are those that only one check has, and `all_texts` are the constants of both."""

    def __init__(self, a: tuple[Side, str], b: tuple[Side, str]) -> None:
        one, other = _reach(*a), _reach(*b)
        self._conditions, self._keys = one.conditions ^ other.conditions, one.keys ^ other.keys
        self.rows = one.rows ^ other.rows
        self.texts = sorted((one.texts ^ other.texts) | _short({cell for row in self.rows for cell in row}))
        self.all_texts = one.texts | other.texts
        self._known: dict[int, bool] = {}

    def is_in(self, side: Side, body: core.Body) -> bool:
        return any(self.is_at(side, literal) for literal in body)

    def is_at(self, side: Side, literal: core.Literal) -> bool:
        if id(literal) not in self._known:
            self._known[id(literal)] = (
                literal.span.text in self._conditions
                or (isinstance(literal, core.Atom) and side.key(literal.predicate) in self._keys)
                or any(self.is_in(side, body) for body in core.bodies(literal))
            )
        return self._known[id(literal)]


def _reach(side: Side, check: str) -> _Reach:
    found, waiting, seen = _Reach(set(), set(), set(), set()), list(side.clauses(check)), set()
    while waiting:
        for literal in core.walk(waiting.pop().body):
            found.conditions.add(literal.span.text)
            found.texts.update(_short(set(_constants(literal))))
            if isinstance(literal, core.Atom) and literal.predicate not in seen:
                seen.add(name := literal.predicate)
                found.keys.add(side.key(name))
                found.rows.update(side.stated(name) if side.is_static(name) else ())
                waiting += side.rules.get(name, ())
    return found


def _constants(literal: core.Literal) -> Iterator[core.Value]:
    terms = list(core.own_terms(literal))
    for term in terms:
        terms += term.arguments if isinstance(term, core.Apply) else ()
    yield from (term.value for term in terms if isinstance(term, core.Const))
    yield from literal.values[:_MOST_CHOICES] if isinstance(literal, core.OneOf) else ()


def _short(values: set[core.Value]) -> set[str]:
    return {v for v in values if isinstance(v, str) and len(v) < _LONGEST_TEXT and "\\" not in v}
