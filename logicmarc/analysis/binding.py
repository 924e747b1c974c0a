"""Orders each body so that every variable has its value before it is needed, whatever order it was written in.

Among the conditions that are ready, the cheap ones and the joins come first and products last.
"""

from dataclasses import replace

from logicmarc.language import core
from logicmarc.language.core import Aggregate, Apply, Atom, Body, Choice, Compare, Literal, Rule, Var

_FILTER, _COPY, _JOIN, _EXCLUDE, _COMPUTE, _ASSIGN, _NESTED, _PRODUCT, _LOOSE_CHOICE, _LIST = range(10)


class _UnboundError(Exception):
    def __init__(self, names: set[str]) -> None:
        self.names = names


def order_rule(rule: Rule) -> Rule:
    try:
        return replace(rule, body=_Orderer().body(rule.body, set(), core.names(rule.head.arguments)))
    except _UnboundError as error:
        raise _blame(rule, error.names) from None


def is_ready(literal: Literal, bound: set[str]) -> bool:
    return not _Orderer().missing(literal, bound)


class _Orderer:
    def __init__(self) -> None:
        # Trying a choice means ordering its branches; without this, nested choices would cost exponentially.
        self._choices: dict[tuple[int, frozenset[str]], Literal | _UnboundError] = {}

    def body(self, body: Body, bound: set[str], needed: set[str]) -> Body:
        bound, ordered = set(bound), []
        waiting = [(literal, core.interface(literal)) for literal in body]
        while waiting:
            ranked = sorted((_rank(*item, bound), index) for index, item in enumerate(waiting))
            ready = next((index for _, index in ranked if not self.missing(waiting[index][0], bound)), None)
            if ready is None:
                raise _UnboundError(self._root_causes([literal for literal, _ in waiting], bound))
            literal, variables = waiting.pop(ready)
            ordered.append(self._ordered(literal, bound))
            bound |= variables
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


def _rank(literal: Literal, variables: set[str], bound: set[str]) -> int:
    connected = not variables or not variables.isdisjoint(bound)
    match literal:
        case Atom():
            return _JOIN if connected else _PRODUCT
        case Compare() if isinstance(literal.left, Apply) or isinstance(literal.right, Apply):
            return _COMPUTE if variables <= bound else _ASSIGN
        case Compare():
            return _FILTER if variables <= bound else _COPY
        case core.OneOf():
            return _FILTER if connected else _LIST
        case core.Test():
            return _COMPUTE
        case core.Not() if all(isinstance(inner, Atom | core.OneOf) for inner in literal.body):
            return _EXCLUDE
        case Choice() | core.Generate() if not connected or variables.isdisjoint(bound):
            return _LOOSE_CHOICE
    return _NESTED


def _blame(rule: Rule, names: set[str]) -> Exception:
    found = [
        v
        for v in (*core.term_variables(rule.head.arguments), *core.occurrences(rule.body))
        if v.name in names
    ]
    variable = next((v for v in found if core.written_name(v.name)), found[0])
    name = core.written_name(variable.name) or variable.span.text
    remedy = f"Give {name} a value in a positive condition, such as record({name}) or {name} = F$a."
    if name == "_":
        remedy = "_ stands for any value in a condition; here a named variable or a constant is needed."
    elif any(isinstance(literal, Choice) and variable.name in literal.shared for literal in rule.body):
        remedy = f"Give {name} a value on every side of the choice, or before it."
    return variable.span.fault(f"the variable `{name}` is unbound", remedy)
