"""Joins the rows so far with an atom's facts."""

from collections.abc import Collection

import numpy as np

from logicmarc.engines.columns import limits
from logicmarc.engines.columns.column import Column, Texts, Varying, spread, taken
from logicmarc.engines.columns.frame import NOTHING, Frame
from logicmarc.engines.columns.functions import holds
from logicmarc.engines.columns.grouping import is_cheap, is_rising, run_starts
from logicmarc.engines.columns.index import Index, Pairs, Slots
from logicmarc.engines.columns.records import Records
from logicmarc.engines.columns.relation import Relation
from logicmarc.engines.columns.steps import Step
from logicmarc.facts.arrays import Numbers
from logicmarc.language.builtins import FIELD, RECORD
from logicmarc.language.core import Const, Value

# A part of a relation is worth an index of its own unless it has this many times the rows that ask for it.
_FAR_LARGER = 8
_PAIRS_A_ROW = 4
_WORTH_AN_INDEX = 3_000
_PLACE = 1  # the argument of `subfield`


def join(
    frame: Frame, step: Step, relation: Relation, live: Collection[str], records: Records | None
) -> Frame:
    """Only the `live` variables are kept."""
    given: dict[int, Column] = {}
    new: dict[str, int] = {}
    repeated: list[tuple[int, int]] = []
    for number, term in enumerate(step.arguments):
        if isinstance(term, Const):
            given[number] = term.value
        elif term.name in frame.columns:
            given[number] = frame[term.name]
        elif new.setdefault(term.name, number) != number:
            repeated.append((new[term.name], number))
    key = _key(step, given)
    names = {name: number for name, number in new.items() if name in live}
    if relation.whole and key and step.types[next(iter(key))] is FIELD:
        ((number, fields),) = key.items()
        others = {n: column for n, column in given.items() if n != number}
        if pairs := _by_field(relation, np.asarray(fields), others):
            return _joined(frame.only(live), relation.whole, pairs, others, repeated, names)
    constants = tuple((number, value) for number, value in given.items() if isinstance(value, Value))
    relation = relation.where(constants)
    given = {number: column for number, column in given.items() if not isinstance(column, Value)}
    if not relation.size:
        return NOTHING
    by_record = _records_of(frame, step, relation, given, records) if records and step.places else None
    frame = frame.only(live)
    unchecked = {number: column for number, column in given.items() if number not in key}
    if not names and not unchecked and not repeated:
        return frame.where(relation.index(tuple(key)).holds(list(key.values()))) if key else frame
    if (
        frame.size == 1
        and not given
        and not repeated
        and all(isinstance(c, Value) for c in frame.columns.values())
    ):
        return Frame(frame.columns | relation.deferred(names), relation.size)
    if not by_record and len(key) == 1 and (pairs := _probed(step, relation, key, records)):
        return _joined(frame, relation, pairs, unchecked, repeated, names)
    if by_record or key:
        most = _PAIRS_A_ROW * (frame.size + relation.size) if unchecked else limits.ROWS
        pairs = _pairs(relation, key, by_record, most)
        if pairs is None:  # a record with very many fields, whose texts are then worth hashing
            every = {number: spread(column, frame.size) for number, column in given.items()}
            pairs, unchecked = _pairs(relation, every, by_record, limits.ROWS), {}
    else:
        pairs = _product(frame, relation)
    return _joined(frame, relation, limits.required(pairs), unchecked, repeated, names)


def _by_field(relation: Relation, fields: Numbers, others: dict[int, Column]) -> Pairs | None:
    """With the rows of the whole relation; None where an index of this part will do better."""
    assert relation.whole
    finder = relation.whole.by_field
    if isinstance(finder, Slots):
        return finder.pairs(fields)
    assert finder
    if _PLACE in others and finder.is_complete:
        place = others.pop(_PLACE)
        assert not isinstance(place, Texts | str)
        return finder.nth(fields, place)
    if relation.size < relation.whole.size and relation.size < _FAR_LARGER * len(fields):
        return None if len(fields) > _WORTH_AN_INDEX else finder.pairs(fields, _FAR_LARGER * _WORTH_AN_INDEX)
    return finder.pairs(fields, _PAIRS_A_ROW * (len(fields) + relation.size) if others else limits.ROWS)


def _probed(step: Step, relation: Relation, key: dict[int, Varying], records: Records | None) -> Pairs | None:
    """Where no two rows ask for one record or field, the facts can look for their row, and need no index."""
    ((number, places),) = key.items()
    if (
        not records
        or not step.types
        or step.types[number] not in (RECORD, FIELD)
        or relation.has_index((number,))
    ):
        return None
    places = np.asarray(places)
    if relation.size > _FAR_LARGER * len(places) or not is_rising(places):
        return None
    span = records.count if step.types[number] is RECORD else records.slots
    if len(places) == span:
        return np.asarray(relation.column(number)), np.arange(relation.size)
    table = np.full(span, -1, np.int32)
    table[places] = np.arange(len(places), dtype=np.int32)
    own = table.take(np.asarray(relation.column(number)))
    rows = (own >= 0).nonzero()[0]
    return (own if len(rows) == len(own) else own.take(rows)).astype(np.int64), rows


def _joined(
    frame: Frame,
    relation: Relation,
    pairs: Pairs,
    unchecked: dict[int, Column],
    repeated: list[tuple[int, int]],
    names: dict[str, int],
) -> Frame:
    """Of the pairs, those that also agree in the `unchecked` and `repeated` columns."""
    own, rows = pairs
    for number, other in [*((number, None) for number in unchecked), *repeated]:
        if not len(rows):
            break
        if other is None:
            expected = unchecked[number] if own is None else taken(unchecked[number], own)
        else:
            expected = relation.column(other, rows)
        agrees = holds("=", [relation.column(number, rows), expected], len(rows))
        if not agrees.all():
            kept = agrees.nonzero()[0]
            own, rows = kept if own is None else own.take(kept), rows.take(kept)
    if own is not None:
        own = own if names else own[run_starts(own)]
        if len(own) != frame.size or not is_rising(own):
            frame = frame.take(own)
    return frame.plus(relation.deferred(names, rows)) if names else frame


def _pairs(
    relation: Relation, key: dict[int, Varying], by_record: tuple[Numbers, Numbers] | None, most: int
) -> Pairs | None:
    if not by_record:
        return relation.index(tuple(key)).pairs(list(key.values()), most)
    index = Index([by_record[1], *(spread(relation.column(number), relation.size) for number in key)])
    return index.pairs([by_record[0], *key.values()], most)


def _records_of(
    frame: Frame, step: Step, relation: Relation, given: Collection[int], records: Records
) -> tuple[Numbers, Numbers] | None:
    """Where both sides have a record or a field but share none: the record of each row, and of each fact."""
    own = next((name for name in frame.columns if name in step.places), None)
    theirs = [number for number, kind in enumerate(step.types) if kind in (RECORD, FIELD)]
    if own is None or not theirs or any(number in given for number in theirs):
        return None
    sides = (frame[own], step.places[own]), (relation.column(theirs[0]), step.types[theirs[0]])
    first, second = (
        np.asarray(c) if kind is RECORD else records.record_of(np.asarray(c)) for c, kind in sides
    )
    return first, second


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
