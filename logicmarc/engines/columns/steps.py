"""A body as steps, and which of them to take next. The order follows the sizes in the batch at hand."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from logicmarc.engines.columns.frame import Frame
from logicmarc.engines.columns.relation import Relation
from logicmarc.language import core
from logicmarc.language.builtins import FIELD, RECORD, Type
from logicmarc.language.core import Apply, Atom, Body, Compare, Const, OneOf, Var

_FILTER, _NARROW, _EXCLUDE, _COMPUTE, _WIDEN, _ASSIGN, _NESTED, _MULTIPLY, _PRODUCT, _LOOSE = range(10)
_SLIGHT_GROWTH = 3
_NARROWED_BY_A_VALUE = 10


@dataclass(eq=False)
class Step:
    literal: core.Literal
    names: frozenset[str]
    needs: frozenset[str]  # must have values first
    inner: list[list["Step"]]
    arguments: tuple[Var | Const, ...] = ()  # of an atom, or of a list that is read as one
    types: Sequence[Type] = ()


def steps_of(body: Body, bound: frozenset[str], types: Mapping[str, Sequence[Type]]) -> list[Step]:
    """The body must be in an order that works."""
    steps = []
    for literal in body:
        names = frozenset(core.interface(literal))
        inner = [steps_of(part, names & bound, types) for part in core.bodies(literal)]
        if isinstance(literal, Atom):
            steps.append(
                Step(literal, names, frozenset(), inner, literal.arguments, types[literal.predicate])
            )
        elif isinstance(literal, OneOf):
            steps.append(Step(literal, names, frozenset(), inner, (literal.variable,)))
        else:
            steps.append(Step(literal, names, names & bound, inner))
        bound |= names
    return steps


def cost(step: Step, relation: Relation | None, frame: Frame, records: int) -> tuple[int, float] | None:
    """Lower goes first; None is not ready."""
    literal, bound = step.literal, frame.columns.keys()
    if relation is not None:
        return _join_cost(step, relation, frame, records)
    if (
        isinstance(literal, Compare)
        and not isinstance(literal.left, Apply)
        and not isinstance(literal.right, Apply)
    ):
        unbound = len(step.names - bound)
        is_copy = literal.operator == "=" and unbound == 1 and literal.left != literal.right
        return (_FILTER, 0) if is_copy or not unbound else None
    if not step.needs <= bound:
        return None
    if isinstance(literal, Compare | core.Test):
        return _COMPUTE if step.names <= bound else _ASSIGN, 0
    if isinstance(literal, core.Not) and all(isinstance(part, Atom | OneOf) for part in literal.body):
        return _EXCLUDE, 0
    is_loose = isinstance(literal, core.Choice | core.Generate) and step.names.isdisjoint(bound)
    return _LOOSE if is_loose else _NESTED, 0


def _join_cost(step: Step, relation: Relation, frame: Frame, records: int) -> tuple[int, float]:
    """By the number of rows that each row is expected to become."""
    given = [
        number
        for number, term in enumerate(step.arguments)
        if isinstance(term, Var) and not isinstance(frame.columns.get(term.name, 0), core.Value)
    ]
    kinds = [step.types[number] for number in given] if step.types else []
    is_local = FIELD in step.types or RECORD in step.types
    if FIELD in kinds:
        is_subfield = isinstance(step.literal, Atom) and step.literal.predicate == "subfield"
        growth = min(relation.size / frame.size, 2 if is_subfield else 1)
    elif RECORD in kinds:
        growth = relation.size / records / _NARROWED_BY_A_VALUE ** (len(given) - 1)
    elif is_local:
        return _PRODUCT, relation.size
    elif step.names <= frame.columns.keys():
        growth = 0.5
    elif given:
        growth = relation.size / len(relation.index(tuple(given)))
    else:
        return _LOOSE if relation.size > 1 else _FILTER, relation.size
    if growth <= 1 or step.names <= frame.columns.keys():
        return _NARROW, growth
    return _WIDEN if growth <= _SLIGHT_GROWTH else _MULTIPLY, growth
