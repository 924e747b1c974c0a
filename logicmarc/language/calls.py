"""Checks a call of a built-in, and prepares its pattern."""

from collections.abc import Callable

from logicmarc.language import limits, patterns, syntax
from logicmarc.language.builtins import BUILTINS
from logicmarc.language.builtins.matching import VARYING
from logicmarc.language.core import Aggregate, Apply, Atom, Choice, Compare, Const, Literal, Not, Term, Var
from logicmarc.language.refusal import RefusalError
from logicmarc.language.source import Span
from logicmarc.language.symbols import NAMES, counted, listed
from logicmarc.wording import Phrase


def apply_builtin(call: syntax.Call, arguments: list[Term]) -> Term:
    builtin = BUILTINS[call.name]
    if call.name == "concat" and arguments:
        return _concatenation(call, arguments)
    if len(arguments) != len(builtin.parameters):
        kinds = listed([NAMES[kind] for kind in builtin.parameters])
        raise call.span.fault(
            Phrase("`{name}` takes {arity}, not {given}"),
            Phrase("Give it {kinds}."),
            "arity",
            name=call.name,
            arity=counted(len(builtin.parameters)),
            given=len(arguments),
            kinds=kinds,
        )
    name, texts = (
        call.name,
        [t.value for t in arguments[1:] if isinstance(t, Const) and isinstance(t.value, str)],
    )
    if builtin.takes_pattern and len(texts) == len(arguments) - 1:
        spans = [argument.span for argument in arguments]
        patterns.translate(texts[0], name, spans[1])
        try:
            prepared = patterns.prepared(name, *texts)
        except RefusalError as refusal:
            raise refusal.at(spans[-1]) from None
        arguments[1:] = map(Const, prepared, [spans[1], spans[-1]])
        return Apply(name, tuple(arguments), call.span)
    name += VARYING * builtin.takes_pattern
    if (check := BUILTINS[name].check) and isinstance(second := arguments[1], Const):
        try:
            check(str(second.value))
        except RefusalError as refusal:
            raise refusal.at(second.span) from None
    return Apply(name, tuple(arguments), call.span)


def separator(aggregate: syntax.Aggregate, arguments: list[Term]) -> str:
    match aggregate.kind, arguments:
        case _, []:
            return " "
        case "join", [Const(value=str(text))]:
            return text
    raise RefusalError(
        Phrase("only `join` takes a separator, and it is one constant string"),
        Phrase('Write join("--") { Text, N : ... }.'),
    ).at(arguments[0].span)


def field_text(field: Var | Const, span: Span, variable: Callable[[Span], Var]) -> tuple[Var, Literal]:
    """Written out as facts, it needs nothing of the engines, and analysis sees what it reads:

    (control(F, T) ; T = concat(F.ind1, F.ind2, S), S = join("") { concat("$", C, X), N : subfield(F, N, C, X) })
    """
    whole, first, second, subfields, part, place, code, text = (variable(span) for _ in range(8))
    parts = (
        Atom("subfield", (field, place, code, text), span),
        Compare("=", part, Apply("concat", (Const("$", span), code, text), span), span),
    )
    any_subfield = Atom("subfield", (field, variable(span), variable(span), variable(span)), span)
    joined = (Aggregate(subfields, "join", (part, place), parts, span, separator=""),)
    data_field = (
        Atom("indicator", (field, Const(1, span), first), span),
        Atom("indicator", (field, Const(2, span), second), span),
        Choice((joined, (Not((any_subfield,), span), Compare("=", subfields, Const("", span), span))), span),
        Compare("=", whole, Apply("concat", (first, second, subfields), span), span),
    )
    return whole, Choice(((Atom("control", (field, whole), span),), data_field), span)


def _concatenation(call: syntax.Call, arguments: list[Term]) -> Term:
    # Folded here, so that patterns can be put together from definitions.
    pieces = [str(argument.value) for argument in arguments if isinstance(argument, Const)]
    if len(pieces) < len(arguments):
        return Apply("concat", tuple(arguments), call.span)
    if sum(map(len, pieces)) > limits.TEXT_LENGTH:
        raise call.span.fault(
            Phrase("the text is past the limit of {limit:,} characters"),
            Phrase("Shorten it."),
            "limit",
            limit=limits.TEXT_LENGTH,
        )
    return Const("".join(pieces), call.span)
