"""Type inference: gives each argument of each predicate one type, by unification.

size(F, N) :- N = length(F$a).
size(F: field, N: number) :- N = length(F$a).
"""

from logicmarc.analysis.graph import components, dependencies
from logicmarc.language import core
from logicmarc.language.builtins import (
    BUILTINS,
    FIELD,
    NUMBER,
    RECORD,
    RECORD_FACTS,
    TEXT,
    VIOLATION,
    VIOLATION_TYPES,
    Type,
)
from logicmarc.language.builtins.matching import VARYING
from logicmarc.language.positions import SLASH, resolve_slashes
from logicmarc.language.program import Program
from logicmarc.language.recovery import Errors
from logicmarc.language.source import Span
from logicmarc.language.symbols import NAMES
from logicmarc.wording import Phrase

# A type, a predicate's argument, or a variable of the rule with that number.
_Slot = Type | tuple[str, int] | tuple[int, str]

NEEDS = Phrase("`{text}` is {one}, but `{name}` needs {other}")
_COMPARED = Phrase("`{text}` is {one}, and cannot be compared with {other}")
_ARGUMENT = Phrase("`{text}` is {one}, but argument {number} of `{name}` is {other}")
_IN_PATH = Phrase("`{text}` is {one}, but the path needs {other}")
_REMEDIES = {
    (NUMBER, TEXT): Phrase(
        'Indicators, codes and tags are text: write "1" in quotes, or convert with number(...).'
    ),
    (FIELD, TEXT): Phrase(
        "A field's text is in a subfield, F$a; a control field's is text(R.001) or control(F, T)."
    ),
    (RECORD, TEXT): Phrase("A record's control number is text(R.001)."),
    (RECORD, FIELD): Phrase("R.245 takes a field from a record; F$a and F.ind1 take text from a field."),
}


def infer_types(program: Program, errors: Errors) -> dict[str, tuple[Type, ...]]:
    """After an error, the rules whose types it may have left open are taken out of the program."""
    inference = _Inference()
    for parameter in program.parameters.values():
        inference.links[parameter.predicate, 0] = type_of(parameter.default)
    for predicate, rows in program.facts.items():
        signatures = dict.fromkeys(tuple(map(type_of, row)) for row in rows)
        for signature in signatures:
            first = next(index for index, row in enumerate(rows) if tuple(map(type_of, row)) == signature)
            for index, kind in enumerate(signature):
                with errors:
                    cause = Phrase("the value is {one}, but argument {number} of `{name}` is {other}")
                    inference.argument(predicate, index, kind, program.fact_spans[predicate][first], cause)
    # Definitions go before their uses, so that a clash is blamed on the use.
    ordered = components(dependencies(program.arities, program.rules))
    rank = {predicate: index for index, members in enumerate(ordered) for predicate in members}
    for rule in sorted(program.rules, key=lambda rule: rank[rule.head.predicate]):
        with errors:
            inference.rule(rule)
    with errors:
        inference.settle_slashes(at_last=True)
    for slot, span in inference.printable:
        if (kind := inference.type(slot)) in (RECORD, FIELD):
            cause = Phrase("`{text}` is {kind}, but text is needed")
            errors.add(span.fault(cause, _REMEDIES[kind, TEXT], "type", text=span.text, kind=NAMES[kind]))
    if errors.found:
        program.rules = [rule for rule in program.rules if inference.is_settled(rule)]
    if inference.slashes:
        program.rules = errors.map(lambda rule: resolve_slashes(rule, inference.slashes), program.rules)
    return {
        predicate: tuple(inference.type((predicate, index)) for index in range(arity))
        for predicate, arity in program.arities.items()
    }


def variable_types(rule: core.Rule, types: dict[str, tuple[Type, ...]]) -> dict[str, Type]:
    """The types of a rule's variables, once those of the predicates are known."""
    inference = _Inference()
    for atom in core.atoms((rule.head, *rule.body)):
        for index, kind in enumerate(types.get(atom.predicate, ())):
            inference.links[atom.predicate, index] = kind
    inference.rule(rule)
    return {
        variable.name: inference.type(inference.slot(variable)) for variable in core.occurrences(rule.body)
    }


def type_of(value: core.Value) -> Type:
    return TEXT if isinstance(value, str) else NUMBER


