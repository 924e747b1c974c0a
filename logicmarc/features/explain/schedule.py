"""Puts a body's literals back into the conditions as written, in an order in which they can be tried."""

from collections.abc import Collection
from functools import cache

from logicmarc.analysis.binding import cheapest_first, order_body
from logicmarc.language import core
from logicmarc.language.core import Body, Literal
from logicmarc.language.source import Span


def schedule(body: Body, bound: set[str], anchors: set[str], late: Collection[str] = ()) -> list[Body]:
    """Keeps the written order, except that a condition waits until it has its values and joins what is known.

    `anchors` are variables that are narrowed but have no value. The `late` predicates come last if they can.
    """
    grouped: dict[Span, list[Literal]] = {}
    for literal in body:
        grouped.setdefault(literal.span, []).append(literal)
    # What the compiler adds for the head has a span that starts where the clause does; it goes last.
    first = min((span.start for span in grouped), default=0)
    is_added = {span: span.start == first and _is_for_head(items) for span, items in grouped.items()}
    conditions = [
        tuple(grouped[span]) for span in sorted(grouped, key=lambda span: (is_added[span], span.start))
    ]
    variables = [set().union(*map(core.interface, condition)) for condition in conditions]
    deferred = [any(atom.predicate in late for atom in core.atoms(condition)) for condition in conditions]
    bound = set(bound)
    done: list[Body] = []

    def cost(number: int) -> tuple[bool, bool]:
        own = variables[number]
        return bool(own) and own.isdisjoint(bound) and own.isdisjoint(anchors), deferred[number]

    @cache
    def ordered(number: int, given: frozenset[str]) -> Body | None:
        return order_body(conditions[number], set(given))

    def tried(number: int) -> Body | None:
        return ordered(number, frozenset(bound & variables[number]))

    waiting = list(range(len(conditions)))
    for number in cheapest_first(waiting, cost, tried):
        done.append(tried(number) or ())
        bound |= variables[number]
    # Conditions that feed one another can only be tried together.
    rest = order_body(tuple(literal for number in waiting for literal in conditions[number]), bound)
    return [*done, rest] if rest else done


def _is_for_head(literals: list[Literal]) -> bool:
    span = literals[0].span
    return span.text.endswith(".") or span.source.text[span.end : span.end + 200].lstrip().startswith(":-")
