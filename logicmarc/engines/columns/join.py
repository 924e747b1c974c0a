"""Joins the rows so far with an atom's facts."""

from collections.abc import Collection

import numpy as np

from logicmarc.engines.columns import limits
from logicmarc.engines.columns.column import Column, Varying, taken
from logicmarc.engines.columns.frame import NOTHING, Frame
from logicmarc.engines.columns.functions import holds
from logicmarc.engines.columns.grouping import is_cheap, is_rising, run_starts
from logicmarc.engines.columns.relation import Relation
from logicmarc.engines.columns.steps import Step
from logicmarc.facts.arrays import Numbers
from logicmarc.language.builtins import FIELD, RECORD
from logicmarc.language.core import Const, Value

# A part of a relation is worth an index of its own unless it has this many times the rows that ask for it.
_FAR_LARGER = 8


def join(frame: Frame, step: Step, relation: Relation, live: Collection[str]) -> Frame:
    """Only the `live` variables are kept."""
    given: dict[int, Column] = {}
    new: dict[str, int] = {}
    repeated: list[tuple[int, int]] = []
    for number, term in enumerate(step.arguments):
        if isinstance(term, Const):
            given[number] = term.value
        elif term.name in frame.columns:
            given[number] = frame.columns[term.name]
        elif new.setdefault(term.name, number) != number:
            repeated.append((new[term.name], number))
    key = _key(step, given)
    if any(step.types[n] is FIELD for n in key if step.types) and relation.size > _FAR_LARGER * frame.size:
        relation = relation.whole or relation
    else:
        constants = tuple((number, value) for number, value in given.items() if isinstance(value, Value))
        relation = relation.where(constants)
        given = {number: column for number, column in given.items() if not isinstance(column, Value)}
    if not relation.size:
        return NOTHING
    frame = frame.only(live)
    wanted = {name: number for name, number in new.items() if name in live}
    unchecked = [number for number in given if number not in key]
    if not wanted and not unchecked and not repeated:
        return frame.where(relation.index(tuple(key)).holds(list(key.values()))) if key else frame
    if (
        frame.size == 1
        and not given
        and not repeated
        and all(isinstance(c, Value) for c in frame.columns.values())
    ):
        return Frame(frame.columns | {name: relation.column(n) for name, n in wanted.items()}, relation.size)
    own, rows = relation.index(tuple(key)).pairs(list(key.values())) if key else _product(frame, relation)
    for number, other in [*((number, None) for number in unchecked), *repeated]:
        if len(own):
            expected = taken(given[number], own) if other is None else relation.column(other, rows)
            kept = np.flatnonzero(holds("=", [relation.column(number, rows), expected], len(own)))
            own, rows = (own, rows) if len(kept) == len(own) else (own.take(kept), rows.take(kept))
    if not wanted:
        own = own[run_starts(own)]
    if len(own) != frame.size or not is_rising(own):
        frame = frame.take(own)
    return frame.plus({name: relation.column(number, rows) for name, number in wanted.items()})


def _key(step: Step, given: dict[int, Column]) -> dict[int, Varying]:
    """The columns to look facts up by. A field has so few facts that the rest is quicker compared."""
    varying = {number: column for number, column in given.items() if not isinstance(column, Value)}
    kinds = {step.types[number]: number for number in varying} if step.types else {}
    if FIELD in kinds:
        return {kinds[FIELD]: varying[kinds[FIELD]]}
    return {number: column for number, column in varying.items() if RECORD not in kinds or is_cheap(column)}


def _product(frame: Frame, relation: Relation) -> tuple[Numbers, Numbers]:
    limits.require(frame.size * relation.size <= limits.ROWS)
    return np.arange(frame.size).repeat(relation.size), np.tile(np.arange(relation.size), frame.size)
