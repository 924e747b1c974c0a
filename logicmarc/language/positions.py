"""Writes `X/06` out as a position of a control field or as a division, once the type of `X` is known.

Code = F/06      becomes    control(F, T), Code = #characters(T, 7, 7)
Tens = N/10-1    becomes    Q = N / 10, Tens = Q - 1
"""

from collections.abc import Mapping
from dataclasses import replace
from itertools import count

from logicmarc.language import core
from logicmarc.language.core import Apply, Atom, Body, Compare, Const, Literal, Rule, Var
from logicmarc.language.paths import require_rising

SLASH = "#slash"  # of the variable and the one or two numbers after it


def resolve_slashes(rule: Rule, is_position: Mapping[int, bool]) -> Rule:
    """`is_position` is by the identity of each slash."""
    numbers = count()

    def resolved(literal: Literal) -> Body:
        if not isinstance(literal, Compare) or id(literal.right) not in is_position:
            return (core.with_bodies(literal, body),)
        write = as_positions if is_position[id(literal.right)] else _as_division
        return write(literal, Var(f"{SLASH}{next(numbers)}", literal.right.span))

    def body(old: Body) -> Body:
        return tuple(new for literal in old for new in resolved(literal))

    has_slash = any(
        isinstance(item, Compare) and id(item.right) in is_position for item in core.walk(rule.body)
    )
    return replace(rule, body=body(rule.body)) if has_slash else rule


def as_positions(slash: Compare, text: Var) -> Body:
    assert isinstance(slash.right, Apply)
    (field, *numbers), span = slash.right.arguments, slash.right.span
    first, last = (int(n.value) for n in (numbers[0], numbers[-1]) if isinstance(n, Const))
    require_rising(first, last, span)
    assert isinstance(field, Var)
    characters = Apply("#characters", (text, Const(first + 1, span), Const(last + 1, span)), span)
    return Atom("control", (field, text), slash.span), replace(slash, right=characters)


def _as_division(slash: Compare, quotient: Var) -> Body:
    assert isinstance(slash.right, Apply)
    terms, span = slash.right.arguments, slash.right.span
    division = replace(slash, right=Apply("/", terms[:2], span))
    if len(terms) == 2:
        return (division,)
    return replace(division, left=quotient), replace(slash, right=Apply("-", (quotient, terms[2]), span))
