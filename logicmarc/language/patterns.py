"""Turns the language's regular expressions into plain RE2, which every engine then runs as it is."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

from logicmarc import causes
from logicmarc.language.refusal import RefusalError
from logicmarc.language.source import Span
from logicmarc.wording import Phrase, printable

_WORD = r"\p{L}\p{M}\p{N}_"
_SPACE = r"\t-\r\p{Zs}"
_CLASSES = {
    r"\w": _WORD,
    r"\s": _SPACE,
    "[:alpha:]": r"\p{L}",
    "[:alnum:]": r"\p{L}\p{N}",
    "[:upper:]": r"\p{Lu}",
    "[:lower:]": r"\p{Ll}",
    "[:word:]": _WORD,
    "[:space:]": _SPACE,
}
# RE2 cannot negate a union inside a class, so these are spelt out by what remains.
_COMPLEMENTS = {
    r"\W": r"\p{Z}\p{C}\p{S}\p{Pd}\p{Ps}\p{Pe}\p{Pi}\p{Pf}\p{Po}",
    r"\S": r"\x00-\x08\x0e-\x1f\x21-\x9f\xa1-\x{167f}\x{1681}-\x{1fff}\x{200b}-\x{202e}"
    r"\x{2030}-\x{205e}\x{2060}-\x{2fff}\x{3001}-\x{10ffff}",
}
_TOKEN = re.compile(
    r"\\Q.*?(?:\\E|$)|\\.|\[\^?\]?(?:\[:\^?\w+:\]|\\.|[^\]\\])*\]|\(\?[a-zA-Z-]*[:)]|\(\?P?<\w+>|.", re.DOTALL
)
_IN_CLASS = re.compile(r"\[:\w+:\]|\\.", re.DOTALL)
_FLAGS = re.compile(r"\(\?[a-zA-Z-]*\)")
_AUTOMATON_BYTES = 64_000_000


@lru_cache(maxsize=4096)
def compiled(pattern: str) -> Any:
    import re2

    options = re2.Options()
    options.log_errors = False
    return re2.compile(pattern, options)


def automaton(patterns: Sequence[str]) -> Callable[[str], Sequence[int]]:
    """Gives the numbers of at least those patterns that are found in a text, in one pass over it."""
    import re2

    options = re2.Options()
    options.log_errors, options.max_mem = False, _AUTOMATON_BYTES
    joined = re2.Set.SearchSet(options)
    try:
        for pattern in patterns:
            joined.Add(pattern)
        joined.Compile()
    except re2.error:  # too large for one
        if not (half := len(patterns) // 2):
            return lambda text: range(len(patterns))
        first, second = automaton(patterns[:half]), automaton(patterns[half:])
        return lambda text: [*first(text), *(half + number for number in second(text))]
    return lambda text: joined.Match(text.encode()) or ()


def escaped(text: str) -> str:
    return re.sub(r"[^\w ]", lambda match: rf"\x{{{ord(match[0]):x}}}", text)


def relaxed(pattern: str) -> str:
    """A translated pattern that matches at least as much, without the Unicode classes that its \\b became."""
    for edge in (r"(?:\A|", r"(?:\z|"):
        pattern = pattern.replace(f"{edge}[^{_WORD}])", f"{edge}[^0-9A-Za-z_])")
    return pattern


def translate(pattern: str, function: str, span: Span) -> tuple[str | int, ...]:
    try:
        return prepared(function, pattern)
    except RefusalError as refusal:
        raise refusal.at(span) from None


@lru_cache(maxsize=65536)
def prepared(function: str, pattern: str, *replacement: str) -> tuple[Any, ...]:
    """A built-in's arguments after its text: the RE2 pattern, and the replacement or the group to extract."""
    import re2

    tokens = _TOKEN.findall(pattern)
    try:
        groups = compiled(pattern).groups
        if r"\B" in tokens or r"\C" in tokens:
            raise RefusalError(
                Phrase(r"\B and \C are not supported"),
                Phrase(r"Use \w or \W for the neighbouring character."),
            )
        if r"\b" in tokens and function not in ("matches", "extract"):
            raise RefusalError(
                Phrase(r"\b cannot be used in {function}").fill(function=function),
                Phrase(r"Match the neighbour itself: (^|\W)."),
            )
        if function == "extract" and r"\b" in tokens:
            tokens = _with_group_inside_boundaries(tokens, groups)
            groups = 1
        translated = "".join(
            _boundary(tokens, index) if token == r"\b" else _unicode(token)
            for index, token in enumerate(tokens)
        )
        compiled(translated)
    except re2.error as error:
        cause = error.args[0].decode(errors="replace") if isinstance(error.args[0], bytes) else error.args[0]
        raise RefusalError(
            Phrase("the pattern is faulty: {cause}").fill(cause=causes.translated(printable(cause[:100]))),
            Phrase(
                "The dialect is RE2: no look-around or back-references, and \\ before a literal ( [ . * + ?"
            ),
        ) from None
    for text in replacement:
        _check_replacement(groups, text)
    return (translated, min(groups, 1)) if function.startswith("extract") else (translated, *replacement)


