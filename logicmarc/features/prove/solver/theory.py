"""Records, texts and built-ins in Z3's terms. All that is said here is true of any records, so a proof is sound.

A value is a Python constant for as long as it is known, and otherwise a term.
"""

import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

import z3

from logicmarc.errors import LogicMarcError
from logicmarc.features.prove.regex import alternatives
from logicmarc.features.prove.solver.languages import InexactError, around, languages_of, string
from logicmarc.language.builtins import BUILTINS, FIELD, TEXT, Type
from logicmarc.language.refusal import RefusalError
from logicmarc.marcio.spelling import CONTROL_TAGS

Value = Any
_OPERATORS = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "abs": z3.Abs}
_PAST_NUMBERS, _PAST_SIZES = 2**63, 2**40
_RANGES = {"length": (0, _PAST_SIZES), "byte_length": (0, _PAST_SIZES), "number": (-(10**18), 10**18)}
_AFFIXES = {"starts_with": (True, False), "ends_with": (False, True), "contains": (False, False)}
_LONGEST_TEXT = 500
_MOST_LEMMAS = 400


def is_known(value: Value) -> bool:
    return isinstance(value, str | int)


def every(conditions: Sequence[Any]) -> Any:
    if any(condition is False for condition in conditions):
        return False
    rest = [condition for condition in conditions if condition is not True]
    return _joined(z3.Z3_mk_and, rest) if len(rest) > 1 else rest[0] if rest else True


def some(conditions: Sequence[Any]) -> Any:
    if any(condition is True for condition in conditions):
        return True
    rest = [condition for condition in conditions if condition is not False]
    return _joined(z3.Z3_mk_or, rest) if len(rest) > 1 else rest[0] if rest else False


def _joined(connective: Any, formulas: Sequence[Any]) -> Any:
    """z3.And and z3.Or look for arguments to convert, which takes ten times as long."""
    array = (z3.Ast * len(formulas))(*(formula.as_ast() for formula in formulas))
    return z3.BoolRef(connective(z3.main_ctx().ref(), len(formulas), array))


def negated(condition: Any) -> Any:
    return not condition if isinstance(condition, bool) else z3.Not(condition)


