"""Distributes a sum over the sides of a choice, so that equal values from two sides are both added.

S = sum { N : (pages(R, N) ; plates(R, N)) }
S = sum { N : pages(R, N) } + sum { N : plates(R, N) }

A choice that only tests what the rest of the body gives, as (N < 5 ; N < 10) does, stays as it is.
"""

from collections.abc import Sequence
from dataclasses import replace

from logicmarc.analysis.binding import is_ready
from logicmarc.language import core
from logicmarc.language.core import Aggregate, Apply, Atom, Body, Choice, Compare, Term, Var
from logicmarc.wording import Phrase

Nested = core.Not | Choice | Aggregate
_MOST_PARTS = 256


def distributed(total: Nested, outer: set[str]) -> tuple[Sequence[Nested], Body]:
    """The parts, and the condition that adds them up. `outer` are the variables that get their values outside."""
    if not isinstance(total, Aggregate) or total.kind != "sum" or len(total.terms) > 1:
        return [total], ()
    pending, bodies = [total.body], []
    while pending:
        body = pending.pop()
        given = _given(body, outer)
        at = next(
            (n for n, item in enumerate(body) if isinstance(item, Choice) and _lists(item, given)), None
        )
        if at is None:
            bodies.append(body)
        else:
            pending += [body[:at] + side + body[at + 1 :] for side in core.bodies(body[at])[::-1]]
        if len(bodies) + len(pending) > _MOST_PARTS:
            raise total.span.fault(
                Phrase("the choices in this sum combine in more than {count} ways"),
                Phrase("Name what tells the values apart: sum {{ X, Key : ... }}."),
                "limit",
                count=_MOST_PARTS,
            )
    if len(bodies) == 1:
        return [total], ()
    results = [Var(f"{total.variable.name}#{n}", total.variable.span) for n in range(len(bodies))]
    parts = [replace(total, variable=result, body=body) for result, body in zip(results, bodies, strict=True)]
    return parts, (Compare("=", total.variable, _added(results), total.span),)


def _given(body: Body, outer: set[str]) -> set[str]:
    """The variables that have their values without any choice."""
    given, size = set(outer), -1
    while size < len(given):
        size = len(given)
        for literal in body:
            if is_ready(literal, given) if not core.bodies(literal) else isinstance(literal, Aggregate):
                given |= core.names(core.own_terms(literal))
    return given


def _lists(choice: Choice, given: set[str]) -> bool:
    """Whether it brings in values: by a side that can hold in many ways, or by sides that each give a variable one."""
    sides = [_given(side, given) - given for side in choice.branches]
    return bool(set.intersection(*sides)) or any(
        _lists(literal, given | new)
        if isinstance(literal, Choice)
        else isinstance(literal, Atom | core.OneOf | core.Generate) and not core.interface(literal) <= given
        for side, new in zip(choice.branches, sides, strict=True)
        for literal in side
    )


def _added(terms: list[Var]) -> Term:
    half = len(terms) // 2
    return Apply("+", (_added(terms[:half]), _added(terms[half:])), terms[0].span) if half else terms[0]
