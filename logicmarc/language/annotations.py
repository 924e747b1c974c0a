"""The `@name(...)` lines before a check or a source."""

from typing import NamedTuple

from logicmarc.language import syntax
from logicmarc.language.citations import ADDRESS
from logicmarc.language.source import Span, one_of
from logicmarc.wording import Phrase

_TEXTS = ("source", "source_cs", "link", "cs", "reason_cs", "mark")
_FLAGS = ("once_per_file", "unchecked")
_KNOWN = (*_TEXTS, "replaces", *_FLAGS)
_OF_SOURCE = ("cs", "link")


class Annotation(NamedTuple):
    span: Span  # of the name
    whole: Span
    name: str
    values: list[syntax.Node]


def annotate(statement: syntax.Check | syntax.Source, annotations: list[Annotation]) -> None:
    known = _KNOWN if isinstance(statement, syntax.Check) else _OF_SOURCE
    for span, whole, name, values in annotations:
        if name not in known:
            raise span.fault(
                Phrase("unknown annotation @{name}"), one_of(name, known, "@"), "annotation", name=name
            )
        if name in statement.annotations:
            raise span.fault(
                Phrase("@{name} is given twice"), Phrase("Keep one of them."), "annotation", name=name
            )
        if name == "replaces" and isinstance(statement, syntax.Check):
            statement.replaces.append(_replacement(whole, values))
            continue
        texts = [v for v in values if isinstance(v, syntax.Constant) and isinstance(v.value, str)]
        if name in _FLAGS and values:
            raise span.fault(
                Phrase("@{name} takes no value"), Phrase("Write @{name} alone."), "annotation", name=name
            )
        if name in _TEXTS and (not texts or texts != values or (len(texts) > 1 and name != "mark")):
            raise span.fault(
                Phrase("@{name} takes a string"), Phrase('Write @{name}("...").'), "annotation", name=name
            )
        if name == "link" and not ADDRESS.fullmatch(str(texts[0].value)):
            raise texts[0].span.fault(
                Phrase("this is not the address of a web page"),
                Phrase("Start it with https:// or http://, and write a space as %20."),
                "annotation",
            )
        statement.annotations[name] = texts


def _replacement(span: Span, values: list[syntax.Node]) -> syntax.Replacement:
    replacement = syntax.Replacement(span)
    for node in values:
        match node:
            case syntax.Constant(value=str()) if node.span.text.count('"') == 2:
                replacement.ids.append(node)
            case syntax.Call(name="anywhere", arguments=[]):
                replacement.anywhere = True
            case syntax.Comparison(_, "=" | "in", syntax.Variable() as left, right) if given := _values(
                right
            ):
                replacement.values.append((left, given))
            case _:
                raise _misuse(node.span)
    if not replacement.ids:
        raise _misuse(span)
    return replacement


def _values(node: syntax.Node) -> tuple[str | int, ...]:
    items = node.items if isinstance(node, syntax.ListOf) else [node]
    values = tuple(item.value for item in items if isinstance(item, syntax.Constant))
    return values if len(values) == len(items) and len(set(map(type, values))) == 1 else ()


def _misuse(span: Span) -> Exception:
    return span.fault(
        Phrase("this is not how `@replaces` is written"),
        Phrase('Write: @replaces("id", "id"), @replaces("id", anywhere) or @replaces("id", Tag = "245").'),
        "annotation",
    )
