"""Comparisons that no record can satisfy.

error "x" at F :- F = R.246, F.ind2 = " ".      % an indicator is never " "
error "y" at F :- F = R.100, F = R.700.         % this cannot hold together with `F = R.100`
"""

import operator
from collections.abc import Callable, Hashable, Iterator, Mapping
from typing import Any, NamedTuple

from logicmarc.analysis.lints.forms import INDICATOR, Form, Forms, quoted
from logicmarc.analysis.tags import Columns
from logicmarc.errors import Diagnostic
from logicmarc.language import core, syntax
from logicmarc.language.builtins import FIELD, VIOLATION
from logicmarc.language.core import Apply, Atom, Body, Compare, Const, Literal, OneOf, Term, Value, Var
from logicmarc.language.paths import is_control_tag
from logicmarc.language.program import Program
from logicmarc.language.source import Span, nearest
from logicmarc.wording import Phrase

CODE = "never-true"
_OPERATORS: dict[str, Callable[[Any, Any], bool]] = {
    "!=": operator.ne, "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge,
}  # fmt: skip
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}
_PARTS = ("starts_with", "ends_with", "contains")
_TOGETHER = Phrase("this cannot hold together with `{other}`")
_CHOICE = Phrase(
    "A comma means “and”. For “or”, write a choice (A ; B), a list, or a path such as R.[100, 700]."
)


class _Limit(NamedTuple):
    """What one condition asks of a value: to be one of some, or to compare so with a constant."""

    span: Span
    values: frozenset[Value] | None
    operator: str = "="
    bound: Value = ""

    def excludes(self, other: "_Limit") -> bool:
        if self.values is not None:
            return not any(map(other.allows, self.values))
        if other.values is not None:
            return other.excludes(self)
        is_opposite = {self.operator[0], other.operator[0]} == {"<", ">"}
        return is_opposite and not (self.allows(other.bound) and other.allows(self.bound))

    def allows(self, value: Value) -> bool:
        return _OPERATORS[self.operator](value, self.bound) if self.values is None else value in self.values