class _Inference:
    def __init__(self) -> None:
        self.links: dict[_Slot, _Slot] = {
            (predicate, index): kind
            for predicate, kinds in (RECORD_FACTS | {VIOLATION: VIOLATION_TYPES}).items()
            for index, kind in enumerate(kinds)
        }
        self.printable: list[tuple[_Slot, Span]] = []
        self.slashes: dict[int, bool] = {}  # whether each `X/10`, by its identity, is a position
        self._open: list[tuple[_Slot, _Slot, core.Apply]] = []
        self._sound: set[int] = set()
        self._rule = 0

    def type(self, slot: _Slot) -> Type:
        found = self._find(slot)
        return found if isinstance(found, Type) else TEXT

    def rule(self, rule: core.Rule) -> None:
        self._rule += 1
        literals = sorted(core.walk(rule.body), key=lambda literal: not isinstance(literal, core.Atom))
        for literal in literals:
            self._literal(literal)
        self.settle_slashes()
        self._literal(rule.head)
        self._sound.add(id(rule))

    def is_settled(self, rule: core.Rule) -> bool:
        slots = ((rule.head.predicate, index) for index in range(len(rule.head.arguments)))
        return id(rule) in self._sound and all(isinstance(self._find(slot), Type) for slot in slots)

    def settle_slashes(self, at_last: bool = False) -> None:
        """A slash takes positions of a field, and divides anything else."""
        waiting, self._open = self._open, []
        for root, result, slash in waiting:
            if not (at_last or isinstance(self._find(root), Type) or isinstance(self._find(result), Type)):
                self._open.append((root, result, slash))
                continue
            known = self._find(root) if isinstance(self._find(root), Type) else None
            is_position = known in (FIELD, RECORD) if known else self._find(result) is TEXT
            self.slashes[id(slash)] = is_position
            self._unify(root, FIELD if is_position else NUMBER, slash.arguments[0].span, NEEDS, name="/")
            self._unify(TEXT if is_position else NUMBER, result, slash.span, _COMPARED)

    def argument(self, predicate: str, index: int, slot: _Slot, span: Span, cause: Phrase) -> None:
        if predicate in RECORD_FACTS and span.source.text[span.end : span.end + 1] in ("$", "."):
            cause = _IN_PATH
        self._unify(
            slot, (predicate, index), span, cause, number=index + 1, name=core.written_name(predicate)
        )

    def _literal(self, literal: core.Literal) -> None:
        match literal:
            case core.Atom():
                for index, term in enumerate(literal.arguments):
                    self.argument(literal.predicate, index, self.slot(term), term.span, _ARGUMENT)
            case core.Compare(right=core.Apply(function) as slash) if function == SLASH:
                self._open.append((self.slot(slash.arguments[0]), self.slot(literal.left), slash))
            case core.Compare():
                left, right = self.slot(literal.left), self.slot(literal.right)
                span = literal.left.span.to(literal.right.span)
                is_written = literal.left.span.source is literal.right.span.source and span.start < span.end
                self._unify(left, right, span if is_written else literal.span, _COMPARED, literal.left.span)
            case core.Test():
                self.slot(literal.condition)
            case core.OneOf() if literal.values:
                cause = Phrase("`{text}` is {one}, but the list holds {other}")
                self._unify(
                    self.slot(literal.variable),
                    type_of(literal.values[0]),
                    literal.span,
                    cause,
                    literal.variable.span,
                )
            case core.Generate():
                self._need(literal.variable, self.slot(literal.source), literal.source.function)
            case core.Aggregate():
                fixed = {"count": NUMBER, "sum": NUMBER, "join": TEXT}
                result = fixed.get(literal.kind) or self.slot(literal.terms[0])
                self._need(literal.variable, result, literal.kind)
                if literal.kind != "count":
                    self._need(literal.terms[0], result, literal.kind)

    def slot(self, term: core.Term) -> _Slot:
        if isinstance(term, core.Var):
            return self._rule, term.name
        if isinstance(term, core.Const):
            return type_of(term.value)
        builtin = BUILTINS[term.function]
        kinds = builtin.parameters * len(term.arguments) if term.function == "concat" else builtin.parameters
        for argument, kind in zip(term.arguments, kinds, strict=False):
            if kind is None:
                self.printable.append((self.slot(argument), argument.span))
            else:
                self._need(
                    argument, kind, "mod" if term.function == "%" else term.function.removesuffix(VARYING)
                )
        return builtin.result or TEXT

    def _need(self, term: core.Term, slot: _Slot, function: str) -> None:
        self._unify(self.slot(term), slot, term.span, NEEDS, name=function)

    def _find(self, slot: _Slot) -> _Slot:
        while slot in self.links:
            slot = self.links[slot]
        return slot

    def _unify(
        self,
        one: _Slot,
        other: _Slot,
        span: Span,
        cause: Phrase,
        quoted: Span | None = None,
        **values: object,
    ) -> None:
        one, other = self._find(one), self._find(other)
        if one == other:
            return
        if not isinstance(one, Type):
            self.links[one] = other
        elif not isinstance(other, Type):
            self.links[other] = one
        else:
            remedy = _REMEDIES.get((one, other)) or _REMEDIES.get((other, one))
            values |= {"text": (quoted or span).text[:60], "one": NAMES[one], "other": NAMES[other]}
            raise span.fault(cause, remedy or Phrase("Check the order of the arguments."), "type", **values)
