"""Shows clauses and conditions as their author wrote them, with values in place of variables."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from logicmarc.engines.scalar import evaluate
from logicmarc.facts.batch import POSITION_BITS, Batch
from logicmarc.features.explain.steps import Step
from logicmarc.language import core
from logicmarc.language.builtins import BUILTINS, FIELD, RECORD, Type
from logicmarc.language.core import Apply, Compare, Const, Literal, Rule, Var
from logicmarc.language.source import Span
from logicmarc.results.lookup import columns_at

_LONGEST_VALUE = 100
_STRING = r'"(?:[^"\\\n]|\\.)*"'
_STRING_OR_GAP = re.compile(rf"({_STRING})|(?:\s|%[^\n]*)+")
_HEAD = re.compile(rf'\w+\s*{_STRING}\s*at\s+\w+|(?:{_STRING}|[^"])*?(?=\s*:-|\.$)')
_PATH_TAIL = re.compile(r"\$|\.[0-9A-Z]|\.ind\d")
_ASSIGNMENT = re.compile(r"\s*(=|in\b)")


def one_line(written: str) -> str:
    """Without comments and line breaks."""
    return _STRING_OR_GAP.sub(lambda match: match[1] or " ", written)


def quoted(value: str | int) -> str:
    if isinstance(value, int):
        return str(value)
    text = value if len(value) <= _LONGEST_VALUE else value[:_LONGEST_VALUE] + "…"
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def clause_step(rule: Rule, holds: bool, steps: list[Step]) -> Step:
    span = rule.span
    head = _HEAD.match(written := one_line(span.text))
    return Step("clause", head[0] if head else written, holds, steps, span.text, span.source.name, span.line)


def is_inside(inner: Span, outer: Span) -> bool:
    return inner.source is outer.source and outer.start <= inner.start and inner.end <= outer.end


def computation(literal: Literal, values: Mapping[str, Any]) -> str | None:
    """What a test came to, where its condition does not show it: `3 > 5` for `length(T) > 5`."""
    if not core.interface(literal) <= values.keys():
        return None
    if isinstance(literal, core.Test):
        call = literal.condition
        if is_inside(call.span, literal.span) and not any(isinstance(a, Apply) for a in call.arguments):
            return None
        given = [evaluate(argument, values) for argument in call.arguments]
        if None in given:
            return None
        arguments = list(map(quoted, given))
        if BUILTINS[call.function].takes_pattern:
            arguments[1] = one_line(call.arguments[1].span.text)
        return f"{core.written_name(call.function)}({', '.join(arguments)})"
    if isinstance(literal, Compare):
        sides = literal.left, literal.right
        if any(isinstance(side, Apply) and side.function[0] == "#" for side in sides):
            return None
        is_hidden = any(isinstance(side, Const) and not is_inside(side.span, literal.span) for side in sides)
        left, right = (evaluate(side, values) for side in sides)
        if None not in (left, right) and (is_hidden or any(isinstance(side, Apply) for side in sides)):
            return f"{quoted(left)} {literal.operator} {quoted(right)}"
    return None


class Notation:
    """From the viewpoint of one record, whose fields need no record's name before them."""

    def __init__(self, batch: Batch, record: int) -> None:
        self.record = record
        self._batch = batch
        self._records: dict[int, tuple[Any, ...]] = {}
        self._fields: dict[int, str] = {}

    def record_name(self, r: int) -> str:
        (id, file, ordinal), (own_id, own_file, _) = self._identity(r), self._identity(self.record)
        place = f"{'' if file == own_file else file}#{ordinal}"
        if id is None:
            return place
        return f"{id} ({place})" if id == own_id and r != self.record else str(id)

    def field_name(self, f: int) -> str:
        """Empty for the record as a whole."""
        if f not in self._fields:
            [tag], [occurrence] = columns_at(self._batch.fields, "f", np.array([f]), ["tag", "occurrence"])
            self._fields[f] = "" if tag is None else f"{tag}[{occurrence}]"
        return self._fields[f]

    def plain(self, value: Any, kind: Type | None) -> str | int:
        if kind is RECORD:
            return self.record_name(value)
        if kind is not FIELD:
            return value if isinstance(value, str) else int(value)
        r, name = value >> POSITION_BITS, self.field_name(value)
        return name if name and r == self.record else f"{self.record_name(r)}.{name}".removesuffix(".")

    def shown(self, value: Any, kind: Type | None) -> str:
        return str(self.plain(value, kind)) if kind in (RECORD, FIELD) else quoted(value)

    def condition(
        self, literals: Sequence[Literal], values: Mapping[str, Any], types: Mapping[str, Type], holds: bool
    ) -> Step:
        """The root of a path keeps its name, and so does the variable that the condition gives a value."""
        span = literals[0].span
        variables = {
            variable.span.start: variable
            for variable in core.occurrences(literals)
            if variable.name in values
            and is_inside(variable.span, span)
            and variable.span.text == core.written_name(variable.name)
        }
        text, pieces, end = span.source.text, [], span.start
        for start, variable in sorted(variables.items()):
            if not _PATH_TAIL.match(text, variable.span.end) and not (holds and _is_target(variable, span)):
                pieces += [text[end:start], self.shown(values[variable.name], types.get(variable.name))]
                end = variable.span.end
        pieces = [piece if index % 2 else one_line(piece) for index, piece in enumerate(pieces)]
        named = {
            variable.span.text: self.plain(values[variable.name], types.get(variable.name))
            for _, variable in sorted(variables.items())
            if variable.span.text != "_"
        }
        filled = "".join(pieces) + one_line(text[end : span.end])
        return Step("condition", filled, holds, [], span.text, span.source.name, span.line, named)

    def _identity(self, r: int) -> tuple[Any, ...]:
        if r not in self._records:
            columns = columns_at(self._batch.records, "r", np.array([r]), ["id", "file", "ordinal"])
            self._records[r] = tuple(column[0] for column in columns)
        return self._records[r]


def target_of(literals: Sequence[Literal]) -> Var | None:
    """The `X` of a condition that is written `X = ...` or `X in ...`."""
    return next((v for v in core.occurrences(literals) if _is_target(v, literals[0].span)), None)


def _is_target(variable: Var, condition: Span) -> bool:
    return (
        variable.span[:2] == condition[:2]
        and variable.span.text == core.written_name(variable.name)
        and bool(_ASSIGNMENT.match(condition.source.text, variable.span.end))
    )
