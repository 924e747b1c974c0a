"""Finds the valuations for which a body holds, one step at a time for all rows."""

from collections.abc import Collection, Hashable, Sequence
from typing import Protocol

import numpy as np

from logicmarc.analysis.binding import LOOSE, PRODUCT, cheapest_first
from logicmarc.engines.columns.aggregates import aggregated
from logicmarc.engines.columns.column import Column
from logicmarc.engines.columns.frame import NOTHING, Deferred, Frame
from logicmarc.engines.columns.functions import apply, generate, holds
from logicmarc.engines.columns.grouping import distinct, groups
from logicmarc.engines.columns.join import join
from logicmarc.engines.columns.records import Records
from logicmarc.engines.columns.relation import Relation, union
from logicmarc.engines.columns.steps import Step, Steps, cost, is_ready
from logicmarc.facts.arrays import Numbers
from logicmarc.language import core
from logicmarc.language.builtins import FIELD, RECORD
from logicmarc.language.builtins.matching import SEARCH
from logicmarc.language.core import Aggregate, Apply, Atom, Compare, Const, OneOf, Term, Var

_ROW = "#row"  # in an inner body, the row of the outer one
_STEPS_WEIGHED = 12
_CHOICES_KEPT = 100
_LONG_RUN = 32  # of equal rows; one of twice as many is always noticed


class Facts(Protocol):
    records: Records | None

    def relation(self, literal: Atom | OneOf) -> Relation: ...

    def require_running(self) -> None: ...


class Solver:
    def __init__(self, facts: Facts) -> None:
        self._facts, self._records = facts, facts.records

    def solve(self, steps: Steps, frame: Frame, needed: Collection[str]) -> Frame:
        relations: dict[Step, Relation] = {}
        for step, literal in steps.joins:
            relations[step] = self._facts.relation(literal)
            if not relations[step].size:
                return NOTHING
        live = dict(steps.uses)
        for name in needed:
            live[name] = live.get(name, 0) + 1
        waiting, may_repeat, records = list(steps), False, self._records and self._records.count
        sizes = (*frame.columns, *(_magnitude(relation.size) for relation in relations.values()))
        while waiting and frame.size:
            self._facts.require_running()
            step = self._next(steps, waiting, relations, frame, sizes)
            if may_repeat and not step.names <= frame.columns.keys():
                frame, may_repeat = _without_repeats(frame), False
            for name in step.names:
                live[name] -= 1
                if not live[name]:
                    del live[name]
                    may_repeat = True
            if step not in relations:
                frame = self._take(step, frame, live).only(live)
            elif (
                step.types == (RECORD,)
                and relations[step].size == records
                and step.names <= frame.columns.keys()
            ):
                frame = frame.only(live)  # a scope that holds for the whole batch
            else:
                frame = join(frame, step, relations[step], live, self._records)
        return frame

    def _next(
        self,
        steps: Steps,
        waiting: list[Step],
        relations: dict[Step, Relation],
        frame: Frame,
        sizes: Hashable,
    ) -> Step:
        """Takes out the cheapest, by the rows at hand. A batch with much the same sizes gets the same choice."""
        if len(waiting) == 1:
            return waiting.pop()
        situation = sizes, _magnitude(frame.size), *waiting[:_STEPS_WEIGHED]
        if (step := steps.choices.get(situation)) and is_ready(step, frame):
            waiting.remove(step)
            return step
        records = self._records.count if self._records else 1
        step = next(
            cheapest_first(
                waiting,
                lambda step: self._cost(step, relations.get(step), frame, records),
                lambda step: is_ready(step, frame),
                _STEPS_WEIGHED,
            )
        )
        if len(steps.choices) > _CHOICES_KEPT:
            steps.choices.clear()
        steps.choices[situation] = step
        return step

    def _cost(self, step: Step, relation: Relation | None, frame: Frame, records: int) -> tuple[int, float]:
        found = cost(step, relation, frame, records)
        if (
            found[0] != LOOSE
            or not isinstance(step.literal, core.Choice)
            or not step.needs <= frame.columns.keys()
        ):
            return found
        # A choice among facts of records can open the body as one of them can.
        sides = [[s.literal for s in side if RECORD in s.types or FIELD in s.types] for side in step.inner]
        sizes = [
            min((self._facts.relation(a).size for a in side if isinstance(a, Atom)), default=-1)
            for side in sides
        ]
        is_first = min(sizes) >= 0 and frame.size == 1
        return (PRODUCT, sum(sizes)) if is_first else found

    def _take(self, step: Step, frame: Frame, live: Collection[str]) -> Frame:
        match literal := step.literal:
            case Compare():
                return self._compare(literal, frame, live)
            case core.Test():
                return self._test(literal.condition.function, literal.condition.arguments, frame, live)
            case core.Generate(variable, Apply(function, (text, Const(condition), _))) if (
                function == SEARCH and variable.name in frame.columns
            ):  # another column of the table has chosen the row
                return self._test(str(condition), (text, variable), frame, live)
            case core.Generate():
                frame, arguments = self._values(literal.source.arguments, frame)
                if not frame.size:
                    return NOTHING
                rows, values = generate(literal.source.function, arguments, frame.size)
                return _bound(frame.only({*live, literal.variable.name}).take(rows), literal.variable, values)
            case core.Not():
                return frame.only(live).where(~self._holds_in(step.inner, frame.only(literal.shared)))
            case Aggregate():
                return self._aggregate(literal, step.inner[0], frame)
        return self._choose(step, frame, live)

    def _compare(self, literal: Compare, frame: Frame, live: Collection[str]) -> Frame:
        for variable, other in ((literal.left, literal.right), (literal.right, literal.left)):
            if isinstance(variable, Var) and variable.name not in frame.columns:
                frame, values = self._values([other], frame)
                return frame.plus({variable.name: values[0]}) if frame.size else NOTHING
        return self._test(literal.operator, (literal.left, literal.right), frame, live)

    def _test(self, function: str, terms: Sequence[Term], frame: Frame, live: Collection[str]) -> Frame:
        frame, arguments = self._values(terms, frame)
        return frame.only(live).where(holds(function, arguments, frame.size)) if frame.size else NOTHING

    def _values(self, terms: Sequence[Term], frame: Frame, depth: int = 0) -> tuple[Frame, list[Column]]:
        """The rows in which all the terms have a value, and these values."""
        for number, term in enumerate(terms):
            if isinstance(term, Apply):
                frame, arguments = self._values(term.arguments, frame, depth + 1)
                if not frame.size:
                    return NOTHING, []
                column, present = self._apply(term.function, arguments, frame.size)
                frame = frame.plus({f"#value {depth} {number}": column})
                frame = frame if present is None else frame.where(present)
        return frame, [
            term.value
            if isinstance(term, Const)
            else frame[term.name if isinstance(term, Var) else f"#value {depth} {number}"]
            for number, term in enumerate(terms)
        ]

    def _apply(self, function: str, arguments: list[Column], size: int) -> tuple[Column, Numbers | None]:
        if self._records and function in ("#whole", "#record_of"):
            convert = self._records.whole if function == "#whole" else self._records.record_of
            return convert(np.asarray(arguments[0])), None
        return apply(function, arguments, size)

    def _inside(self, steps: Steps, frame: Frame, names: Sequence[str]) -> tuple[list[Column], int]:
        """The outer row and these variables, for each valuation for which an inner body holds."""
        found = self.solve(steps, frame.plus({_ROW: Deferred(range(frame.size), None)}), {_ROW, *names})
        return [found[name] for name in (_ROW, *names)] if found.size else [], found.size

    def _holds_in(self, bodies: Sequence[Steps], frame: Frame) -> Numbers:
        bodies = [
            steps for steps in bodies if all(self._facts.relation(atom).size for _, atom in steps.joins)
        ]
        if bodies and _has_long_run(frame):
            numbers, firsts = groups([frame[name] for name in frame.columns], frame.size)
            if len(firsts) < frame.size:
                return self._holds_in(bodies, frame.take(firsts)).take(numbers)
        found = np.zeros(frame.size, bool)
        for steps in bodies:
            columns, size = self._inside(steps, frame, ())
            if size:
                found[np.asarray(columns[0])] = True
        return found

    def _choose(self, step: Step, frame: Frame, live: Collection[str]) -> Frame:
        new = [name for name in step.names if name in live and name not in frame.columns]
        outer, shared = frame.only(live), frame.only(step.names)
        if not new:
            return outer.where(self._holds_in(step.inner, shared))
        parts = [part for steps in step.inner if (part := self._inside(steps, shared, new))[1]]
        if not parts:
            return NOTHING
        (rows, *columns), _ = union(parts)
        return outer.take(np.asarray(rows)).plus(dict(zip(new, columns, strict=True)))

    def _aggregate(self, literal: Aggregate, steps: Steps, frame: Frame) -> Frame:
        shared = frame.only(literal.shared)
        numbers, firsts = groups([shared[name] for name in shared.columns], frame.size)
        columns, size = self._inside(steps, shared.take(firsts), [term.name for term in literal.terms])
        has_zero = literal.kind in ("count", "sum")
        if not size:
            return _bound(frame, literal.variable, 0) if has_zero else NOTHING
        if literal.kind not in ("min", "max") and not _has_distinct_rows(literal):
            columns, size = union([(columns, size)])
        owners, *terms = columns
        values = aggregated(literal, np.asarray(owners), terms, len(firsts))
        if not has_zero:
            filled = np.bincount(np.asarray(owners), minlength=len(firsts)).take(numbers) > 0
            frame, numbers = frame.where(filled), numbers[filled]
        return _bound(frame, literal.variable, values.take(numbers))


