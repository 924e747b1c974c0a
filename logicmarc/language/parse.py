"""Parses rule files and queries, and says what is wrong with those that do not parse."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from lark import Lark
from lark.exceptions import UnexpectedCharacters, UnexpectedToken, VisitError

from logicmarc.errors import RuleError
from logicmarc.language import limits, syntax
from logicmarc.language.recovery import Errors
from logicmarc.language.source import RuleText, Span
from logicmarc.language.statements import FileBuilder
from logicmarc.language.symbols import listed
from logicmarc.wording import Phrase

_SIGNS = {
    "DOT": Phrase("a full stop"),
    "COMMA": Phrase("a comma"),
    "RPAR": Phrase.written("`)`"),
    "RSQB": Phrase.written("`]`"),
    "RBRACE": Phrase.written("`}`"),
    "COLON": Phrase.written("`:`"),
    "STRING": Phrase("a string"),
    "REFERENCE": Phrase("a variable"),
    "NAME": Phrase("a name"),
    "LSQB": Phrase("a list"),
}
_STRING_OR_COMMENT = re.compile(r'"(?:[^"\\\n]|\\.)*"|%.*')
_NAMED = re.compile(r'(?:^|\.\s|\b(?:define|table|param)\s)\s*(\w+)|"([\w.:/-]+)"', re.MULTILINE)
# Habits from other languages: what the text at the fault starts with, what precedes it, and the remedy.
_HABITS = [
    (r'"', "", Phrase("Close the string on the same line.")),
    (r"['„“”‚‘’]", "", Phrase('Strings stand in straight double quotes: "text".')),
    (r"=", r"=$", Phrase("Equality is a single `=`.")),
    (r"[<>]|\\=", r"[=<]$|\s$", Phrase("The comparisons are = != < <= > >=.")),
    (r"!|\\\+|~", "", Phrase("Negation is written `not`.")),
    (r"&|and\b", "", Phrase("Join conditions with a comma.")),
    (r"\||or\b|;", "", Phrase("A choice stands in brackets: (A ; B).")),
    (r"#|//|/\*", "", Phrase("A comment starts with %.")),
    (r"<-|:(?!-)|=>", r"\)\s*$", Phrase("A rule is written `head :- body.`")),
    (r"[0-9]", r"[0-9]\.$", Phrase("Numbers are integers.")),
    (r"\.[0-9]", r"[0-9]$", Phrase("Numbers are integers.")),
    (r"[A-Z]\w*\(", "", Phrase("A predicate's name starts with a small letter.")),
    (r"\(", r"\b[A-Z]\w*$", Phrase("A predicate's name starts with a small letter.")),
    (r"\$|\.?[0-9]{3}", "", Phrase("A path starts at a variable: R.245$a.")),
]


def parse_file(given: RuleText, errors: Errors) -> syntax.RuleFile:
    """Without its faulty statements, which are added to `errors`."""
    source = _normalised(given)
    with suppress(RuleError):
        file: syntax.RuleFile = _parse(FileBuilder(source), "file", len(source.text))
        return file
    builder = FileBuilder(source)
    for end in _statement_ends(source.text):
        try:
            _parse(builder, "file", end)
        except RuleError as error:
            errors.add(error)
            lost = source.text[builder.offset : end]
            errors.lost_names.update(name or id for name, id in _NAMED.findall(lost))
            errors.lost_import |= bool(re.search(r'(?m)^\s*import\b|^\s*\w+ "[^"]*"\.', lost))
        builder.offset = end
    return builder.made


def parse_query(given: RuleText) -> list[syntax.Node]:
    source = _normalised(given)
    body: list[syntax.Node] = _parse(FileBuilder(source), "query", len(source.text))
    return body


def with_conditions(query: str, conditions: list[str]) -> str:
    """A sound query with more conditions, on a line after its own."""
    text = _normalised(RuleText(query)).text
    code = _STRING_OR_COMMENT.sub(lambda match: ("_" if match[0][0] == '"' else " ") * len(match[0]), text)
    return text[: len(code.rstrip().removesuffix("."))] + "\n" + "".join(f", {more}" for more in conditions)


def _statement_ends(text: str) -> Iterator[int]:
    """After each line that ends in a full stop, the parser can start afresh."""
    end = 0
    for line in text.split("\n"):
        end += len(line) + 1
        if _STRING_OR_COMMENT.sub(lambda match: "_" * (match[0][0] == '"'), line).rstrip().endswith("."):
            yield end
    yield end


@cache
def _parser() -> Lark:
    grammar = Path(__file__).with_name("grammar.lark").read_text(encoding="utf-8")
    return Lark(grammar, parser="lalr", start=["file", "query"])


def _normalised(given: RuleText) -> RuleText:
    if len(given.text) > limits.RULE_FILE_BYTES:
        too_long = Phrase("{file}: rules are limited to {limit:,} bytes a file")
        raise RuleError(too_long.fill(file=given.name, limit=limits.RULE_FILE_BYTES))
    text = re.sub(r"\r\n?", "\n", given.text.lstrip("\ufeff").rstrip("\x1a"))
    return RuleText(unicodedata.normalize("NFC", text), given.name)


def _parse(builder: FileBuilder, start: str, end: int) -> Any:
    """From the builder's offset."""
    try:
        return builder.transform(_parser().parse(builder.source.text[builder.offset : end], start=start))
    except VisitError as error:
        raise error.orig_exc from None
    except UnexpectedCharacters as error:
        position = builder.offset + (error.pos_in_stream or 0)
        raise _unexpected(Span(builder.source, position, position + 1), set()) from None
    except UnexpectedToken as error:
        span, expected = builder.span(error.token), set(error.accepts or error.expected)
        if error.token.type == "$END":
            span = span._replace(start=span.end)
            raise span.fault(Phrase("the text ends too early"), _expectation(expected), "syntax") from None
        raise _unexpected(span, expected) from None


def _unexpected(span: Span, expected: set[str]) -> RuleError:
    return span.fault(
        Phrase("unexpected `{text}`").fill(text=span.text[:40]), _remedy(span, expected), "syntax"
    )


def _remedy(span: Span, expected: set[str]) -> Phrase:
    text = span.source.text
    before, after = text[max(0, span.start - 80) : span.start], text[span.start : span.start + 80]
    for here, preceding, remedy in _HABITS:
        complete_string = here == '"' and len(span.text) > 1
        if not complete_string and re.match(here, after) and re.search(preceding, before):
            return remedy
    if "DOT" in expected and not before.rpartition("\n")[2].strip():
        return Phrase("Is a full stop or a comma missing at the end of the line before?")
    return _expectation(expected)


def _expectation(expected: set[str]) -> Phrase:
    if {"INTEGER", "REFERENCE"} <= expected:
        return Phrase("Expected a value or a condition.")
    if signs := [sign for name, sign in _SIGNS.items() if name in expected]:
        return Phrase("Expected {signs}.").fill(signs=listed(signs, Phrase("{one} or {other}")))
    return Phrase("Remove it, or put it in a string.")