class Theory:
    """With `strings`, texts are Z3's strings. Without, they are only ordered, which is weaker and far quicker.

    A built-in that is not understood is some function, of which only its values at the constants are known.
    """

    def __init__(self, strings: bool) -> None:
        self.strings, self.would_gain = strings, False
        self.Text, self.Field = z3.StringSort() if strings else z3.RealSort(), z3.DeclareSort("Field")
        number, field, text, truth = z3.IntSort(), self.Field, self.Text, z3.BoolSort()
        self.is_record, self.is_field = (
            z3.Function("record", number, truth),
            z3.Function("field", field, truth),
        )
        self.is_control = z3.Function("is control", field, truth)
        self.record_of, self.position, self.size = (
            z3.Function(n, field, number) for n in ("of", "place", "size")
        )
        self.at = z3.Function("at", number, number, field)
        self.tag, self.control = (z3.Function(name, field, text) for name in ("tag", "control"))
        self.indicator, self.code, self.text = (
            z3.Function(n, field, number, text) for n in ("ind", "code", "text")
        )
        self._constants: dict[str, Any] = {}
        self._compared: dict[str, None] = {}
        self._calls: dict[tuple[Any, ...], None] = {}  # each with None for its one unknown text
        self._count = 0
        self.defined: set[str] = set()  # the tables that have their axioms
        self.truths: list[Any] = []  # further axioms

    def sort(self, kind: Type) -> Any:
        return self.Text if kind is TEXT else self.Field if kind is FIELD else z3.IntSort()

    def fresh(self, sort: Any) -> Any:
        self._count += 1
        return z3.Const(f"v{self._count}", sort)

    def term(self, value: Value) -> Any:
        if not isinstance(value, str):
            return z3.IntVal(value) if isinstance(value, int) else value
        if value not in self._constants:
            self._constants[value] = string(value) if self.strings else _in_order(value)
        return self._constants[value]

    def function(self, name: str, arguments: Sequence[Value], sort: Any) -> Any:
        terms = [self.term(argument) for argument in arguments]
        return z3.Function(f"#{name}", *(term.sort() for term in terms), sort)(*terms)

    def whole(self, record: Value) -> Any:
        return self.at(record, 0)

    def compare(self, sign: str, left: Value, right: Value) -> Any:
        test: Callable[[Any, Any], Any] = _OPERATORS[sign]
        if is_known(left) and is_known(right):
            return test(left, right)
        self._compared.update((value, None) for value in (left, right) if isinstance(value, str))
        left, right = self.term(left), self.term(right)
        if left.eq(right):
            return test(0, 0)
        if sign == "=":  # as in `_joined`
            return z3.BoolRef(z3.Z3_mk_eq(left.ctx_ref(), left.as_ast(), right.as_ast()))
        if sign == "!=" or left.sort() != self.Field:
            return test(left, right)
        one, other = self.record_of(left), self.record_of(right)
        return z3.If(one == other, test(self.position(left), self.position(right)), test(one, other))

    def apply(self, name: str, arguments: Sequence[Value]) -> tuple[Value, Any]:
        """The value, or the truth of a condition, and whether there is one."""
        builtin = BUILTINS[name]
        if name in ("#whole", "#record_of"):
            return (self.whole if name == "#whole" else self.record_of)(arguments[0]), True
        if all(map(is_known, arguments)):
            value = _computed(name, arguments)
            return (
                (bool(value), True)
                if builtin.result is None
                else (0, False)
                if value is None
                else (value, True)
            )
        is_inexact = name == "matches" and is_known(arguments[1]) and languages_of(arguments[1]) is None
        if is_inexact and len(parts := alternatives(arguments[1])) > 1:  # some of them may be understood
            return some([self.apply(name, [arguments[0], part])[0] for part in parts]), True
        if name in _ARITHMETIC:
            value = _ARITHMETIC[name](*map(self.term, arguments))
            return value, z3.And(value >= -_PAST_NUMBERS, value < _PAST_NUMBERS)  # an overflow has no value
        self.would_gain |= name in _EXACT or name in ("matches", "has_words")
        if self.strings and (exact := self._exact(name, arguments)):
            return exact
        template = tuple(argument if is_known(argument) else None for argument in arguments)
        if template.count(None) == 1 and self.term(arguments[template.index(None)]).sort() == self.Text:
            self._calls[name, *template] = None
        value, is_defined = self._unknown(name, arguments)
        if self.strings and name == "has_words":
            value = z3.And(value, z3.Contains(*map(self.term, arguments)))
        return value, is_defined

    def member(self, value: Value, name: str, arguments: Sequence[Value]) -> Any:
        """Whether it is one of the values of a built-in that has many."""
        if name == "range":
            return every([self.compare("<=", arguments[0], value), self.compare("<=", value, arguments[1])])
        if all(map(is_known, arguments)):
            return some([self.compare("=", value, each) for each in _computed(name, arguments)])
        name, rest = _with_pattern(name, arguments)
        return self.function(name, [value, *rest], z3.BoolSort())

    def axioms(self) -> list[Any]:
        """docs/prove.md lists them. They are asked for last, since they speak of the constants that were used."""
        f, n, r = z3.Const("f", self.Field), z3.Int("n"), z3.Int("r")
        tag, lemmas = self.tag(f), self._lemmas()
        data_tags = [t for t in self._constants if len(t) == 3 and t.isascii() and t.isdigit() and t >= "010"]
        of_fields = [
            self.is_record(self.record_of(f)),
            self.position(f) >= 1,
            self.position(f) < _PAST_SIZES,
            self.size(f) < _PAST_SIZES,
            z3.Implies(tag == self.term("LDR"), self.position(f) == 1),
            z3.Implies(z3.Or([tag == self.term(each) for each in CONTROL_TAGS]), self.is_control(f)),
            z3.Implies(z3.Or([tag == self.term(each) for each in data_tags]), z3.Not(self.is_control(f))),
        ]
        text = z3.Const("t", self.Text)
        for name, (least, most) in _RANGES.items():
            value = self.function(name, [text], z3.IntSort())
            lemmas.append(z3.ForAll([text], z3.And(least <= value, value <= most), patterns=[value]))
        lengths = [(tag, [f], 3), (self.indicator(f, n), [f, n], 1), (self.code(f, n), [f, n], 1)]
        place = self.at(self.record_of(f), self.position(f)) == f
        whole = z3.And(self.record_of(self.whole(r)) == r, self.position(self.whole(r)) == 0)
        return [
            z3.ForAll([f], z3.Implies(self.is_field(f), z3.And(of_fields)), patterns=[self.is_field(f)]),
            z3.ForAll([f], place, patterns=[self.position(f)]),
            z3.ForAll([r], whole, patterns=[self.whole(r)]),
            z3.ForAll([f, n], self.indicator(f, n) != self.term(" "), patterns=[self.indicator(f, n)]),
            *(z3.ForAll(own, z3.Length(t) == size, patterns=[t]) for t, own, size in lengths if self.strings),
            *lemmas,
            *self.truths,
        ]

    def _exact(self, name: str, arguments: Sequence[Value]) -> tuple[Value, Any] | None:
        if name == "matches" or (name in _AFFIXES and is_known(arguments[1])):
            # Z3 reasons best where all that it knows of a text is said in regular expressions.
            if name in _AFFIXES:
                languages: list[Any] | None = [around(arguments[1], *_AFFIXES[name])]
            else:
                languages = languages_of(arguments[1]) if is_known(arguments[1]) else None
            text = self.term(arguments[0])
            return None if languages is None else (some([z3.InRe(text, own) for own in languages]), True)
        if name not in _EXACT:
            return None
        terms = [self.term(argument) for argument in arguments]
        if name == "concat":
            terms = [
                t if t.sort() == self.Text else self.term(self.apply("text", [a])[0])
                for t, a in zip(terms, arguments, strict=True)
            ]
        return _EXACT[name](*terms)

    def _unknown(self, name: str, arguments: Sequence[Value]) -> tuple[Value, Any]:
        builtin, (label, rest) = BUILTINS[name], _with_pattern(name, arguments)
        value = self.function(label, rest, self.sort(builtin.result) if builtin.result else z3.BoolSort())
        return value, builtin.values == "one" or self.function(f"has {label}", rest, z3.BoolSort())

    def _lemmas(self) -> list[Any]:
        lemmas = []
        for name, *template in list(self._calls):
            for text in list(self._compared)[: _MOST_LEMMAS // len(self._calls)]:
                arguments = [text if argument is None else argument for argument in template]
                (value, is_defined), (known, exists) = (
                    self._unknown(name, arguments),
                    self.apply(name, arguments),
                )
                has_value = (
                    value == (known if isinstance(known, bool) else self.term(known)) if exists else None
                )
                lemmas.append(every([is_defined, has_value]) if exists else negated(is_defined))
        return lemmas


def _slice(text: Any, first: Any, last: Any) -> Any:
    start = z3.If(first > 1, first - 1, 0)
    return z3.SubString(text, start, last - start)


_EXACT: dict[str, Callable[..., tuple[Any, Any]]] = {
    "length": lambda text: (z3.Length(text), True),
    "starts_with": lambda text, part: (z3.PrefixOf(part, text), True),
    "ends_with": lambda text, part: (z3.SuffixOf(part, text), True),
    "contains": lambda text, part: (z3.Contains(text, part), True),
    "index_of": lambda text, part: (z3.IndexOf(text, part, 0) + 1, z3.Contains(text, part)),
    "concat": lambda *parts: (z3.Concat(*parts) if len(parts) > 1 else parts[0], True),
    "slice": lambda text, first, last: (_slice(text, first, last), True),
    "#characters": lambda text, first, last: (_slice(text, first, last), z3.Length(text) >= last),
}


def _computed(name: str, arguments: Sequence[Value]) -> Any:
    try:
        value = BUILTINS[name].python(*arguments)
    except (RefusalError, LogicMarcError):
        raise InexactError from None
    if isinstance(value, int) and not -_PAST_NUMBERS <= value < _PAST_NUMBERS:
        raise InexactError
    return value


def _with_pattern(name: str, arguments: Sequence[Value]) -> tuple[str, Sequence[Value]]:
    """A constant pattern is part of the function's name, as it is no text of a record."""
    if BUILTINS[name].takes_pattern and isinstance(arguments[1], str):
        return f"{name} {arguments[1]!a}", [arguments[0], *arguments[2:]]
    return name, arguments


@lru_cache(maxsize=4096)
def _in_order(text: str) -> Any:
    """A fraction that sorts among those of other texts as the text does."""
    if len(text) > _LONGEST_TEXT:
        raise InexactError
    value = sum(Fraction(ord(character) + 1, 0x110002**place) for place, character in enumerate(text))
    return z3.RealVal(str(value))
