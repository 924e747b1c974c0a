"""Desugaring: writes a clause out in the core language, where paths, lists and definitions are literals.

p(T) :- T = R.[130, 240]$a.
p(T) :- Tag in ["130", "240"], field(R, F, Tag), subfield(F, _, "a", T).
"""

from dataclasses import dataclass, field, replace

from logicmarc.language import core, limits, syntax
from logicmarc.language.builtins import AGGREGATES, BUILTINS
from logicmarc.language.calls import apply_builtin, field_text, separator
from logicmarc.language.core import Apply, Atom, Compare, Const, Literal, Term, Var
from logicmarc.language.paths import is_control_tag
from logicmarc.language.positions import SLASH, as_positions
from logicmarc.language.recovery import Errors
from logicmarc.language.source import Span, one_of
from logicmarc.language.symbols import Symbols
from logicmarc.wording import Phrase


@dataclass
class _Context:
    """Where the text being expanded stands: in the clause itself, or in a definition that it uses."""

    file: syntax.RuleFile
    arguments: dict[str, Term] = field(default_factory=dict)
    suffix: str = ""  # keeps a definition's own variables apart
    within: tuple[str, ...] = ()
    used_at: Span | None = None


@dataclass
class _Output:
    """The literals that one written condition has become so far."""

    span: Span
    context: _Context
    literals: list[Literal] = field(default_factory=list)