def _has_distinct_rows(literal: Aggregate) -> bool:
    """Whether its body is one atom, none of whose variables is left out."""
    atom, kept = literal.body[0], literal.shared | core.names(literal.terms)
    return len(literal.body) == 1 and isinstance(atom, Atom) and core.names(atom.arguments) <= kept


def _magnitude(size: int) -> int:
    return (size + 1).bit_length() // 2 + (size > 1)


def _has_long_run(frame: Frame) -> bool:
    """Whether a sample shows so many rows on end with the same records, fields and numbers that their pairs count."""
    if frame.size <= _LONG_RUN:
        return False
    sample, same = frame.take(np.arange(0, frame.size, _LONG_RUN)), None
    for column in map(sample.__getitem__, sample.columns):
        if isinstance(column, np.ndarray):
            same = (column[1:] == column[:-1]) & (True if same is None else same)
            if not same.any():
                return False
    if same is None:
        return False
    lengths = np.diff((~same).nonzero()[0], prepend=-1, append=len(same)) - 1
    return bool(lengths @ lengths * _LONG_RUN**2 >= frame.size)


def _without_repeats(frame: Frame) -> Frame:
    """A variable that has been dropped leaves a row for each of its values, which the next join would multiply."""
    if not _has_long_run(frame):
        return frame
    rows = distinct([frame[name] for name in frame.columns], frame.size)
    return frame if rows is None or len(rows) == frame.size else frame.take(np.sort(rows))


def _bound(frame: Frame, variable: Var, column: Column) -> Frame:
    """Gives the variable these values, or keeps the rows in which it has them."""
    if variable.name in frame.columns and frame.size:
        return frame.where(holds("=", [frame[variable.name], column], frame.size))
    return frame.plus({variable.name: column})
