"""Parses rule files and queries, and says what is wrong with those that do not parse."""

import re
import unicodedata
from functools import cache
from pathlib import Path
from typing import Any

from lark import Lark
from lark.exceptions import UnexpectedCharacters, UnexpectedToken, VisitError

from logicmarc.errors import RuleError
from logicmarc.language import limits, syntax
from logicmarc.language.source import RuleText, Span
from logicmarc.language.statements import FileBuilder

_SIGNS = {
    "DOT": "a full stop",
    "COMMA": "a comma",
    "RPAR": "`)`",
    "RSQB": "`]`",
    "RBRACE": "`}`",
    "COLON": "`:`",
    "STRING": "a string",
    "REFERENCE": "a variable",
    "NAME": "a name",
    "LSQB": "a list",
}
# Habits from other languages: what the text at the fault starts with, what precedes it, and the remedy.
_HABITS = [
    (r'"', "", "Close the string on the same line."),
    (r"['„“”‚‘’]", "", 'Strings stand in straight double quotes: "text".'),
    (r"=", r"=$", "Equality is a single `=`."),
    (r"[<>]|\\=", r"[=<]$|\s$", "The comparisons are = != < <= > >=."),
    (r"!|\\\+|~", "", "Negation is written `not`."),
    (r"&|and\b", "", "Join conditions with a comma."),
    (r"\||or\b|;", "", "A choice stands in brackets: (A ; B)."),
    (r"#|//|/\*", "", "A comment starts with %."),
    (r"<-|:(?!-)|=>", r"\)\s*$", "A rule is written `head :- body.`"),
    (r"[0-9]", r"[0-9]\.$", "Numbers are integers."),
    (r"\.[0-9]", r"[0-9]$", "Numbers are integers."),
    (r"[A-Z]\w*\(", "", "A predicate's name starts with a small letter."),
    (r"\(", r"\b[A-Z]\w*$", "A predicate's name starts with a small letter."),
    (r"\$|\.?[0-9]{3}", "", "A path starts at a variable: R.245$a."),
]


def parse_file(source: RuleText) -> syntax.RuleFile:
    file: syntax.RuleFile = _parse(source, "file")
    return file


def parse_query(source: RuleText) -> list[syntax.Node]:
    body: list[syntax.Node] = _parse(source, "query")
    return body


@cache
def _parser() -> Lark:
    grammar = Path(__file__).with_name("grammar.lark").read_text(encoding="utf-8")
    return Lark(grammar, parser="lalr", start=["file", "query"])


def _parse(given: RuleText, start: str) -> Any:
    if len(given.text) > limits.RULE_FILE_BYTES:
        raise RuleError(f"{given.name}: rules are limited to {limits.RULE_FILE_BYTES:,} bytes a file")
    text = re.sub(r"\r\n?", "\n", given.text.lstrip("\ufeff").rstrip("\x1a"))
    source = RuleText(unicodedata.normalize("NFC", text), given.name)
    try:
        return FileBuilder(source).transform(_parser().parse(source.text, start=start))
    except VisitError as error:
        raise error.orig_exc from None
    except UnexpectedCharacters as error:
        position = error.pos_in_stream or 0
        raise _unexpected(Span(source, position, position + 1), set()) from None
    except UnexpectedToken as error:
        token, expected = error.token, set(error.accepts or error.expected)
        if token.type == "$END":
            end = token.end_pos or 0
            raise Span(source, end, end).fault("the text ends too early", _expectation(expected)) from None
        raise _unexpected(Span(source, token.start_pos or 0, token.end_pos or 0), expected) from None


def _unexpected(span: Span, expected: set[str]) -> RuleError:
    text = span.source.text
    before, after = text[max(0, span.start - 80) : span.start], text[span.start : span.start + 80]
    for here, preceding, remedy in _HABITS:
        complete_string = here == '"' and len(span.text) > 1
        if not complete_string and re.match(here, after) and re.search(preceding, before):
            return span.fault(f"unexpected `{span.text[:40]}`", remedy)
    remedy = _expectation(expected)
    if "DOT" in expected and not before.rpartition("\n")[2].strip():
        remedy = "Is a full stop or a comma missing at the end of the line before?"
    return span.fault(f"unexpected `{span.text[:40]}`", remedy)


def _expectation(expected: set[str]) -> str:
    if {"INTEGER", "REFERENCE"} <= expected:
        return "Expected a value or a condition."
    signs = [sign for name, sign in _SIGNS.items() if name in expected]
    return f"Expected {' or '.join(signs)}." if signs else "Remove it, or put it in a string."
