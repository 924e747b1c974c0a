"""What an explanation says where there is neither a condition nor a part of a record to show."""

from collections.abc import Mapping, Sequence
from typing import Any

from logicmarc.engines.scalar import evaluate
from logicmarc.features.explain.extension import Row
from logicmarc.features.explain.notation import is_inside, one_line, quoted
from logicmarc.features.explain.steps import Step
from logicmarc.language import core
from logicmarc.language.builtins import BUILTINS
from logicmarc.language.program import Program
from logicmarc.language.source import Span
from logicmarc.wording import Language, Phrase

ABOVE = Phrase("see above")
CONTINUED = Phrase("continued in part {part}")
MORE = Phrase("and {count} more")
OTHER_WAYS = Phrase("other values fail too")
NOT_FOLLOWED = Phrase("not followed any further")
NO_CLAUSE = Phrase("no clause gives such a fact")
NO_SUCH_CHECK = Phrase("no loaded set has such a check")

_PARAMETER = Phrase("the parameter {name} is {value}")
_LISTED = Phrase("listed at {place}")
_NOT_LISTED = Phrase("not listed at {place}")
_IN_TABLE = Phrase("a row of the table {name}")
_NOT_IN_TABLE = Phrase("not in the table {name}")
_EMPTY_TABLE = Phrase("the table {name} is empty")
_AGGREGATED = Phrase("{kind} gives {value} (items: {count})")
_OVER_NOTHING = Phrase("{kind} finds no item")
_NO_VALUE = Phrase("{call} has no value")
_NOT_AMONG = Phrase("{value} is not in the list")


def stated(program: Program, predicate: str, row: Row, span: Span | None, language: Language) -> Step:
    """A fact that needs no derivation."""
    name = core.written_name(predicate)
    if span:
        return Step("note", _LISTED.say(language, place=span.place), file=span.source.name, line=span.line)
    if _is_parameter(program, predicate):
        return Step("value", _PARAMETER.say(language, name=name, value=quoted(row[0])))
    return Step("note", _IN_TABLE.say(language, name=name))


def not_stated(
    program: Program, given: Mapping[str, Sequence[Row]], predicate: str, language: Language
) -> list[Step]:
    """Where such a fact could have been stated."""
    if _is_parameter(program, predicate):
        return [stated(program, predicate, given[predicate][0], None, language)]
    firsts = {span.source: span for span in reversed(program.fact_spans.get(predicate, []))}
    texts = [_NOT_LISTED.say(language, place=span.place) for span in firsts.values()]
    if given.get(predicate):
        texts.append(_NOT_IN_TABLE.say(language, name=core.written_name(predicate)))
    elif not texts and any(table.predicate == predicate for table in program.tables.values()):
        texts.append(_EMPTY_TABLE.say(language, name=core.written_name(predicate)))
    return [Step("note", text) for text in texts]


def aggregated(kind: str, value: str | None, count: int, language: Language) -> Step:
    return Step(
        "value", (_AGGREGATED if count else _OVER_NOTHING).say(language, kind=kind, value=value, count=count)
    )


def without_value(literal: core.Literal, values: Mapping[str, Any], language: Language) -> list[Step]:
    """Why a built-in or a list failed, where the condition does not show it."""
    if isinstance(literal, core.OneOf) and not is_inside(literal.variable.span, literal.span):
        value = values.get(literal.variable.name)
        return [] if value is None else [Step("value", _NOT_AMONG.say(language, value=quoted(value)))]
    calls = [
        term for term in core.own_terms(literal) if isinstance(term, core.Apply) and term.function[0] != "#"
    ]
    return [
        Step("value", _NO_VALUE.say(language, call=_call(call, values)))
        for call in calls
        if evaluate(call, values) in (None, [], range(0))
    ]


def _call(call: core.Apply, values: Mapping[str, Any]) -> str:
    for argument in call.arguments:
        if isinstance(argument, core.Apply) and evaluate(argument, values) is None:
            return _call(argument, values)
    arguments = [quoted(evaluate(argument, values)) for argument in call.arguments]
    if BUILTINS[call.function].takes_pattern:
        arguments[1:] = [one_line(call.arguments[1].span.text)]
    if (name := core.written_name(call.function)).isidentifier():
        return f"{name}({', '.join(arguments)})"
    return f" {call.function.replace('%', 'mod')} ".join(arguments)


def _is_parameter(program: Program, predicate: str) -> bool:
    return any(parameter.predicate == predicate for parameter in program.parameters.values())
