"""Built-ins that look for a phrase or a pattern in a text."""

import json
import operator
import re
import unicodedata
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any

import pyarrow as pa

from logicmarc.facts.arrays import kernels
from logicmarc.language import patterns
from logicmarc.language.builtins import bytewise
from logicmarc.language.builtins.entry import NUMBER, TEXT, Builtin, kernel, once
from logicmarc.language.patterns import compiled
from logicmarc.language.refusal import RefusalError
from logicmarc.wording import Phrase, printable

# After the name of a built-in whose pattern is no constant, and so is translated as the rules run.
VARYING = "#varying"
SEARCH = "#search"
_TWO = (TEXT, TEXT)
_SHORT_PHRASE = 4
_LONGEST_UNION = 10_000
_NOT_FOR_A_UNION = re.compile(
    r"\\[QpP]|\{\d+[,}]|\(\?P?<"
)  # an open quotation, a large program, a group's name


def _matches_of(text: str, pattern: str) -> Iterator[Any]:
    """As in RE2 itself, there is no empty match right after another match."""
    previous_end = -1
    for match in compiled(pattern).finditer(text):
        if match.end() != previous_end:
            yield match
        previous_end = match.end()


def _extract(text: str, pattern: str, group: int) -> str | None:
    match = compiled(pattern).search(text)
    return (match[group] or "") if match else None


def _extract_sql(text: str, pattern: str, group: str) -> str:
    return once(
        text,
        lambda it: (
            f"CASE WHEN regexp_matches({it}, {pattern}) THEN regexp_extract({it}, {pattern}, {group}::INT) END"
        ),
    )


def _extract_kernel(texts: pa.Array, pattern: str, group: int) -> pa.Array:
    return kernels().extract_regex(texts, patterns.with_one_group(pattern, group)).flatten()[0]


def _extract_all(text: str, pattern: str, group: int) -> list[str]:
    return [match[group] for match in _matches_of(text, pattern) if match[group]]


def _count_kernel(texts: pa.Array, pattern: str) -> pa.Array:
    """Arrow's own count lets ^ match again after each match, so the matches are marked and measured instead."""
    if compiled(pattern).search(""):
        return None
    marked = kernels().replace_substring_regex(texts, pattern, r"\0.")
    return kernels().subtract(kernels().binary_length(marked), kernels().binary_length(texts))


def _substitute(text: str, pattern: str, replacement: str) -> str:
    parts, position = [], 0
    pieces = re.split(r"\\(.)", replacement)  # plain text and escapes in turn
    for match in _matches_of(text, pattern):
        parts.append(text[position : match.start()])
        parts += [(match[int(p)] or "") if i % 2 and p != "\\" else p for i, p in enumerate(pieces)]
        position = match.end()
    return "".join(parts) + text[position:]


def _has_words(text: str, phrase: str) -> bool:
    start = text.find(phrase) if phrase else -1
    while start >= 0:
        end = start + len(phrase)
        neighbours = text[max(start - 1, 0) : start] + text[end : end + 1]
        if not any(unicodedata.category(other)[0] in "LMN" for other in neighbours):
            return True
        start = text.find(phrase, start + 1)
    return False


def _words_pattern(phrase: str) -> str:
    """The neighbours take long to compile, and are needed only where the phrase is found within many words."""
    pattern = patterns.escaped(phrase)
    return pattern if len(phrase) > _SHORT_PHRASE else f"(?:^|[^0-9A-Za-z]){pattern}(?:$|[^0-9A-Za-z])"


def _literally(before: str, after: str) -> Callable[[str], str]:
    return lambda phrase: before + patterns.escaped(phrase) + after


