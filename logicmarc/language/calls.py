"""Checks a call of a built-in, and prepares its pattern."""

from logicmarc.language import limits, patterns, syntax
from logicmarc.language.builtins import BUILTINS
from logicmarc.language.core import Apply, Const, Term
from logicmarc.language.symbols import counted


def apply_builtin(call: syntax.Call, arguments: list[Term]) -> Term:
    builtin = BUILTINS[call.name]
    if call.name == "concat" and arguments:
        return _concatenation(call, arguments)
    if len(arguments) != len(builtin.parameters):
        kinds = ", ".join(kind.value if kind else "text or a number" for kind in builtin.parameters)
        raise call.span.fault(
            f"`{call.name}` takes {counted(len(builtin.parameters))}, not {len(arguments)}",
            f"Give it {kinds}.",
        )
    if builtin.takes_pattern:
        span = arguments[1].span
        pattern, group = patterns.translate(_constant_text(arguments[1], "a pattern"), call.name, span)
        arguments[1] = Const(pattern, span)
        if call.name == "substitute":
            patterns.check_replacement(
                pattern, _constant_text(arguments[2], "a replacement"), arguments[2].span
            )
        elif call.name != "matches":
            arguments.append(Const(group, span))
    return Apply(call.name, tuple(arguments), call.span)


def _concatenation(call: syntax.Call, arguments: list[Term]) -> Term:
    # Folded here, so that patterns can be put together from definitions.
    pieces = [str(argument.value) for argument in arguments if isinstance(argument, Const)]
    if len(pieces) < len(arguments):
        return Apply("concat", tuple(arguments), call.span)
    if sum(map(len, pieces)) > limits.TEXT_LENGTH:
        raise call.span.fault(
            f"the text is past the limit of {limits.TEXT_LENGTH:,} characters", "Shorten it."
        )
    return Const("".join(pieces), call.span)


def _constant_text(term: Term, what: str) -> str:
    if not isinstance(term, Const) or not isinstance(term.value, str):
        raise term.span.fault(
            f"{what} must be a constant string", "For text that varies, use contains, starts_with or replace."
        )
    return term.value