class Expander:
    def __init__(self, symbols: Symbols, file: syntax.RuleFile, span: Span) -> None:
        self._symbols = symbols
        self._top = _Context(file)
        self._span = span
        self._fresh = self._conditions = self._terms = 0

    def body(self, nodes: list[syntax.Node]) -> core.Body:
        return self._body(nodes, self._top)

    def arguments(self, nodes: list[syntax.Node], span: Span) -> tuple[tuple[Var | Const, ...], core.Body]:
        """The arguments of a head, and the literals that compute them."""
        out = _Output(span, self._top)
        return tuple(self._simple(node, out) for node in nodes), tuple(out.literals)

    def _body(self, nodes: list[syntax.Node], context: _Context) -> core.Body:
        literals: list[Literal] = []
        errors = Errors()
        for node in nodes:
            out = _Output(context.used_at or node.span, context)
            with errors:
                self._condition(node, out)
            literals += out.literals
            if self._conditions > limits.CONDITIONS or self._terms > limits.TERMS:
                break
        errors.raise_any()
        return tuple(literals)

    def _emit(self, out: _Output, literal: Literal) -> None:
        self._conditions += 1
        if self._conditions > limits.CONDITIONS:
            raise self._too_long(Phrase("{limit:,} conditions").fill(limit=limits.CONDITIONS))
        out.literals.append(literal)

    def _too_long(self, limit: Phrase) -> Exception:
        return self._span.fault(
            Phrase("written out, this is past the limit of {limit}"),
            Phrase("Split it into several rules."),
            "limit",
            limit=limit,
        )

    def _variable(self, span: Span, stem: str = "") -> Var:
        self._fresh += 1
        return Var(f"{stem}#{self._fresh}", span)

    def _condition(self, node: syntax.Node, out: _Output) -> None:
        match node:
            case syntax.Path():
                self._path(node, out)
            case syntax.Call() if node.name.isidentifier():
                self._atom(node, out)
            case syntax.Comparison():
                self._comparison(node, out)
            case syntax.Negation():
                self._emit(out, core.Not(self._body([node.negated], out.context), out.span))
            case syntax.Group():
                self._choice([self._body(branch, out.context) for branch in node.branches], out)
            case _:
                raise node.span.fault(
                    Phrase("this is a value, not a condition"),
                    Phrase("Compare it with something, as in X = 1."),
                    "misplaced",
                )

    def _choice(self, branches: list[core.Body], out: _Output) -> None:
        if len(branches) == 1:
            out.literals += branches[0]
        else:
            self._emit(out, core.Choice(tuple(branches), out.span))

    def _atom(self, node: syntax.Call, out: _Output) -> None:
        name = self._symbols.resolve(out.context.file, node)
        definitions = self._symbols.definitions.get(name or "")
        builtin = BUILTINS.get(node.name) if name is None else None
        if (builtin and builtin.result) or (definitions and definitions[0][1].value):
            raise node.span.fault(
                Phrase("`{name}` gives a value, and is no condition"),
                Phrase("Write X = {name}(...)."),
                "misplaced",
                name=node.name,
            )
        if name and definitions:
            self._inline(name, node, out, None)
        elif name:
            arguments = tuple(self._simple(argument, out) for argument in node.arguments)
            self._emit(out, Atom(name, arguments, out.span))
        elif builtin:
            condition = apply_builtin(node, [self._text(argument, out) for argument in node.arguments])
            assert isinstance(condition, Apply)
            self._emit(out, core.Test(condition, out.span))
        else:
            raise self._symbols.unknown(out.context.file, node, Phrase("unknown predicate `{name}`"))

    def _comparison(self, node: syntax.Comparison, out: _Output) -> None:
        left, right, operator = node.left, node.right, "=" if node.operator == "in" else node.operator
        if operator == "=" and isinstance(left, syntax.Variable) and not isinstance(right, syntax.Variable):
            target = self._simple(left, out)
            value = self._term(right, out, target if isinstance(target, Var) else None)
            if value is not target:
                self._emit(out, Compare("=", target, value, out.span))
            return
        first = self._term(left, out) if isinstance(right, syntax.Variable) else self._text(left, out)
        if operator in ("=", "not in") and isinstance(right, syntax.ListOf):
            subject = self._named(first, out)
            inner = _Output(out.span, out.context) if operator == "not in" else out
            self._list(right, inner, subject)
            if inner is not out:
                self._emit(out, core.Not(tuple(inner.literals), out.span))
            return
        if operator == "!=" and isinstance(right, syntax.ListOf):
            raise node.span.fault(
                Phrase("every value differs from some item of a list"),
                Phrase("Write `not in` for `!=`."),
                "misplaced",
            )
        second = self._term(right, out) if isinstance(left, syntax.Variable) else self._text(right, out)
        self._emit(out, Compare(operator, first, second, out.span))

    def _text(self, node: syntax.Node, out: _Output) -> Term:
        """Like `_term`, but the path of a control field stands for its text."""
        term = self._term(node, out)
        if not isinstance(node, syntax.Path) or node.code or node.indicator or node.characters:
            return term
        if not all(map(is_control_tag, node.tags)):
            return term
        text = self._variable(node.span)
        self._emit(out, Atom("control", (self._named(term, out), text), out.span))
        return text

    def _named(self, term: Term, out: _Output) -> Var:
        if isinstance(term, Var):
            return term
        variable = self._variable(term.span)
        self._emit(out, Compare("=", variable, term, out.span))
        return variable

    def _simple(self, node: syntax.Node, out: _Output) -> Var | Const:
        term = self._term(node, out)
        return term if isinstance(term, Const) else self._named(term, out)

    def _term(self, node: syntax.Node, out: _Output, into: Var | None = None) -> Term:
        """`into` is a variable that may take the value directly, in place of a fresh one."""
        self._terms += 1
        if self._terms > limits.TERMS:
            raise self._too_long(Phrase("{limit:,} values").fill(limit=limits.TERMS))
        match node:
            case syntax.Variable(name="_"):
                return self._variable(node.span, "_")
            case syntax.Variable():
                return out.context.arguments.get(node.name) or Var(node.name + out.context.suffix, node.span)
            case syntax.Constant():
                return Const(node.value, node.span)
            case syntax.Path():
                return self._path(node, out, into)
            case syntax.ListOf():
                return self._list(node, out, into or self._variable(node.span))
            case syntax.Aggregate():
                return self._aggregate(node, out)
            case syntax.Call():
                return self._function(node, out)
            case syntax.Group(branches=[[inner]]):
                return self._term(inner, out, into)
        raise node.span.fault(
            Phrase("this is a condition, not a value"),
            Phrase("Put it in the body, after a comma."),
            "misplaced",
        )

    def _path(self, node: syntax.Path, out: _Output, into: Var | None = None) -> Term:
        subject = self._named(self._term(node.root, out), out)
        value = into or self._variable(node.span)
        ends_at_field = not (node.code or node.indicator or node.characters)
        if node.tags:
            tag: Var | Const = Const(node.tags[0], node.span)
            if len(node.tags) > 1:
                tag = self._variable(node.span)
                self._emit(out, core.OneOf(tag, node.tags, out.span))
            record, subject = subject, value if ends_at_field else self._variable(node.span)
            self._emit(out, Atom("field", (record, subject, tag), out.span))
        if node.code:
            place = self._variable(node.span)
            self._emit(out, Atom("subfield", (subject, place, Const(node.code, node.span), value), out.span))
        elif node.indicator:
            self._emit(out, Atom("indicator", (subject, Const(node.indicator, node.span), value), out.span))
        elif node.characters:
            numbers = [Const(position, node.span) for position in node.characters]
            written = numbers if "-" in node.span.text.rpartition("/")[2] else numbers[:1]
            slash = Compare("=", value, Apply(SLASH, (subject, *written), node.span), out.span)
            for literal in as_positions(slash, self._variable(node.span)) if node.tags else [slash]:
                self._emit(out, literal)
        return value

    def _list(self, node: syntax.ListOf, out: _Output, variable: Var) -> Var:
        values: list[core.Value] = []
        branches: list[core.Body] = []
        for item in node.items:
            inner = _Output(out.span, out.context)
            term = (
                Const(item.value, item.span) if isinstance(item, syntax.Constant) else self._term(item, inner)
            )
            if isinstance(term, Const) and not inner.literals:
                if values and type(term.value) is not type(values[0]):
                    raise item.span.fault(
                        Phrase("the list mixes text and numbers"),
                        Phrase("Put all its items in quotes, or none."),
                        "type",
                    )
                values.append(term.value)
            else:
                branches.append((*inner.literals, Compare("=", variable, term, out.span)))
        if values or not branches:
            branches.append((core.OneOf(variable, tuple(dict.fromkeys(values)), out.span),))
        self._choice(branches, out)
        return variable

    def _aggregate(self, node: syntax.Aggregate, out: _Output) -> Var:
        if node.kind not in AGGREGATES:
            remedy = one_of(node.kind, AGGREGATES)
            raise node.span.fault(
                Phrase("unknown aggregate `{kind}`"), remedy, "unknown-name", kind=node.kind
            )
        inner = _Output(out.span, out.context, list(self._body(node.body, out.context)))
        terms = tuple(self._named(self._term(term, inner), inner) for term in node.terms)
        result = self._variable(node.span)
        between = separator(node, [self._term(argument, out) for argument in node.arguments])
        body = tuple(inner.literals)
        self._emit(out, core.Aggregate(result, node.kind, terms, body, out.span, separator=between))
        return result

    def _function(self, node: syntax.Call, out: _Output) -> Term:
        is_word = node.span.text == node.name
        known = self._symbols.names.resolve(out.context.file, node.name)
        if is_word and known not in self._symbols.definitions:
            if known in self._symbols.parameters:
                raise node.span.fault(
                    Phrase("the parameter `{name}` is a predicate"),
                    Phrase("Write {name}(X), and use X."),
                    "misplaced",
                    name=node.name,
                )
            return Const(node.name, node.span)
        name = self._symbols.resolve(out.context.file, node)
        definitions = self._symbols.definitions.get(name or "")
        if name and definitions and definitions[0][1].value:
            return self._inline(name, node, out, self._variable(node.span)) or Const("", node.span)
        if name is None and node.name not in BUILTINS:
            raise self._symbols.unknown(out.context.file, node, Phrase("unknown function `{name}`"))
        if name or BUILTINS[node.name].result is None:
            raise node.span.fault(
                Phrase("`{name}` is a condition, and gives no value"),
                Phrase("Put it in the body by itself."),
                "misplaced",
                name=node.name,
            )
        if node.name == "field_text" and len(node.arguments) == 1:
            whole, literal = field_text(self._simple(node.arguments[0], out), out.span, self._variable)
            self._emit(out, literal)
            return whole
        term = apply_builtin(node, [self._text(argument, out) for argument in node.arguments])
        if isinstance(term, Apply) and BUILTINS[term.function].values == "many":
            variable = self._variable(node.span)
            self._emit(out, core.Generate(variable, term, out.span))
            return variable
        # Named, so that a value that is missing never stands inside another.
        return self._named(term, out) if BUILTINS[node.name].values == "maybe" else term

    def _inline(self, name: str, node: syntax.Call, out: _Output, result: Var | None) -> Term | None:
        if name in out.context.within:
            raise node.span.fault(
                Phrase("the definition `{name}` uses itself"),
                Phrase("Write recursion as a predicate."),
                "recursive-definition",
                name=node.name,
            )
        definitions = self._symbols.definitions[name]
        given = [self._term(argument, out) for argument in node.arguments]
        if len(definitions) > 1 or not _is_plain_formula(definitions[0][1]):
            given = [term if isinstance(term, Const) else self._named(term, out) for term in given]
        branches = []
        for file, definition in definitions:
            context = _Context(
                file, {}, self._variable(node.span).name, (*out.context.within, name), out.span
            )
            inner = replace(out, context=context, literals=[])
            for parameter, term in zip(definition.head.arguments, given, strict=True):
                if isinstance(parameter, syntax.Variable) and parameter.name not in context.arguments:
                    if parameter.name != "_":
                        context.arguments[parameter.name] = term
                else:
                    self._emit(inner, Compare("=", self._term(parameter, inner), term, out.span))
            inner.literals += self._body(definition.body, context)
            if definition.value and result:
                value = self._term(definition.value, inner)
                if len(definitions) == 1:
                    out.literals += inner.literals
                    return value
                self._emit(inner, Compare("=", result, value, out.span))
            branches.append(tuple(inner.literals))
        self._choice(branches, out)
        return result


def _is_plain_formula(definition: syntax.Definition) -> bool:
    """Whether arguments can be put in as they are: each is then computed exactly once."""
    if definition.body or not definition.value:
        return False
    nodes = list(syntax.walk([definition.value]))
    used = sorted(node.name for node in nodes if isinstance(node, syntax.Variable))
    parameters = sorted(node.span.text for node in definition.head.arguments)
    return used == parameters and all(
        isinstance(node, syntax.Variable | syntax.Constant | syntax.Call) for node in nodes
    )
