"""Orders each body so that every variable has its value before it is needed, whatever order it was written in.

p(T) :- length(T) > 3, subfield(F, _, "a", T), field(_, F, "245").
p(T) :- subfield(F, _, "a", T), field(_, F, "245"), length(T) > 3.

The columns and `why` order conditions here too, each with costs of its own.
"""

from collections.abc import Callable, Iterator, Set
from dataclasses import replace
from typing import Any, TypeVar

from logicmarc.language import core
from logicmarc.language.core import Aggregate, Apply, Atom, Body, Choice, Compare, Literal, Rule, Var
from logicmarc.wording import Phrase

Condition = TypeVar("Condition")

# From the cheapest. Only one who knows the sizes of relations can tell a join that widens or multiplies.
FILTER, COPY, JOIN, EXCLUDE, COMPUTE, WIDEN, ASSIGN, NESTED, MULTIPLY, PRODUCT, LOOSE, LIST = range(12)


def cheapest_first(
    waiting: list[Condition],
    cost: Callable[[Condition], Any],
    is_ready: Callable[[Condition], object],
    weighed: int | None = None,
) -> Iterator[Condition]:
    """Takes conditions out of `waiting` while one is ready, weighing the first so many anew for each.

    Of two that cost the same, the earlier goes first.
    """
    while waiting:
        numbers = range(len(waiting))[:weighed]
        ranked = sorted(numbers, key=lambda number: cost(waiting[number])) if len(numbers) > 1 else numbers
        ready = next((number for number in ranked if is_ready(waiting[number])), None)
        if ready is None:
            return
        yield waiting.pop(ready)


class _UnboundError(Exception):
    def __init__(self, names: set[str]) -> None:
        self.names = names


def order_rule(rule: Rule) -> Rule:
    try:
        return replace(rule, body=_Orderer().body(rule.body, set(), core.names(rule.head.arguments)))
    except _UnboundError as error:
        raise _blame(rule, error.names) from None


def order_body(body: Body, bound: set[str]) -> Body | None:
    """None where some variable gets no value."""
    try:
        return _Orderer().body(body, bound, set())
    except _UnboundError:
        return None


def is_ready(literal: Literal, bound: set[str]) -> bool:
    return not _Orderer().missing(literal, bound)


class _Orderer:
    def __init__(self) -> None:
        # Trying a choice means ordering its branches; without this, nested choices would cost exponentially.
        self._choices: dict[tuple[int, frozenset[str]], Literal | _UnboundError] = {}

    def body(self, body: Body, bound: set[str], needed: set[str]) -> Body:
        bound, ordered = set(bound), []
        waiting = [(literal, core.interface(literal)) for literal in body]
        for literal, variables in cheapest_first(
            waiting, lambda item: rank(*item, bound), lambda item: not self.missing(item[0], bound)
        ):
            ordered.append(self._ordered(literal, bound))
            bound.update(variables)
        if waiting:
            raise _UnboundError(self._root_causes([literal for literal, _ in waiting], bound))
        if needed - bound:
            raise _UnboundError(needed - bound)
        return tuple(ordered)

    def missing(self, literal: Literal, bound: set[str]) -> set[str]:
        match literal:
            case Compare():
                left, right = core.names([literal.left]) - bound, core.names([literal.right]) - bound
                assigns = (isinstance(literal.left, Var) and not right) or (
                    isinstance(literal.right, Var) and not left
                )
                return set() if literal.operator == "=" and assigns else left | right
            case core.Test():
                return core.names([literal.condition]) - bound
            case core.Generate():
                return core.names([literal.source]) - bound
            case core.Not() | Aggregate():
                return set(literal.shared - bound)
            case Choice():
                tried = self._choice(literal, bound)
                return tried.names if isinstance(tried, _UnboundError) else set()
        return set()

    def _choice(self, choice: Choice, bound: set[str]) -> Literal | _UnboundError:
        key = id(choice), choice.shared & bound
        if key not in self._choices:
            try:
                self._choices[key] = core.with_bodies(
                    choice, lambda b: self.body(b, set(key[1]), set(choice.shared))
                )
            except _UnboundError as error:
                self._choices[key] = error
        return self._choices[key]

    def _ordered(self, literal: Literal, bound: set[str]) -> Literal:
        if isinstance(literal, Choice):
            choice = self._choice(literal, bound)
            assert not isinstance(choice, _UnboundError)
            return choice
        if isinstance(literal, core.Not | Aggregate):
            needed = core.names(literal.terms) if isinstance(literal, Aggregate) else set()
            return replace(literal, body=self.body(literal.body, set(literal.shared), needed))
        return literal

    def _root_causes(self, stuck: list[Literal], bound: set[str]) -> set[str]:
        missing = {name for literal in stuck for name in self.missing(literal, bound)}
        results = [literal.variable for literal in stuck if isinstance(literal, Aggregate | core.Generate)]
        assigned = [
            literal.left for literal in stuck if isinstance(literal, Compare) and literal.operator == "="
        ]
        return missing - {term.name for term in (*results, *assigned) if isinstance(term, Var)} or missing


def rank(literal: Literal, variables: Set[str], bound: Set[str]) -> int:
    connected = not variables or not variables.isdisjoint(bound)
    match literal:
        case Atom():
            return JOIN if connected else PRODUCT
        case Compare() if isinstance(literal.left, Apply) or isinstance(literal.right, Apply):
            return COMPUTE if variables <= bound else ASSIGN
        case Compare():
            return FILTER if variables <= bound else COPY
        case core.OneOf():
            return FILTER if connected else LIST
        case core.Test():
            return COMPUTE
        case core.Not() if all(isinstance(inner, Atom | core.OneOf) for inner in literal.body):
            return EXCLUDE
        case Choice() | core.Generate() if variables.isdisjoint(bound):
            return LOOSE
    return NESTED


def _blame(rule: Rule, names: set[str]) -> Exception:
    found = [
        v
        for v in (*core.term_variables(rule.head.arguments), *core.occurrences(rule.body))
        if v.name in names
    ]
    variable = next((v for v in found if core.written_name(v.name)), found[0])
    name = core.written_name(variable.name) or variable.span.text
    remedy = Phrase("Give {name} a value in a positive condition, such as record({name}) or {name} = F$a.")
    if name == "_":
        remedy = Phrase(
            "_ stands for any value in a condition; here a named variable or a constant is needed."
        )
    elif any(isinstance(literal, Choice) and variable.name in literal.shared for literal in rule.body):
        remedy = Phrase("Give {name} a value on every side of the choice, or before it.")
    return variable.span.fault(Phrase("the variable `{name}` is unbound"), remedy, "unbound", name=name)