@lru_cache(maxsize=1024)
def with_one_group(pattern: str, group: int) -> str:
    """A translated pattern in which only the whole or the first group captures, by name, as Arrow wants it."""
    tokens = _TOKEN.findall(pattern)
    if tokens and tokens[-1].startswith(r"\Q") and not tokens[-1].endswith(r"\E"):
        tokens.append(r"\E")
    tokens = tokens if group else ["(", *tokens, ")"]
    opening = [index for index, token in enumerate(tokens) if token[0] == "(" and token[-1] in "(>"]
    for index in opening:
        tokens[index] = "(?P<found>" if index == opening[0] else "(?:"
    return "".join(tokens)


def _check_replacement(groups: int, replacement: str) -> None:
    allowed = {"\\", *map(str, range(min(groups, 9) + 1))}
    if any(escaped not in allowed for escaped in re.findall(r"\\(.?)", replacement, re.DOTALL)):
        raise RefusalError(
            Phrase("the replacement names a group that the pattern lacks"),
            Phrase(r'Use \1 for a group, and "\\\\" for a backslash.'),
        )


def _unicode(token: str) -> str:
    if token in (r"\w", r"\s"):
        return f"[{_CLASSES[token]}]"
    if token in _COMPLEMENTS:
        return f"[^{_CLASSES[token.lower()]}]"
    if token.startswith("["):
        return "[" + _IN_CLASS.sub(lambda match: (_CLASSES | _COMPLEMENTS).get(match[0], match[0]), token[1:])
    return token


def _depth_change(token: str) -> int:
    return -1 if token == ")" else int(token.startswith("(") and not _FLAGS.fullmatch(token))


def _at_edge(tokens: list[str], outward: int) -> bool:
    """Whether these tokens, read away from a boundary, leave nothing to be matched on that side of it."""
    depth, skipping = 0, False
    for token in tokens:
        change = _depth_change(token) * outward
        if skipping:  # over the other alternatives of a group
            depth += change
            if depth < 0:
                depth, skipping = 0, False
        elif token == "|":
            skipping = True
        elif change >= 0 and not _FLAGS.fullmatch(token):
            return False
    return True


def _boundary(tokens: list[str], index: int) -> str:
    # RE2's own \b knows ASCII only. At an edge of the pattern the neighbour can be matched instead.
    if _at_edge(tokens[:index][::-1], -1):
        return rf"(?:\A|[^{_WORD}])"
    if _at_edge(tokens[index + 1 :], 1):
        return rf"(?:\z|[^{_WORD}])"
    raise RefusalError(
        Phrase(r"\b may only open or close a pattern"),
        Phrase(r"Inside it, match the neighbour itself with \W or \s."),
    )


def _with_group_inside_boundaries(tokens: list[str], groups: int) -> list[str]:
    """Keeps the neighbours that boundaries match out of what is extracted."""
    start = 1 if _FLAGS.fullmatch(tokens[0]) else 0
    start += tokens[start] == r"\b"
    end = max(start, len(tokens) - (tokens[-1] == r"\b"))
    inner, depth = tokens[start:end], 0
    for token in inner:
        depth += _depth_change(token)
        if token == r"\b" or (token == "|" and depth == 0):
            raise RefusalError(
                Phrase(r"in extract, \b must stand around the whole pattern"),
                Phrase(r"Write \b(one|other)\b."),
            )
    return tokens if groups else [*tokens[:start], "(", *inner, ")", *tokens[end:]]