class Unsatisfiable:
    def __init__(self, program: Program, columns: Columns, forms: Forms) -> None:
        self._program, self._columns, self._forms = program, columns, forms
        self._choices = {item.predicate: item.choices for item in program.parameters.values() if item.choices}

    def in_body(
        self,
        body: Body,
        outer: Mapping[str, Form],
        keys: Mapping[str, Hashable],
        limits: Mapping[Hashable, list[_Limit]],
    ) -> Iterator[Diagnostic]:
        known, keys, limits = self._forms.of_body(body, outer), _keys(body, keys), dict(limits)
        is_dead = False
        for literal in sorted(body, key=lambda literal: literal.span.start):
            found = [*self._misfits(literal, known), *self._wrong_kind(literal)]
            yield from found
            for key, limit in self._limits(literal, keys) if not found else ():
                other = next((old for old in limits.get(key, ()) if old.excludes(limit)), None)
                if other and other.span != limit.span and not is_dead:
                    is_dead = True
                    yield limit.span.warning(
                        _TOGETHER, _CHOICE, CODE, other=" ".join(other.span.text.split())[:60]
                    )
                limits[key] = [*limits.get(key, ()), limit]
        for literal in body:
            # A definition may have branches for other uses, and a negation may exclude more than can occur.
            is_written_choice = isinstance(literal, core.Choice) and literal.span.text.startswith("(")
            for inner in core.bodies(literal):
                yield from self.in_body(inner, known, keys, limits if is_written_choice else {})

    def _misfits(self, literal: Literal, known: Mapping[str, Form]) -> Iterator[Diagnostic]:
        found: list[tuple[Form | None, Value, Span]] = []
        match literal:
            case Atom():
                for index, term in enumerate(literal.arguments):
                    if isinstance(term, Const):
                        found.append((self._forms.of_argument(literal, index), term.value, term.span))
                        yield from self._never_derived(literal, index, term)
                    elif known.get(term.name) is INDICATOR:
                        found += self._blanks_in_table(literal.predicate, index)
            case Compare("=" | "!=", one, Const() as other) | Compare("=" | "!=", Const() as other, one):
                found.append((self._forms.of_term(one, known), other.value, other.span))
            case OneOf() if form := known.get(literal.variable.name):
                # A list with both spellings of a blank means no harm.
                is_careful = {"#", " "} <= set(literal.values) and form.width == 1
                values = (value for value in literal.values if not (is_careful and value in ("#", " ")))
                found += [(form, value, spelling(value, literal.span)) for value in values]
            case core.Test(Apply(name, (text, Const(str(part)) as other))) if name in _PARTS:
                form = self._forms.of_term(text, known)
                if form and (
                    len(part) > form.width
                    if form.width
                    else isinstance(text, Apply) and text.function != "trim"
                ):
                    found.append((form, part, other.span))
        for form, value, span in found:
            if form and not form.allows(str(value)):
                yield span.warning(form.cause, form.remedy, CODE, value=quoted(value))

    def _blanks_in_table(self, predicate: str, index: int) -> list[tuple[Form, Value, Span]]:
        rows = self._program.facts.get(predicate, [])
        if any(row[index] == "#" for row in rows):
            return []
        spans = zip(rows, self._program.fact_spans.get(predicate, []), strict=True)
        return [(INDICATOR, " ", spelling(" ", span)) for row, span in spans if row[index] == " "]

    def _derived(self, atom: Atom, index: int) -> frozenset[Value] | None:
        """All that an argument can be. Plain facts are left out, since they are often settings."""
        if atom.predicate in self._choices:
            return frozenset(self._choices[atom.predicate])
        if atom.predicate not in self._forms.rules or core.written_name(atom.predicate) in (VIOLATION, ""):
            return None
        return self._columns[atom.predicate][index] or None

    def _never_derived(self, atom: Atom, index: int, term: Const) -> Iterator[Diagnostic]:
        if (values := self._derived(atom, index)) and term.value not in values:
            shown = ", ".join([*map(quoted, sorted(values)[:8]), *["…"] * (len(values) > 8)])
            yield term.span.warning(
                Phrase("argument {number} of `{name}` is never {value}"),
                nearest(str(term.value), map(str, values), 0.75)
                or Phrase("It takes {allowed}.").fill(allowed=shown),
                CODE,
                number=index + 1,
                name=core.written_name(atom.predicate),
                value=quoted(term.value),
            )

    def _wrong_kind(self, literal: Literal) -> Iterator[Diagnostic]:
        if not isinstance(literal, Atom) or not literal.tags:
            return
        span, tag = literal.arguments[-1].span, min(literal.tags)
        span = span if _lies_in(span, literal.span) and "." in span.text else literal.span
        if (
            literal.predicate in ("subfield", "indicator")
            and "field_text" not in span.text
            and all(map(is_control_tag, literal.tags))
        ):
            cause = Phrase("{tag} is a control field, so it has no subfields or indicators")
            yield span.warning(
                cause, Phrase("A control field has text instead: R.{tag}, or R.{tag}/00-05."), CODE, tag=tag
            )
        # `field_text` and definitions ask any field for its text.
        is_asked = "/" in literal.span.text or literal.span.text.startswith("control(")
        is_data = all(tag.isdigit() and not is_control_tag(tag) for tag in literal.tags)
        if literal.predicate == "control" and is_asked and is_data:
            cause = Phrase("{tag} is no control field, so it has no positions")
            yield span.warning(cause, Phrase("Its text is in subfields, such as R.{tag}$a."), CODE, tag=tag)

    def _limits(self, literal: Literal, keys: Mapping[str, Hashable]) -> Iterator[tuple[Hashable, _Limit]]:
        span = literal.span
        match literal:
            case Atom("field" | "indicator" | "control", (*_, Const(value))):
                yield _part(literal, keys), _Limit(span, frozenset([value]))
            case Atom():
                for index, term in enumerate(literal.arguments):
                    if isinstance(term, Var) and (values := self._derived(literal, index)):
                        is_field = self._program.types[literal.predicate][index] is FIELD
                        yield (
                            ("field", _key(term, keys)) if is_field else _key(term, keys),
                            _Limit(span, values),
                        )
            case OneOf() if literal.values:
                yield _key(literal.variable, keys), _Limit(span, frozenset(literal.values))
            case Compare(sign, one, Const(value)) | Compare(sign, Const(value), one) if not isinstance(
                one, Const
            ):
                sign = sign if one is literal.left else _MIRRORED.get(sign, sign)
                yield _key(one, keys), _Limit(span, frozenset([value]) if sign == "=" else None, sign, value)


def opposites(nodes: list[syntax.Node]) -> Iterator[Diagnostic]:
    """`R.100, not R.100`."""
    written = {node.span.text for node in nodes}
    for node in nodes:
        if isinstance(node, syntax.Negation) and node.negated.span.text in written:
            yield node.span.warning(_TOGETHER, _CHOICE, CODE, other=node.negated.span.text[:60])


def _keys(body: Body, outer: Mapping[str, Hashable]) -> dict[str, Hashable]:
    """One key for the variables that must be equal, since a field has one tag, one text and two indicators."""
    keys = dict(outer)
    for literal in body:
        match literal:
            case Atom("field" | "indicator" | "control", (*_, Var(name))):
                keys.setdefault(name, _part(literal, keys))
            case Compare("=", Var(name), Var() | Apply() as other):
                keys.setdefault(name, _key(other, keys))
    return keys


def _part(atom: Atom, keys: Mapping[str, Hashable]) -> Hashable:
    return atom.predicate, *(_key(term, keys) for term in atom.arguments[atom.predicate == "field" : -1])


def _key(term: Term, keys: Mapping[str, Hashable]) -> Hashable:
    if isinstance(term, Apply):
        return term.function, *(_key(argument, keys) for argument in term.arguments)
    return keys.get(term.name, term) if isinstance(term, Var) else term


def _lies_in(inner: Span, outer: Span) -> bool:
    return inner.source is outer.source and outer.start <= inner.start and inner.end <= outer.end


def spelling(value: Value, within: Span) -> Span:
    """Where an item of a list is written, or else the whole condition."""
    text = quoted(value)
    start = within.start + within.text.find(text)
    return Span(within.source, start, start + len(text)) if start >= within.start else within