def _varying(name: str, builtin: Builtin) -> Builtin:
    def prepared(pattern: str, *replacement: str) -> tuple[Any, ...]:
        try:
            return patterns.prepared(name, pattern, *replacement)
        except RefusalError as refusal:
            cause = Phrase("with “{pattern}”, {cause}").fill(
                pattern=printable(pattern[:200]), cause=refusal.cause
            )
            raise RefusalError(cause, refusal.remedy) from None

    return builtin._replace(
        python=lambda text, *written: builtin.python(text, *prepared(*written)),
        sql=None,
        kernel=None,
        check=prepared,
        takes_pattern=False,
        as_pattern=builtin.as_pattern and (lambda written: patterns.relaxed(*prepared(written))),
    )


@lru_cache(maxsize=256)
def _table(condition: str, table: str) -> tuple[list[str], list[str]]:
    """Its rows, and a pattern for each."""
    rows, as_pattern = json.loads(table), BUILTINS[condition].as_pattern
    assert as_pattern
    return rows, list(map(as_pattern, rows))


@lru_cache(maxsize=256)
def _searcher(condition: str, table: str) -> Callable[[str], list[str]]:
    """One automaton names the few rows that can hold for a text, and the condition is tried on those alone."""
    (rows, sought), holds = _table(condition, table), BUILTINS[condition].python
    candidates = patterns.automaton(sought)
    return lambda text: [rows[n] for n in candidates(text) if holds(text, rows[n])]


def any_of(condition: str, table: str, texts: int) -> str | None:
    """One pattern for all the rows, where so many texts repay compiling it, as a kernel does at each call."""
    sought = _table(condition, table)[1]
    if (
        len(table) > min(texts, _LONGEST_UNION)
        or not sought
        or any(_NOT_FOR_A_UNION.search(p) for p in sought)
    ):
        return None
    return "|".join(f"(?:{pattern})" for pattern in sought)


BUILTINS = {
    "starts_with": Builtin(
        _TWO,
        None,
        str.startswith,
        "starts_with({}, {})",
        kernel("starts_with"),
        as_pattern=_literally("^", ""),
    ),
    "ends_with": Builtin(
        _TWO, None, str.endswith, "ends_with({}, {})", kernel("ends_with"), as_pattern=_literally("", "$")
    ),
    "contains": Builtin(
        _TWO,
        None,
        operator.contains,
        "contains({}, {})",
        bytewise.contains,
        as_pattern=patterns.escaped,
    ),
    "has_words": Builtin(_TWO, None, _has_words, as_pattern=_words_pattern),
    "matches": Builtin(
        _TWO,
        None,
        lambda text, pattern: compiled(pattern).search(text.encode()) is not None,
        "regexp_matches({}, {})",
        kernel("match_substring_regex"),
        takes_pattern=True,
        as_pattern=patterns.relaxed,
    ),
    "count_matches": Builtin(
        _TWO,
        NUMBER,
        lambda text, pattern: len(_extract_all(text, pattern, 0)),
        "len(list_filter(regexp_extract_all({}, {}), lambda it: it != ''))",
        _count_kernel,
        takes_pattern=True,
    ),
    "extract": Builtin(_TWO, TEXT, _extract, _extract_sql, _extract_kernel, "maybe", takes_pattern=True),
    "extract_all": Builtin(
        _TWO,
        TEXT,
        _extract_all,
        "list_filter(regexp_extract_all({}, {}, {}::INT), lambda it: it != '')",
        values="many",
        takes_pattern=True,
    ),
    "substitute": Builtin(
        (TEXT, TEXT, TEXT),
        TEXT,
        _substitute,
        "regexp_replace({}, {}, {}, 'g')",
        bytewise.substitute,
        grows=lambda text, pattern, new: text * new / 5,
        takes_pattern=True,
    ),
    # The second arguments, among those of a list in JSON, with which a condition holds for a text.
    SEARCH: Builtin((TEXT, TEXT, TEXT), TEXT, lambda text, *search: _searcher(*search)(text), values="many"),
}
BUILTINS |= {name + VARYING: _varying(name, entry) for name, entry in BUILTINS.items() if entry.takes_pattern}
