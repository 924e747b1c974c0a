"""Builds a rule file from the parser's tree, statement by statement."""

import re
from typing import Any

from lark import Token

from logicmarc.language import syntax
from logicmarc.language.annotations import Annotation, annotate
from logicmarc.language.docs import comment_lines, doc_of, in_words
from logicmarc.language.nodes import NodeBuilder
from logicmarc.language.source import RuleText, suggestion
from logicmarc.wording import Phrase

SEVERITIES = ("error", "warning", "note")
_FORMS = {
    **{word: f'{word} "id" at F "Message" :- body.' for word in (*SEVERITIES, "tally")},
    "fix": 'fix "id" at F: action, action :- body.',
    "unsafe": 'unsafe fix "id" at F: action, action :- body.',
    "import": 'import "name-or-path".',
    "export": "export name, name.",
    "drop": 'drop "id".',
    "regrade": 'regrade "id" warning.',
    "source": 'source "Name of a work".',
    "param": 'param name = "default".',
    "table": "table name(Column, Column).",
    "required": "required table name(Column, Column).",
    "define": "define name(X) = value.  or  define name(X) :- body.",
}
_KINDS = {
    syntax.Clause: "predicate",
    syntax.Definition: "definition",
    syntax.Call: "table",
    syntax.Parameter: "parameter",
}
_ID = re.compile(r"\w[\w.:/-]*")


def _named_place(place: syntax.Node, cause: Phrase) -> syntax.Variable:
    if not isinstance(place, syntax.Variable) or place.name == "_":
        raise place.span.fault(cause, Phrase("Write `at F`, and F = R.245 in the body."), "place")
    return place


class FileBuilder(NodeBuilder):
    def __init__(self, source: RuleText) -> None:
        super().__init__(source)
        self.made = syntax.RuleFile(source)
        self._previous_end = 0

    def file(self, _: list[None]) -> syntax.RuleFile:
        # `export.` shows nothing, unless the file has a predicate of that name.
        bare = [
            clause for clause in self.made.clauses if clause.head.span.text == "export" and not clause.body
        ]
        if bare and not any(getattr(node, "name", "") == "export" for node in syntax.walk(self.made.nodes())):
            self.made.clauses = [clause for clause in self.made.clauses if clause not in bare]
            self.made.exports = self.made.exports or []
        return self.made

    def query(self, parts: list[list[syntax.Node]]) -> list[syntax.Node]:
        return parts[0]

    def statement(self, parts: list[Any]) -> None:
        annotations, made, stop = parts
        start = made.span.start if made else self._previous_end
        comment = comment_lines(self.source.text[self._previous_end : start])
        if isinstance(made, syntax.Check):
            made.reason = in_words(comment) or None
            annotate(made, annotations)
        elif isinstance(made, syntax.Source):
            annotate(made, annotations)
        elif annotations:
            raise annotations[0].span.fault(
                Phrase("only a check or a source takes annotations"),
                Phrase("Move it to a check, or remove it."),
                "annotation",
            )
        elif comment and (kind := _KINDS.get(type(made))):
            head = getattr(made, "head", made)
            self.made.docs.setdefault(head.name, doc_of(head.name, kind, head.span, comment))
        if isinstance(made, syntax.Clause | syntax.Definition | syntax.Check | syntax.Fix):
            made.span = made.span.to(self.span(stop))
        self._previous_end = self.span(stop).end

    def annotations(self, parts: list[Any]) -> list[Any]:
        return parts

    def annotation(self, parts: list[Any]) -> Annotation:
        at, name, *rest = (part for part in parts if part is not None)
        values = rest[1] if rest else []
        values = values if isinstance(values, list) else [values]
        return Annotation(self.span(at, name), self.span(at, [name, *rest][-1]), str(name), values)

    def clause(self, parts: list[Any]) -> syntax.Clause:
        clause = syntax.Clause(parts[0].span, parts[0], parts[1] or [])
        self.made.clauses.append(clause)
        return clause

    def check(self, parts: list[Any]) -> syntax.Check:
        word, name, at, place, message, body = parts
        if word not in (*SEVERITIES, "tally") or at != "at" or not body:
            raise self._misuse(word)
        place = _named_place(place, Phrase("a check is reported at a named variable"))
        if not _ID.fullmatch(name.value) or name.value.startswith("input-"):
            raise name.span.fault(
                Phrase("this cannot be a check's id"),
                Phrase("Use letters, digits and hyphens, and do not start with `input-`."),
                "check-id",
            )
        check = syntax.Check(self.span(word), str(word), name.value, place, message, body)
        self.made.checks.append(check)
        return check

    def fix(self, parts: list[Any]) -> syntax.Fix:
        *words, name, at, place, actions, body = parts
        if words not in (["fix"], ["unsafe", "fix"]) or at != "at":
            raise self._misuse(words[-1] if words[-1] in _FORMS and words[0] != "unsafe" else words[0])
        place = _named_place(place, Phrase("a fix applies at a named variable"))
        fix = syntax.Fix(
            self.span(words[0]), len(words) == 1, name.value, name.span, place, actions, body or []
        )
        self.made.fixes.append(fix)
        return fix

    def actions(self, parts: list[syntax.Node]) -> list[syntax.Node]:
        return parts

    def directive(self, parts: list[Any]) -> syntax.Source | None:
        word, name, severity = parts
        if word == "source" and severity is None and name.value.strip():
            self.made.sources.append(syntax.Source(self.span(word), name.value))
            return self.made.sources[-1]
        if word == "import" and severity is None:
            self.made.imports.append(name)
        elif (word == "drop" and severity is None) or (word == "regrade" and severity in SEVERITIES):
            self.made.regradings.append(syntax.Regrading(name.span, name.value, severity and str(severity)))
        else:
            raise self._misuse(word)
        return None

    def names(self, parts: list[Any]) -> None:
        word, *names = parts
        if word != "export" or any(name.arguments for name in names):
            raise self._misuse(word)
        self.made.exports = [*(self.made.exports or []), *names]

    def qualified(self, parts: list[Any]) -> object:
        first, word, head = parts
        if (first, word) != ("required", "table"):
            raise self._misuse(first)
        self.made.required.append(head)
        return self.declaration([word, head, None, None])

    def declaration(self, parts: list[Any]) -> object:
        word, head, value, body = parts
        named = all(isinstance(argument, syntax.Variable) for argument in head.arguments)
        if word == "define" and (value or body):
            self.body([value] if value else [])
            self.made.definitions.append(syntax.Definition(self.span(word), head, value, body or []))
            return self.made.definitions[-1]
        if word == "param" and value and not body and not head.arguments:
            self._parameter(word, head, value)
            return self.made.parameters[-1]
        if word == "table" and not value and not body and head.arguments and named:
            self.made.tables.append(head)
            return head
        if word != "export" or value or body:
            raise self._misuse(word)
        self.names([word, head])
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
            raise value.span.fault(
                Phrase("the default is not among the choices"), Phrase("Add it to the list."), "default"
            )
        self.made.parameters.append(syntax.Parameter(head.span, head.name, default, tuple(choices)))

    def _misuse(self, word: Token) -> Exception:
        if word in _FORMS:
            return self.span(word).fault(
                Phrase("this is not how `{word}` is written"),
                Phrase("Write: {form}"),
                "syntax",
                word=word,
                form=_FORMS[word],
            )
        return self.span(word).fault(
            Phrase("no statement starts with `{word}`"),
            suggestion(
                word,
                _FORMS,
                Phrase("A check starts with error, warning or note; a fact ends in a full stop."),
            ),
            "syntax",
            word=word,
        )
