"""A cataloguer can read every bundled rule file: its lines are short, and so are its patterns."""

import re

import pytest

from logicmarc import RuleText, sets
from logicmarc.language import syntax
from logicmarc.language.parse import parse_file
from logicmarc.language.recovery import Errors
from logicmarc.marcio import INPUT_CHECKS
from logicmarc.runtime.rules import Rules, compile_rules

COLUMNS = 120
PATTERN_LENGTH = 80
WORDS_IN_A_PATTERN = 8  # more are a table
TAKE_A_PATTERN = {"matches", "extract", "extract_all", "substitute", "count_matches"}


def texts(node, definitions):
    """What a pattern can be, with `concat` and definitions written out."""
    match node:
        case syntax.Constant(value=str(text)):
            return [text]
        case syntax.ListOf():
            return [text for item in node.items for text in texts(item, definitions)]
        case syntax.Call(name="concat"):
            return ["".join(max(texts(part, definitions), key=len, default="") for part in node.arguments)]
        case syntax.Call() if node.name in definitions:
            return texts(definitions[node.name], definitions)
    return []


def patterns(file):
    definitions = {item.head.name: item.value for item in file.definitions}
    for node in syntax.walk(file.nodes()):
        if isinstance(node, syntax.Call) and node.name in TAKE_A_PATTERN:
            yield from ((node.span, text) for text in texts(node.arguments[1], definitions))
    # A pattern may also be a cell of a table.
    for node in syntax.walk([cell for clause in file.clauses for cell in clause.head.arguments]):
        if isinstance(node, syntax.Constant) and re.search(r"\\[dps]|\([^()]*\|", str(node.value)):
            yield node.span, node.value


def faults(source):
    for number, line in enumerate(source.text.splitlines(), 1):
        if len(line) > COLUMNS:
            yield f"{source.name}:{number}: {len(line)} columns"
    for span, pattern in patterns(parse_file(source, Errors())):
        words = [
            part
            for part in pattern.split("|")
            if re.search(r"[^\W\d]{2}", re.sub(r"\\p\S+|\[.*?\]", "", part))
        ]
        if len(pattern) > PATTERN_LENGTH or len(words) > WORDS_IN_A_PATTERN:
            yield f"{span.place}: a pattern of {len(pattern)} characters and {len(words)} words"


def test_the_bundled_files_are_legible():
    files = sets.bundled().items()
    assert [fault for name, path in files for fault in faults(RuleText(path.read_text("utf-8"), name))] == []


@pytest.mark.parametrize(
    "rules",
    [
        f"% {'x' * 119}",
        'p(T) :- q(T), matches(T, "an|the|der|die|das|le|la|el|il").',
        f'define half() = "{"a" * 41}".\np(T) :- q(T), matches(T, concat(half(), half())).',
        'form("article", "^(an|the|der|die|das|le|la|el|il) ").',
    ],
)
def test_what_is_too_long_is_found(rules):
    assert len(list(faults(RuleText(rules)))) == 1


@pytest.mark.parametrize("name", sets.set_names())
def test_a_reason_is_worded_as_a_rule(name):
    """Under "The record has no 040", "A record has a 040" would read as a contradiction."""
    rule = re.compile(r"\b(must|should|may|belongs?|needs|has no place|(is|are) (only )?for)\b")
    reasons = [*INPUT_CHECKS.values(), *(clause.reason for clause in compile_rules(Rules(name)).clauses)]
    assert [reason.text for reason in reasons if not rule.search(reason.text)] == []
    assert all(reason.say("cs") != reason.text for reason in reasons)
