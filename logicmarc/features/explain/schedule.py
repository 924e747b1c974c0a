"""Puts a body's literals back into the conditions as written, in an order in which they can be tried."""

from collections.abc import Collection

from logicmarc.analysis.binding import order_rule
from logicmarc.errors import RuleError
from logicmarc.language import core
from logicmarc.language.core import Atom, Body, Compare, Const, Literal, Rule, Var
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
    waiting = [
        tuple(grouped[span]) for span in sorted(grouped, key=lambda span: (is_added[span], span.start))
    ]
    variables = {id(condition): set().union(*map(core.interface, condition)) for condition in waiting}
    deferred = {id(c) for c in waiting if any(atom.predicate in late for atom in core.atoms(c))}
    bound = set(bound)
    done: list[Body] = []

    def cost(condition: Body) -> tuple[bool, bool]:
        own = variables[id(condition)]
        return bool(own) and own.isdisjoint(bound) and own.isdisjoint(anchors), id(condition) in deferred

    while waiting:
        for condition in sorted(waiting, key=cost):
            if ordered := _ordered(condition, bound & variables[id(condition)]):
                break
        else:  # conditions that feed one another can only be tried together
            rest = _ordered(tuple(literal for condition in waiting for literal in condition), bound)
            assert rest is not None
            return [*done, rest]
        waiting = [other for other in waiting if other is not condition]
        done.append(ordered)
        bound |= variables[id(condition)]
    return done


def _is_for_head(literals: list[Literal]) -> bool:
    span = literals[0].span
    return span.text.endswith(".") or span.source.text[span.end : span.end + 200].lstrip().startswith(":-")


def _ordered(condition: Body, bound: set[str]) -> Body | None:
    span = condition[0].span
    seeds = tuple(Compare("=", Var(name, span), Const(0, span), span) for name in sorted(bound))
    try:
        body = order_rule(Rule(Atom("", (), span), seeds + condition, span)).body
    except RuleError:
        return None
    return tuple(literal for literal in body if not any(literal is seed for seed in seeds))
