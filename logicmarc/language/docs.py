"""Doc comments: the `%%` lines before a statement."""

import re
from collections.abc import Iterable
from itertools import takewhile
from typing import NamedTuple

from logicmarc.language.source import Span

_RUN = re.compile(r"(?:^[ \t]*%%.*\n)+", re.MULTILINE)


class Doc(NamedTuple):
    name: str
    kind: str  # "predicate", "definition", "table" or "parameter"
    head: str
    text: str  # up to the first `Example:` or `Given:` line
    example: str | None
    lines: tuple[str, ...]
    span: Span
    exported: bool = False


def comment_lines(text: str) -> list[str]:
    """The last run of `%%` lines in the text before a statement, without the signs."""
    runs = _RUN.findall(text) if "%%" in text else []
    return [line.strip().lstrip("%").strip() for line in runs[-1].splitlines()] if runs else []


def in_words(lines: Iterable[str]) -> str:
    return " ".join(" ".join(lines).split())


def doc_of(name: str, kind: str, head: Span, lines: list[str]) -> Doc:
    text = in_words(takewhile(lambda line: not line.startswith(("Example:", "Given:")), lines))
    examples = (line.removeprefix("Example:").strip() for line in lines if line.startswith("Example:"))
    return Doc(name, kind, in_words([head.text]), text, next(examples, None), tuple(lines), head)
