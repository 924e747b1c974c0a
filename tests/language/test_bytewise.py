"""The kernels that work on bytes give what the built-ins' Python definitions give."""

import sys

import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from logicmarc.language.builtins import BUILTINS

LETTERS = "ab -.,\t\0\u00a0\u0301čřß–й한\u1100\u1161\u11a8😀]\\^"
TEXTS = st.lists(st.text(LETTERS, max_size=7), min_size=1, max_size=25)
CLASSES = [
    r"[ -]",
    r"[\t-\r\p{Zs}.,\]]+",
    r"[^\p{L}\p{N}]+",
    r"\p{Zs}",
    r"[–č😀]",
    r"[^a]",
    r"[\\^]+",
    r"[]a]+",
    "a+",
]


def agree(name, texts, *constants):
    """On a slice, since a kernel is often given one."""
    builtin = BUILTINS[name]
    found = builtin.kernel(pa.array(["č-", *texts, " b"])[1:-1], *constants)
    found.validate(full=True)
    assert found.to_pylist() == [builtin.python(text, *constants) for text in texts]


@pytest.mark.parametrize("pattern", CLASSES)
@settings(max_examples=15)
@given(TEXTS, st.sampled_from(["", " ", "-", "č", "ab", r"\0"]))
def test_substitute(pattern, texts, replacement):
    agree("substitute", texts, pattern, replacement)


@settings(max_examples=60)
@given(st.lists(st.text("ač", max_size=9), min_size=1, max_size=25), st.text("ač", max_size=5))
def test_contains_finds_nothing_across_two_texts(texts, part):
    agree("contains", texts, part)


@settings(max_examples=40)
@given(TEXTS)
def test_unaccent(texts):
    agree("unaccent", texts)


@pytest.mark.slow
def test_unaccent_on_every_character():
    agree("unaccent", [f"é{chr(n)}" for n in range(sys.maxunicode + 1) if not 0xD800 <= n < 0xE000])


@pytest.mark.parametrize("name", ["isbn13", "valid_isbn"])
def test_isbn(name):
    starts = [
        f"{prefix}{n * 7919:09}" for n in range(0, 120_000, 9_000) for prefix in ("", "978-", "979 ", "977")
    ]
    odd = ["", "X" * 10, "97800000000X2", "0X0000000", "čččč0", "80-204-0105-9 (váz.)"]
    agree(name, [start + check for start in starts + odd for check in "0123456789Xx"] + odd)
