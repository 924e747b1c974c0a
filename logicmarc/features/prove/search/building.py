"""Makes a record by going through a rule and doing what each condition asks, with a slip now and then.

Without a slip the rule should fire on it. With one, it is a near miss, which is where two rules differ.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from random import Random
from typing import Any, NamedTuple, TypeVar

from logicmarc.errors import LogicMarcError
from logicmarc.facts.field import BLANK, Field
from logicmarc.features.prove.search.focus import Focus
from logicmarc.features.prove.search.texts import USUAL, WORDS, Text
from logicmarc.features.prove.side import Side
from logicmarc.language import core
from logicmarc.language.builtins import BUILTINS, RECORD_FACTS
from logicmarc.language.refusal import RefusalError

Values = dict[
    str, Any
]  # by variable: a constant, a Text, a _Field, a _Subfield, a _Beside, or None for anything
T = TypeVar("T")
_TAKING_A_PART = ("extract", "extract_all", "piece", "split", "trim")
_MOST_STEPS, _MOST_DEPTH = 500, 12


@dataclass(eq=False)
class _Subfield:
    code: Text
    text: Text


class _Beside(NamedTuple):
    subfield: _Subfield
    distance: int


@dataclass(eq=False)
class _Field:
    tag: Text
    indicators: tuple[Text, ...]
    control: Text | None = None
    subfields: list[_Subfield] = field(default_factory=list)


class Builder:
    def __init__(
        self, random: Random, slips: float, start: Sequence[Field] = (), focus: Focus | None = None
    ) -> None:
        self._random, self._slips, self._focus, self._steps = random, slips, focus, 0
        self._fields = [_thawed(each) for each in start]

    def follow(self, side: Side, rule: core.Rule, place: Any = None) -> Any:
        """Gives the field at which the rule would fire, for the next rule to be followed at."""
        self._side = side
        term = rule.head.arguments[1]
        values = {term.name: place} if isinstance(term, core.Var) and place else {}
        self._body(rule.body, values, 0)
        found = self._term(term, values)
        return found if isinstance(found, _Field) else None

    def record(self) -> list[Field]:
        return [_frozen(each) for each in self._fields]

    def _body(self, body: core.Body, values: Values, depth: int) -> None:
        for literal in body:
            self._steps += 1
            if self._steps < _MOST_STEPS and depth < _MOST_DEPTH:
                self._literal(literal, values, depth)

    def _literal(self, literal: core.Literal, values: Values, depth: int) -> None:
        random, slip = self._random, self._random.random() < self._slips
        match literal:
            case core.Not(body):
                slip = slip or random.random() < (0.5 if self._is_in_focus((literal,)) else self._slips)
                self._body(body if slip else (), dict(values), depth + 1)
            case core.Compare(sign, left, right):
                self._compare(random.choice(("=", "<", ">")) if slip else sign, left, right, values)
            case _ if slip:
                pass
            case core.Atom(predicate) if predicate in RECORD_FACTS:
                self._fact(literal, values)
            case core.Atom():
                self._derived(literal, values, depth)
            case core.Test(condition):
                self._require(condition, values)
            case core.OneOf(variable, choices):
                self._unify(variable, random.choice(choices), values)
            case core.Generate(variable, source):
                self._unify(variable, self._term(source, values), values)
            case core.Choice(branches):
                self._body(self._pick(branches, self._is_in_focus), values, depth + 1)
            case core.Aggregate(variable, kind, terms, body):
                ways = [
                    dict(values)
                    for _ in range(random.choice((0, 1, 2, 2, 3, 4) if kind == "count" else (1, 1, 2)))
                ]
                for way in ways:
                    self._body(body, way, depth + 1)
                self._unify(
                    variable, None if kind in ("count", "sum") else ways[0].get(terms[0].name), values
                )

    def _is_in_focus(self, body: core.Body) -> bool:
        return self._focus is not None and self._focus.is_in(self._side, body)

    def _pick(self, choices: Sequence[T], is_in_focus: Callable[[T], bool]) -> T:
        preferred = list(filter(is_in_focus, choices)) if self._focus and self._random.random() < 0.75 else ()
        return self._random.choice(preferred or choices)

    def _derived(self, atom: core.Atom, values: Values, depth: int) -> None:
        side = self._side
        given = [self._term(term, values) for term in atom.arguments]
        if side.is_static(atom.predicate):
            wanted = [(n, _known(value)) for n, value in enumerate(given) if _known(value) is not None]
            rows = side.rows(atom.predicate)
            rows = [row for row in rows if all(str(row[n]) == value for n, value in wanted)] or rows
            special = self._focus.rows if self._focus else ()
            found: Sequence[Any] = self._pick(rows, special.__contains__) if rows else ()
        else:
            rules = [rule for rule in side.rules[atom.predicate] if _may_give(rule, given)]
            if not rules:
                return
            rule = self._pick(rules, lambda own: self._is_in_focus(own.body))
            pairs = zip(rule.head.arguments, given, strict=True)
            inner = {
                term.name: value for term, value in pairs if isinstance(term, core.Var) and value is not None
            }
            self._body(rule.body, inner, depth + 1)
            found = [self._term(term, inner) for term in rule.head.arguments]
        for term, value in zip(atom.arguments, found, strict=False):
            self._unify(term, value, values)

    def _fact(self, atom: core.Atom, values: Values) -> None:
        name, terms = atom.predicate, atom.arguments
        if name not in ("field", "control", "indicator", "subfield"):
            return
        tag = _known(self._term(terms[2], values)) if name == "field" else None
        own = self._field(terms[name == "field"], values, tag, atom)
        if name == "field":
            self._unify(terms[2], own.tag, values)
        elif name == "control":
            own.control = own.control or Text.new(USUAL.get(own.tag.get(), "x"))
            self._unify(terms[1], own.control, values)
        elif name == "indicator":
            n = self._term(terms[1], values)
            n = n if n in (1, 2) else self._random.choice((1, 2))
            self._unify(terms[1], n, values)
            self._unify(terms[2], own.indicators[n - 1], values)
        else:
            subfield = self._subfield(own, self._term(terms[1], values), _known(self._term(terms[2], values)))
            for term, value in zip(terms[1:], (subfield, subfield.code, subfield.text), strict=True):
                self._unify(term, value, values)

    def _field(self, term: core.Term, values: Values, tag: str | None, atom: core.Atom) -> _Field:
        if isinstance(own := self._term(term, values), _Field):
            return own
        random = self._random
        tag = tag or random.choice(sorted(atom.tags or ()) or ["500"])
        alike = [each for each in self._fields if each.tag.get() == tag]
        if alike and random.random() < (0.95 if tag in USUAL else 0.5):
            own = random.choice(alike)
        else:
            own = _Field(Text.new(tag), (Text.new(BLANK), Text.new(BLANK)))
            self._fields.append(own)
        values[getattr(term, "name", "")] = own
        return own

    def _subfield(self, own: _Field, place: Any, code: str | None) -> _Subfield:
        subfields, random = own.subfields, self._random
        if place in subfields:
            return subfields[subfields.index(place)]
        index = place - 1 if isinstance(place, int) else None
        if isinstance(place, _Beside) and place.subfield in subfields:
            index = subfields.index(place.subfield) + place.distance + (place.distance < 0)
        alike = [each for each in subfields if code in (None, each.code.get())]
        if index is None and alike and random.random() < 0.5:
            return random.choice(alike)
        while index is not None and len(subfields) < min(index, 9):
            subfields.append(_Subfield(Text.new("a"), Text.new(random.choice(WORDS))))
        new = _Subfield(Text.new(code or random.choice("aabcz")), Text.new(random.choice(WORDS)))
        subfields.insert(len(subfields) if index is None else max(index, 0), new)
        return new

    def _compare(self, sign: str, left: core.Term, right: core.Term, values: Values) -> None:
        one, other = self._term(left, values), self._term(right, values)
        if sign == "=" or one is None or other is None:
            self._unify(*((right, one) if other is None else (left, other)), values)
            return
        if not isinstance(one, Text) and isinstance(other, Text):
            one, other, sign = other, one, sign.translate(str.maketrans("<>", "><"))
        if isinstance(one, Text) and isinstance(other, int):
            one.put(
                str(
                    other
                    + self._random.choice((0, 1, 1) if "=" in sign else (1, 2)) * (-1 if "<" in sign else 1)
                )
            )
        elif isinstance(one, Text) and isinstance(other, str) and sign != "!=":
            one.put(other if "=" in sign else other[:-1] + ("0" if "<" in sign else "z"))
        elif sign != "!=":
            earlier, later = (one, other) if "<" in sign else (other, one)
            rows: list[list[Any]] = [self._fields, *(each.subfields for each in self._fields)]
            for row in rows:
                if earlier in row and later in row and row.index(earlier) > row.index(later):
                    row.remove(earlier)
                    row.insert(row.index(later), earlier)

    def _require(self, condition: core.Apply, values: Values) -> None:
        text, *others = (self._term(argument, values) for argument in condition.arguments)
        name, part = condition.function, others[0] if others else None
        part = part.get() if isinstance(part, Text) else part
        if isinstance(text, Text) and isinstance(part, str):
            if name.startswith("matches"):
                text.match(part, self._random)
            else:
                text.include(part, name == "starts_with", name == "ends_with", self._random)
        elif isinstance(text, Text):
            text.put(self._random.choice(("9788000000008", "0000-0019")))

    def _term(self, term: core.Term, values: Values) -> Any:
        if not isinstance(term, core.Apply):
            return term.value if isinstance(term, core.Const) else values.get(term.name)
        name, arguments = term.function, [self._term(argument, values) for argument in term.arguments]
        if all(isinstance(argument, str | int) for argument in arguments):
            return self._computed(name, arguments)
        first, *rest = arguments
        if name in ("+", "-") and isinstance(first, _Subfield) and isinstance(rest[0], int):
            return _Beside(first, rest[0] if name == "+" else -rest[0])
        if isinstance(first, Text):
            if name in ("slice", "#characters") and isinstance(rest[0], int) and isinstance(rest[1], int):
                return first.window(*rest)
            if name in ("length", "byte_length"):
                return first.length()
            if name.startswith(("extract", "count_matches")) and isinstance(rest[0], str):
                first.match(rest[0], self._random)
                if name.startswith("count") or self._random.random() < 0.2:
                    return Text.new("")
            if name in _TAKING_A_PART and all(isinstance(own, str | int) for own in rest):
                part = self._computed(name, [first.get(), *rest])
                return first.part(part) if part and self._random.random() < 0.8 else first
            if name in ("number", "date") and not first.is_decided:
                first.put(
                    self._random.choice(
                        ("1", "2", "2020") if name == "number" else ("240101", "202001", "20200101")
                    )
                )
        # Most built-ins leave a plain text much as it is.
        return next((argument for argument in arguments if isinstance(argument, Text)), None)

    def _computed(self, name: str, arguments: list[Any]) -> Any:
        try:
            value = BUILTINS[name].python(*arguments)
        except (RefusalError, LogicMarcError, TypeError):
            return None
        return (self._random.choice(value) if value else None) if BUILTINS[name].values == "many" else value

    def _unify(self, term: core.Term, value: Any, values: Values) -> None:
        own = self._term(term, values)
        if own is None and isinstance(term, core.Var):
            values[term.name] = value
        elif isinstance(own, Text) and isinstance(value, Text):
            if own is not value:
                own.share(value)
        elif isinstance(own, Text) and isinstance(value, str | int):
            own.put(str(value))
        elif isinstance(value, Text) and isinstance(own, str | int):
            value.put(str(own))
        elif isinstance(own, _Subfield) != isinstance(value, _Subfield):
            self._move(*((own, value) if isinstance(own, _Subfield) else (value, own)))

    def _move(self, subfield: _Subfield, place: Any) -> None:
        for row in (each.subfields for each in self._fields if subfield in each.subfields):
            if isinstance(place, _Beside) and place.subfield in row and place.subfield is not subfield:
                row.remove(subfield)
                row.insert(row.index(place.subfield) + (place.distance > 0), subfield)
            elif isinstance(place, int):
                row.remove(subfield)
                row.insert(max(place - 1, 0), subfield)


def _known(value: Any) -> str | None:
    if isinstance(value, Text):
        return value.get() if value.is_decided else None
    return str(value) if isinstance(value, str | int) else None


def _may_give(rule: core.Rule, given: Sequence[Any]) -> bool:
    pairs = zip(rule.head.arguments, map(_known, given), strict=True)
    return all(not isinstance(term, core.Const) or value in (None, str(term.value)) for term, value in pairs)


def _thawed(own: Field) -> _Field:
    indicators = (Text.new(own.ind1 or BLANK), Text.new(own.ind2 or BLANK))
    subfields = [_Subfield(Text.new(code), Text.new(text)) for code, text in own.subfields]
    return _Field(Text.new(own.tag), indicators, None if own.text is None else Text.new(own.text), subfields)


def _frozen(own: _Field) -> Field:
    tag, (ind1, ind2) = own.tag.get(), (each.get() for each in own.indicators)
    if tag == "LDR" or tag < "010":
        return Field(tag, own.control.get() if own.control else USUAL.get(tag, "x"))
    subfields = tuple((each.code.get(), each.text.get()) for each in own.subfields)
    return Field(tag, None, ind1, ind2, subfields)
