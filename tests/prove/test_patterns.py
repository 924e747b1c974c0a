"""What the solver is told of a pattern is what RE2 does."""

from itertools import product

import pytest

from logicmarc.features.prove.regex import alternatives
from logicmarc.language.patterns import compiled

z3 = pytest.importorskip("z3", reason="the extra `prove` is not installed")

from logicmarc.features.prove.solver.languages import languages_of, string  # noqa: E402

# The Kelvin sign and the long s are other cases of k and s, and Deseret has cases beyond the first plane.
LETTERS = "aAbkKsčČ|\n\u212a\u017f\U00010400\U00010428"
TEXTS = ["", *LETTERS, *map("".join, product(LETTERS[:7], "bB|"))]


@pytest.mark.parametrize(
    "pattern",
    ["(?i)^k", "(?i)s$", "(?i)[^a-k]", "(?i)č|ab", "(?i)\U00010400", r"(?i)^\W", r"^\w\S$", "(?i)^.$", "a|"],
)
def test_the_language_of_a_pattern(pattern):
    language = z3.Union(*languages_of(pattern))
    found = [text for text in TEXTS if z3.is_true(z3.simplify(z3.InRe(string(text), language)))]
    assert found == list(filter(compiled(pattern).search, TEXTS))


@pytest.mark.parametrize("pattern", ["(?i:a)b", "a(?i)b", "(?i)a(?-i)b", r"a\b", r"\pL"])
def test_a_pattern_that_is_not_understood(pattern):
    assert languages_of(pattern) is None


@pytest.mark.parametrize(
    ("pattern", "parts"),
    [
        (r"(?i)a\b|(b|k)s", [r"(?i)a\b", "(?i)(b|k)s"]),
        (r"[|(]|\||\(|[]|]", ["[|(]", r"\|", r"\(", "[]|]"]),
        ("a(?i)b|k", ["a(?i)b|k"]),
        (r"\Qa|b\E", [r"\Qa|b\E"]),
    ],
)
def test_alternatives(pattern, parts):
    assert alternatives(pattern) == parts
