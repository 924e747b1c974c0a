"""The form that a value must have because of where it comes from, such as one character for an indicator."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import NamedTuple

from logicmarc.facts.tags import is_wildcard
from logicmarc.language.core import Apply, Atom, Body, Compare, Const, Rule, Term, Value, Var
from logicmarc.language.program import Program
from logicmarc.wording import Phrase

BLANKS = " -\\^_\xa0"  # spellings of a blank indicator, which the readers turn into #


class Form(NamedTuple):
    allows: Callable[[str], bool]  # a number is given as its text
    cause: Phrase
    remedy: Phrase
    width: int | None = None


INDICATOR = Form(
    lambda text: len(text) == 1 and text not in BLANKS,
    Phrase("an indicator is never {value}"),
    Phrase('An indicator is one character, and a blank is "#".'),
    1,
)
_CODE = Form(
    lambda text: len(text) == 1,
    Phrase("a subfield code is never {value}"),
    Phrase('A code is one character, without the $: "a".'),
    1,
)
_TAG = Form(
    lambda text: len(text) == 3 and not is_wildcard(text.upper()),
    Phrase("a tag is never {value}"),
    Phrase('A tag has three characters, such as "020". Wildcards and ranges go in a path: R.7XX, R.760-787.'),
    3,
)
_WHICH = Form(
    lambda text: text in ("1", "2"),
    Phrase("there is no indicator {value}"),
    Phrase("An indicator is number 1 or 2."),
    1,
)
_PLACE = Form(
    lambda text: text[:1] not in "-0",
    Phrase("nothing has the place {value}"),
    Phrase("Fields and subfields are counted from 1."),
    1,
)
_ARGUMENTS = {
    ("field", 2): _TAG,
    ("position", 1): _PLACE,
    ("indicator", 1): _WHICH,
    ("indicator", 2): INDICATOR,
    ("subfield", 1): _PLACE,
    ("subfield", 2): _CODE,
}
_NEVER_GIVES = Phrase("`{name}` never gives {value}")
_RESULTS = {
    "lower": Form(
        lambda text: text == text.lower(),
        _NEVER_GIVES.fill(name="lower"),
        Phrase("Write it in small letters."),
    ),
    "upper": Form(
        lambda text: not any(letter.islower() and len(letter.upper()) == 1 for letter in text),
        _NEVER_GIVES.fill(name="upper"),
        Phrase("Write it in capitals."),
    ),
    "trim": Form(
        lambda text: text == text.strip(" "),
        _NEVER_GIVES.fill(name="trim"),
        Phrase("Leave out the spaces at its ends."),
    ),
}
_FIXED = frozenset(["LDR", "006", "007", "008"])  # in which the readers turn # into a space


@cache
def _positions(width: int, is_fixed: bool) -> Form:
    return Form(
        lambda text: len(text) == width and not (is_fixed and "#" in text),
        Phrase("these positions are never {value}"),
        Phrase("Give one character for each position, {width} in all, and a space for a blank.").fill(
            width=width
        ),
        width,
    )


@cache
def _slice(width: int) -> Form:
    remedy = Phrase("Its length is at most {width}.").fill(width=width)
    return Form(lambda text: len(text) <= width, _NEVER_GIVES.fill(name="slice"), remedy, width)


class Forms:
    def __init__(self, program: Program) -> None:
        self.rules: dict[str, list[Rule]] = {}
        for rule in program.rules:
            self.rules.setdefault(rule.head.predicate, []).append(rule)
        self._stated = {*program.facts, *(table.predicate for table in program.tables.values())}
        self._columns: dict[str, list[Form | None]] = {}

    def learn(self, predicate: str) -> None:
        """Predicates must come after those that they read."""
        heads = [(rule.head, self.of_body(rule.body, {})) for rule in self.rules.get(predicate, ())]
        rows = [[self.of_term(term, known) for term in head.arguments] for head, known in heads]
        if predicate not in self._stated:
            self._columns[predicate] = [
                each[0] if len(set(each)) == 1 else None for each in zip(*rows, strict=True)
            ]

    def of_argument(self, atom: Atom, index: int) -> Form | None:
        columns = self._columns.get(atom.predicate)
        return columns[index] if columns else _ARGUMENTS.get((atom.predicate, index))

    def of_body(self, body: Body, outer: Mapping[str, Form]) -> dict[str, Form]:
        known = dict(outer)
        fixed = {
            item.arguments[1]
            for item in body
            if isinstance(item, Atom) and item.predicate == "control" and item.tags and item.tags <= _FIXED
        }
        for literal in (*body, *reversed(body)):  # `=` may pass a form on in either direction
            pairs: list[tuple[Term, Form | None]] = []
            if isinstance(literal, Atom):
                pairs = [(term, self.of_argument(literal, n)) for n, term in enumerate(literal.arguments)]
            elif isinstance(literal, Compare) and literal.operator == "=":
                sides = literal.left, literal.right
                is_fixed = isinstance(literal.right, Apply) and literal.right.arguments[0] in fixed
                pairs = [(one, self.of_term(other, known, is_fixed)) for one, other in (sides, sides[::-1])]
            for term, form in pairs:
                if form and isinstance(term, Var):
                    known.setdefault(term.name, form)
        return known

    def of_term(self, term: Term, known: Mapping[str, Form], is_fixed: bool = False) -> Form | None:
        match term:
            case Var():
                return known.get(term.name)
            case Apply("#characters", (_, Const(int(first)), Const(int(last)))):
                return _positions(last - first + 1, is_fixed)
            case Apply("slice", (_, Const(int(first)), Const(int(last)))) if 0 < first <= last:
                return _slice(last - first + 1)
            case Apply():
                return _RESULTS.get(term.function)
        return None


def quoted(value: Value) -> str:
    return f'"{value[:60]}"' if isinstance(value, str) else str(value)
