"""A body as steps, and what each costs, by the sizes in the batch at hand."""

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from logicmarc.analysis.binding import COPY, FILTER, JOIN, LOOSE, MULTIPLY, PRODUCT, WIDEN, rank
from logicmarc.engines.columns.frame import Frame
from logicmarc.engines.columns.relation import Relation
from logicmarc.language import core
from logicmarc.language.builtins import FIELD, RECORD, RECORD_FACTS, Type
from logicmarc.language.core import Apply, Atom, Body, Compare, Const, OneOf, Var

_SLIGHT_GROWTH = 3
_NARROWED_BY_A_VALUE = 10


@dataclass(eq=False)
class Step:
    literal: core.Literal
    names: frozenset[str]
    needs: frozenset[str]  # must have values first
    inner: list["Steps"]
    arguments: tuple[Var | Const, ...] = ()  # of an atom, or of a list that is read as one
    types: Sequence[Type] = ()
    # The rule's variables that are records or fields. On columns they all belong to one record.
    places: Mapping[str, Type] = field(default_factory=dict)
    # Of `M = N + 1`, the right side's variable. Such a sum is computed at once, so that a join can look M up.
    offset: frozenset[str] | None = None


class Steps(list[Step]):
    """A body, with what every solving of it needs."""

    def __init__(self, steps: list[Step]) -> None:
        super().__init__(steps)
        self.uses = dict(Counter(name for step in steps for name in step.names))
        # The facts of records first: where a tag is missing, nothing has to be derived.
        self.joins = [(step, step.literal) for step in steps if isinstance(step.literal, Atom | OneOf)]
        self.joins.sort(key=lambda pair: getattr(pair[1], "predicate", "") not in RECORD_FACTS)
        self.choices: dict[Hashable, Step] = {}  # of the next step, by the situation


def steps_of(body: Body, types: Mapping[str, Sequence[Type]]) -> Steps:
    """The body must be in an order that works."""
    typed = (
        pair for atom in core.atoms(body) for pair in zip(atom.arguments, types[atom.predicate], strict=True)
    )
    places = {term.name: kind for term, kind in typed if isinstance(term, Var) and kind in (RECORD, FIELD)}
    return _steps(body, frozenset(), types, places)


def _steps(
    body: Body, bound: frozenset[str], types: Mapping[str, Sequence[Type]], places: Mapping[str, Type]
) -> Steps:
    steps = []
    for literal in _each_field_once(body):
        names = frozenset(core.interface(literal))
        inner = [_steps(part, names & bound, types, places) for part in core.bodies(literal)]
        if isinstance(literal, Atom):
            steps.append(
                Step(literal, names, frozenset(), inner, literal.arguments, types[literal.predicate], places)
            )
        elif isinstance(literal, OneOf):
            steps.append(Step(literal, names, frozenset(), inner, (literal.variable,)))
        elif isinstance(literal, core.Generate):
            steps.append(Step(literal, names, frozenset(core.names([literal.source])), inner))
        else:
            steps.append(Step(literal, names, names & bound, inner, offset=_offset(literal)))
        bound |= names
    return Steps(steps)


def _each_field_once(body: Body) -> Iterator[core.Literal]:
    """A field has one record and one tag, so a second atom for it only compares these."""
    firsts: dict[Var | Const, Atom] = {}
    for literal in body:
        if isinstance(literal, Atom) and literal.predicate == "field":
            first = firsts.setdefault(literal.arguments[1], literal)
            if first is not literal:
                pairs = zip(literal.arguments, first.arguments, strict=True)
                yield from (Compare("=", own, known, literal.span) for own, known in pairs if own != known)
                continue
        yield literal


def _offset(literal: core.Literal) -> frozenset[str] | None:
    match literal:
        case Compare("=", Var(), Apply("+" | "-", (Var(name), Const()))):
            return frozenset([name])
    return None


def is_ready(step: Step, frame: Frame) -> bool:
    literal, bound = step.literal, frame.columns.keys()
    if isinstance(literal, Compare) and Apply not in (type(literal.left), type(literal.right)):
        is_copy = literal.operator == "=" and literal.left != literal.right
        return len(step.names - bound) <= is_copy
    return step.needs <= bound or (step.offset is not None and step.offset <= bound)


def cost(step: Step, relation: Relation | None, frame: Frame, records: int) -> tuple[int, float]:
    if relation is not None:
        return _join_cost(step, relation, frame, records)
    if step.offset is not None:
        return FILTER, 0
    found = rank(step.literal, step.names, frame.columns.keys())
    return FILTER if found == COPY else found, 0


def _join_cost(step: Step, relation: Relation, frame: Frame, records: int) -> tuple[int, float]:
    """By the number of rows that each row is expected to become."""
    given = [
        number
        for number, term in enumerate(step.arguments)
        if isinstance(term, Var) and not isinstance(frame.columns.get(term.name, 0), core.Value)
    ]
    kinds = [step.types[number] for number in given] if step.types else []
    is_local = FIELD in step.types or RECORD in step.types
    is_subfield = isinstance(step.literal, Atom) and step.literal.predicate == "subfield"
    if FIELD in kinds:
        growth = min(relation.size / frame.size, 2 if is_subfield else 1)
    elif RECORD in kinds:
        growth = relation.size / records / _NARROWED_BY_A_VALUE ** (len(given) - 1)
    elif is_local and frame.columns.keys().isdisjoint(step.places):
        # From a subfield its field is found for nothing, and the other way takes a join.
        return PRODUCT, relation.size / (_SLIGHT_GROWTH if is_subfield else 1)
    elif is_local:  # joined by the record alone, which seldom narrows as much as what names a field of it
        return MULTIPLY if given else PRODUCT, relation.size / records / _NARROWED_BY_A_VALUE ** len(given)
    elif step.names <= frame.columns.keys():
        growth = 0.5
    elif given:
        growth = relation.size / len(relation.index(tuple(given)))
    else:
        return LOOSE if relation.size > 1 else FILTER, relation.size
    if growth <= 1 or step.names <= frame.columns.keys():
        return JOIN, growth
    return WIDEN if growth <= _SLIGHT_GROWTH else MULTIPLY, growth
