"""Builds a rule file from the parser's tree, statement by statement."""

import re
from typing import Any

from lark import Token

from logicmarc.language import syntax
from logicmarc.language.nodes import NodeBuilder
from logicmarc.language.source import RuleText, Span, suggestion

SEVERITIES = ("error", "warning", "note")
_ANNOTATIONS = ("source", "cs", "reason_cs", "mark")
_FORMS = {
    **{word: f'{word} "id" at F "Message" :- body.' for word in (*SEVERITIES, "tally")},
    "fix": 'fix "id" at F: action, action :- body.',
    "unsafe": 'unsafe fix "id" at F: action, action :- body.',
    "import": 'import "name-or-path".',
    "export": "export name, name.",
    "drop": 'drop "id".',
    "regrade": 'regrade "id" warning.',
    "param": 'param name = "default".',
    "table": "table name(Column, Column).",
    "define": "define name(X) = value.  or  define name(X) :- body.",
}
_ID = re.compile(r"\w[\w.:/-]*")


def _doc_comment(text: str) -> str | None:
    """The last run of `%%` lines in the text before a clause."""
    runs = re.findall(r"(?:^[ \t]*%%.*\n)+", text, flags=re.MULTILINE)
    words = " ".join(line.strip().lstrip("%") for line in runs[-1].splitlines()).split() if runs else []
    return " ".join(words) or None


def _named_place(place: syntax.Node, what: str) -> syntax.Variable:
    if not isinstance(place, syntax.Variable) or place.name == "_":
        raise place.span.fault(f"{what} at a named variable", "Write `at F`, and F = R.245 in the body.")
    return place


class FileBuilder(NodeBuilder):
    def __init__(self, source: RuleText) -> None:
        super().__init__(source)
        self._file = syntax.RuleFile(source)
        self._previous_end = 0

    def file(self, _: list[None]) -> syntax.RuleFile:
        return self._file

    def query(self, parts: list[list[syntax.Node]]) -> list[syntax.Node]:
        return parts[0]

    def statement(self, parts: list[Any]) -> None:
        annotations, made, stop = parts
        if isinstance(made, syntax.Check):
            made.reason = _doc_comment(self.source.text[self._previous_end : made.span.start])
            for span, name, values in annotations:
                if name in made.annotations:
                    raise span.fault(f"@{name} is given twice", "Keep one of them.")
                made.annotations[name] = values
        elif annotations:
            raise annotations[0][0].fault(
                "only a check takes annotations", "Move it to a check, or remove it."
            )
        if made is not None:
            made.span = made.span.to(self.span(stop))
        self._previous_end = stop.end_pos

    def annotations(self, parts: list[Any]) -> list[Any]:
        return parts

    def annotation(self, parts: list[Any]) -> tuple[Span, str, list[syntax.Constant]]:
        span, name, values = self.span(parts[0], parts[1]), str(parts[1]), parts[3]
        if name not in _ANNOTATIONS:
            known = ", ".join(f"@{known}" for known in _ANNOTATIONS)
            raise span.fault(
                f"unknown annotation @{name}", suggestion(name, _ANNOTATIONS, f"There are {known}.")
            )
        strings = all(isinstance(value, syntax.Constant) and isinstance(value.value, str) for value in values)
        if not strings or (len(values) > 1 and name != "mark"):
            raise span.fault(f"@{name} takes a string", f'Write @{name}("...").')
        return span, name, values

    def clause(self, parts: list[Any]) -> syntax.Clause:
        clause = syntax.Clause(parts[0].span, parts[0], parts[1] or [])
        self._file.clauses.append(clause)
        return clause

    def check(self, parts: list[Any]) -> syntax.Check:
        word, name, at, place, message, body = parts
        if word not in (*SEVERITIES, "tally") or at != "at" or not body:
            raise self._misuse(word)
        place = _named_place(place, "a check is reported")
        if not _ID.fullmatch(name.value) or name.value.startswith("input-"):
            raise name.span.fault(
                "this cannot be a check's id",
                "Use letters, digits and hyphens, and do not start with `input-`.",
            )
        check = syntax.Check(self.span(word), str(word), name.value, place, message, body)
        self._file.checks.append(check)
        return check

    def fix(self, parts: list[Any]) -> syntax.Fix:
        *words, name, at, place, actions, body = parts
        if words not in (["fix"], ["unsafe", "fix"]) or at != "at":
            raise self._misuse(words[-1] if words[-1] in _FORMS and words[0] != "unsafe" else words[0])
        place = _named_place(place, "a fix applies")
        fix = syntax.Fix(
            self.span(words[0]), len(words) == 1, name.value, name.span, place, actions, body or []
        )
        self._file.fixes.append(fix)
        return fix

    def actions(self, parts: list[syntax.Node]) -> list[syntax.Node]:
        return parts

    def directive(self, parts: list[Any]) -> None:
        word, name, severity = parts
        if word == "import" and severity is None:
            self._file.imports.append(name)
        elif (word == "drop" and severity is None) or (word == "regrade" and severity in SEVERITIES):
            self._file.regradings.append(syntax.Regrading(name.span, name.value, severity and str(severity)))
        else:
            raise self._misuse(word)

    def names(self, parts: list[Any]) -> None:
        word, *names = parts
        if word != "export" or any(name.arguments for name in names):
            raise self._misuse(word)
        self._file.exports = [*(self._file.exports or []), *names]

    def declaration(self, parts: list[Any]) -> syntax.Definition | None:
        word, head, value, body = parts
        named = all(isinstance(argument, syntax.Variable) for argument in head.arguments)
        if word == "define" and (value or body):
            self.body([value] if value else [])
            self._file.definitions.append(syntax.Definition(self.span(word), head, value, body or []))
            return self._file.definitions[-1]
        if word == "param" and value and not body and not head.arguments:
            self._parameter(word, head, value)
        elif word == "table" and not value and not body and head.arguments and named:
            self._file.tables.append(head)
        elif word == "export" and not value and not body:
            self.names([word, head])
        else:
            raise self._misuse(word)
        return None

    def _parameter(self, word: Token, head: syntax.Call, value: syntax.Node) -> None:
        given = [value]
        if isinstance(value, syntax.Comparison) and value.operator == "in":
            given = [value.left, *syntax.children(value.right)]
        constants = [node.value for node in given if isinstance(node, syntax.Constant)]
        if len(constants) < len(given) or len({type(constant) for constant in constants}) > 1:
            raise self._misuse(word)
        default, *choices = constants
        if choices and default not in choices:
            raise value.span.fault("the default is not among the choices", "Add it to the list.")
        self._file.parameters.append(syntax.Parameter(head.span, head.name, default, tuple(choices)))

    def _misuse(self, word: Token) -> Exception:
        if word in _FORMS:
            return self.span(word).fault(f"this is not how `{word}` is written", f"Write: {_FORMS[word]}")
        return self.span(word).fault(
            f"no statement starts with `{word}`",
            suggestion(
                word, _FORMS, "A check starts with error, warning or note; a fact ends in a full stop."
            ),
        )
