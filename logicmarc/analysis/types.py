"""Infers one type for each argument of each predicate, by unification."""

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
from logicmarc.language.source import Span

# A type, a predicate's argument, or a variable of the rule with that number.
_Slot = Type | tuple[str, int] | tuple[int, str]

_REMEDIES = {
    frozenset(
        [TEXT, NUMBER]
    ): 'Indicators, codes and tags are text: write "1" in quotes, or convert with number(...).',
    frozenset(
        [TEXT, FIELD]
    ): "A field's text is in a subfield, F$a; a control field's is text(R.001) or control(F, T).",
    frozenset([TEXT, RECORD]): "A record's control number is text(R.001).",
    frozenset([RECORD, FIELD]): "R.245 takes a field from a record; F$a and F.ind1 take text from a field.",
}


def infer_types(program: Program) -> dict[str, tuple[Type, ...]]:
    inference = _Inference()
    for parameter in program.parameters.values():
        inference.links[parameter.predicate, 0] = type_of(parameter.default)
    for predicate, rows in program.facts.items():
        signatures = dict.fromkeys(tuple(map(type_of, row)) for row in rows)
        for signature in signatures:
            first = next(index for index, row in enumerate(rows) if tuple(map(type_of, row)) == signature)
            for index, kind in enumerate(signature):
                inference.argument(predicate, index, kind, program.fact_spans[predicate][first], "the value")
    # Definitions go before their uses, so that a clash is blamed on the use.
    ordered = components(dependencies(program.arities, program.rules))
    rank = {predicate: index for index, members in enumerate(ordered) for predicate in members}
    for rule in sorted(program.rules, key=lambda rule: rank[rule.head.predicate]):
        inference.rule(rule)
    inference.settle_slashes(finally_=True)
    if inference.slashes:
        program.rules = [resolve_slashes(rule, inference.slashes) for rule in program.rules]
    for slot, span in inference.printable:
        if (kind := inference.type(slot)) in (RECORD, FIELD):
            raise span.fault(
                f"`{span.text}` is {kind.value}, but text is needed", _REMEDIES[frozenset([TEXT, kind])]
            )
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

    def settle_slashes(self, finally_: bool = False) -> None:
        """A slash takes positions of a field, and divides anything else."""
        waiting, self._open = self._open, []
        for root, result, slash in waiting:
            if not (finally_ or isinstance(self._find(root), Type) or isinstance(self._find(result), Type)):
                self._open.append((root, result, slash))
                continue
            known = self._find(root) if isinstance(self._find(root), Type) else None
            is_position = known in (FIELD, RECORD) if known else self._find(result) is TEXT
            self.slashes[id(slash)] = is_position
            cause = _quoted(slash.arguments[0]) + " is {0}, but `/` needs {1}"
            self._unify(root, FIELD if is_position else NUMBER, slash.arguments[0].span, cause)
            cause = _quoted(slash) + " is {0}, and cannot be compared with {1}"
            self._unify(TEXT if is_position else NUMBER, result, slash.span, cause)

    def argument(self, predicate: str, index: int, slot: _Slot, span: Span, subject: str) -> None:
        name = core.written_name(predicate)
        in_path = predicate in RECORD_FACTS and span.source.text[span.end : span.end + 1] in ("$", ".")
        wanted = "the path needs" if in_path else f"argument {index + 1} of `{name}` is"
        self._unify(slot, (predicate, index), span, subject + " is {0}, but " + wanted + " {1}")

    def _literal(self, literal: core.Literal) -> None:
        match literal:
            case core.Atom():
                for index, term in enumerate(literal.arguments):
                    self.argument(literal.predicate, index, self.slot(term), term.span, _quoted(term))
            case core.Compare(right=core.Apply(function) as slash) if function == SLASH:
                self._open.append((self.slot(slash.arguments[0]), self.slot(literal.left), slash))
            case core.Compare():
                left, right = self.slot(literal.left), self.slot(literal.right)
                cause = _quoted(literal.left) + " is {0}, and cannot be compared with {1}"
                self._unify(left, right, literal.left.span.to(literal.right.span), cause)
            case core.Test():
                self.slot(literal.condition)
            case core.OneOf() if literal.values:
                cause = _quoted(literal.variable) + " is {0}, but the list holds {1}"
                self._unify(self.slot(literal.variable), type_of(literal.values[0]), literal.span, cause)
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
        self._unify(
            self.slot(term), slot, term.span, _quoted(term) + " is {0}, but `" + function + "` needs {1}"
        )

    def _find(self, slot: _Slot) -> _Slot:
        while slot in self.links:
            slot = self.links[slot]
        return slot

    def _unify(self, one: _Slot, other: _Slot, span: Span, cause: str) -> None:
        one, other = self._find(one), self._find(other)
        if one == other:
            return
        if not isinstance(one, Type):
            self.links[one] = other
        elif not isinstance(other, Type):
            self.links[other] = one
        else:
            remedy = _REMEDIES.get(frozenset([one, other]), "Check the order of the arguments.")
            raise span.fault(cause.format(one.value, other.value), remedy)


def _quoted(term: core.Term) -> str:
    return "`" + term.span.text[:60].replace("{", "{{").replace("}", "}}") + "`"
