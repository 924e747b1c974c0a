"""Builds values and conditions from the parser's tree. Methods are named for the grammar's rules."""

import re
import unicodedata
from typing import Any

from lark import Token
from lark.visitors import Transformer_NonRecursive

from logicmarc.language import limits, syntax
from logicmarc.language.paths import read_positions, read_reference
from logicmarc.language.source import RuleText, Span
from logicmarc.wording import Phrase

_ESCAPE = re.compile(r"\\(u[0-9a-fA-F]{4}|.)")
_ESCAPED = {'"': '"', "\\": "\\", "n": "\n", "t": "\t"}


def _unescape(match: re.Match[str]) -> str:
    if len(match[1]) == 1:
        return _ESCAPED.get(match[1], match[0])
    return chr(int(match[1][1:], 16))


def _lists(parts: list[Any]) -> list[list[syntax.Node]]:
    return [part for part in parts if isinstance(part, list)]


class NodeBuilder(Transformer_NonRecursive[Token, Any]):
    def __init__(self, source: RuleText) -> None:
        super().__init__(visit_tokens=False)
        self.source = source
        self.offset = 0  # of the text that was parsed

    def span(self, first: Any, last: Any = None) -> Span:
        last = first if last is None else last
        start = (first.start_pos or 0) + self.offset if isinstance(first, Token) else first.span.start
        end = (last.end_pos or 0) + self.offset if isinstance(last, Token) else last.span.end
        return Span(self.source, start, end)

    def body(self, parts: list[syntax.Node]) -> list[syntax.Node]:
        pending = [(node, 1) for node in parts]
        while pending:
            node, depth = pending.pop()
            if depth > limits.NESTING:
                raise node.span.fault(
                    Phrase("this is nested past the limit of {limit} deep"),
                    Phrase("Split it into several rules."),
                    "limit",
                    limit=limits.NESTING,
                )
            pending.extend((child, depth + 1) for child in syntax.children(node))
        return parts

    values = body

    def reference(self, parts: list[Token]) -> syntax.Node:
        return read_reference(self.span(parts[0]))

    def string(self, parts: list[Token]) -> syntax.Constant:
        span = self.span(parts[0], parts[-1])
        text = "".join(_ESCAPE.sub(_unescape, part[1:-1]) for part in parts)
        if not text.isascii() and re.search("[\ud800-\udfff]", text):
            raise span.fault(
                Phrase("the string has half of a surrogate pair"),
                Phrase("Write the character itself."),
                "syntax",
            )
        return syntax.Constant(span, unicodedata.normalize("NFC", text))

    long_text = string

    def integer(self, parts: list[Token]) -> syntax.Constant:
        span, digits = self.span(parts[0]), parts[0].lstrip("0") or "0"
        if len(digits) > 19 or int(digits) not in limits.INTEGERS:
            raise span.fault(
                Phrase("the number does not fit in 64 bits"),
                Phrase("Put it in quotes to use it as text."),
                "limit",
            )
        return syntax.Constant(span, int(digits))

    def call(self, parts: list[Any]) -> syntax.Call:
        return syntax.Call(self.span(parts[0], parts[-1]), str(parts[0]), parts[2] if len(parts) == 4 else [])

    def group(self, parts: list[Any]) -> syntax.Group:
        return syntax.Group(self.span(parts[0], parts[-1]), _lists(parts))

    def aggregate(self, parts: list[Any]) -> syntax.Aggregate:
        *given, terms, body = _lists(parts)
        return syntax.Aggregate(
            self.span(parts[0], parts[-1]), str(parts[0]), terms, body, next(iter(given), [])
        )

    def operation(self, parts: list[Any]) -> syntax.Node:
        span, name = self.span(parts[0], parts[2]), "%" if parts[1] == "mod" else str(parts[1])
        return read_positions(span) or syntax.Call(span, name, [parts[0], parts[2]])

    def minus(self, parts: list[Any]) -> syntax.Node:
        span, operand = self.span(*parts), parts[1]
        if isinstance(operand, syntax.Constant) and isinstance(operand.value, int):
            return syntax.Constant(span, -operand.value)
        return syntax.Call(span, "-", [syntax.Constant(span, 0), operand])

    def comparison(self, parts: list[Any]) -> syntax.Comparison:
        return syntax.Comparison(self.span(parts[0], parts[-1]), " ".join(parts[1:-1]), parts[0], parts[-1])

    def negation(self, parts: list[Any]) -> syntax.Negation:
        return syntax.Negation(self.span(*parts), parts[1])

    def list_of(self, parts: list[Any]) -> syntax.ListOf:
        return syntax.ListOf(self.span(parts[0], parts[-1]), parts[1] if len(parts) > 2 else [])
