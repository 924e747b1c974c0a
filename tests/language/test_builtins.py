"""Each built-in gives the documented value, and the same one in every way of running it."""

import re
from contextlib import nullcontext

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import logicmarc
from logicmarc import Rules, RuleText
from logicmarc.language.builtins import BUILTINS
from tests.engines.ways import WAYS, without_sql, working
from tests.support import ask

VALUES = {
    'length("žluť")': [4],
    'slice("žluťoučký", 2, 4)': ["luť"],
    'slice("abc", 0, 9)': ["abc"],
    'slice("abc", 3, 1)': [""],
    'slice("abc", -2, -1)': [""],
    'lower("ŽLUŤ İ ΟΣ")': ["žluť i οσ"],
    'upper("žluť")': ["ŽLUŤ"],
    r'trim(" \t\u00a0a b\n")': ["a b"],
    'unaccent("Čapek Łódź")': ["Capek Łodz"],
    'concat("a", 1 + 1, lower("B"))': ["a2b"],
    'replace("a.b.c", ".", "")': ["abc"],
    'split("a ; b ; a", " ; ")': ["a", "b"],
    'split("", ["", " "])': [""],
    'piece("", "", 1)': [""],
    r'unaccent("č\u0000ž")': ["c\0z"],
    'piece("a,b", ",", 2)': ["b"],
    'piece("a,b", ",", [0, 3, -1])': [],
    r'extract("sv. 12", "\d+")': ["12"],
    r'extract("díl první", "díl (\w+)")': ["první"],
    r'extract("předcyklus, cyklů", "\bcykl\w*\b")': ["cyklů"],
    'extract("a", "b")': [],
    r'extract_all("Žena, růže", "\w+")': ["růže", "Žena"],
    r'substitute("Karel Čapek", "(\S+)\s(\S+)", "\2, \1")': ["Čapek, Karel"],
    'substitute("axb", "x*", "-")': ["-a-b-"],
    'number(["007", "-3", "1.5", " 1", "", "٣", "99999999999999999999"])': [-3, 7],
    'byte_length("žluť 😀")': [11],
    'index_of("<<Ča>>s>>", [">>", "", "x"])': [1, 5],
    'pad_left("ž", [-1, 4], "01")': ["010ž", "ž"],
    "pad_left(5 * 5, 3, text(0))": ["025"],
    'pad_right("abc", [2, 4], ["", "č"])': ["abc", "abcč"],
    r'count_matches("[a] [[a]", ["\[", "x"])': [0, 3],
    'count_matches("aaa", "^a")': [1],
    'count_matches("baab", "a*")': [1],
    'edit_distance("Čapek", "Capke")': [3],
    'similarity("Spisy", ["Spisy", "Spiss", "", "Spisy."])': [0, 80, 83, 100],
    'similarity("", "")': [100],
    'extract("sv. 12", ["[0-9]+", "^(.)v"])': ["12", "s"],
    'extract_all("a1b2", ["[0-9]"])': ["1", "2"],
    r'substitute("ab", ["(a)"], ["\1\1"])': ["aab"],
    'date("680229", "yymmdd")': ["1968-02-29"],
    'date("670228", ["yymmdd", "yyyymm"])': ["2067-02-28"],
    'date("1900", "yyyy")': ["1900-01-01"],
    'date("1. 12. 2024", "d. m. yyyy")': ["2024-12-01"],
    'date(concat("20240229", ["235959.0", "240000.0"]), "yyyymmddhhmmss.f")': ["2024-02-29"],
    'date(concat("", ["230229", "231301", "230100", "23010", "2301011", "٢30101"]), "yymmdd")': [],
    'year(concat("2024", ["-02-29", "-02-30", ""]))': [2024],
    'days_between("2024-02-28", ["2024-03-01", "2024-02-27"])': [-1, 2],
    'months_between("2024-01-31", ["2024-02-28", "2024-02-29", "2025-01-31", "2023-12-01"])': [-1, 0, 1, 12],
    'add_days("2024-12-31", [1, -366, 9999999999999])': ["2023-12-31", "2025-01-01"],
    'add_months("2024-01-31", [1, -2, 9999999999999])': ["2023-11-30", "2024-02-29"],
    "text(-5)": ["-5"],
    "abs(-5)": [5],
    "[-7 / 2, -7 mod 2, 7 / 0, 7 mod 0]": [-3, -1],
    "range(2, 4)": [2, 3, 4],
    'isbn13(["80-204-0105-9", "0-8044-2957-x", "80-204-0105-8"])': ["9780804429573", "9788020401052"],
}
CONDITIONS = {
    'starts_with("Žena", "Ž")': True,
    'ends_with("Žena", "Ž")': False,
    'contains("a%b", "_")': False,
    r'matches("ŽENA", "(?i)^žena$")': True,
    r'matches("čas", "\bas")': False,
    r'matches("ten čas.", "\b(čas|den)\b|\bnoc\b")': True,
    r'matches("č", "^[[:alpha:]]$")': True,
    r'matches("č", "[\W]")': False,
    r'matches("a\u00a0b", "a\sb")': True,
    f'matches("{"a" * 5000}", "^(a+)+b")': False,
    'valid_isbn("978-80-204-0105-2")': True,
    'valid_isbn("978-80-204-0105-2 (váz.)")': False,
    'valid_isbn("9770317847001")': False,
    'valid_issn("2434-561X")': True,
    'valid_issn("0317-8472")': False,
    'valid_ean("4 006381 333931")': True,
    'valid_ean("036000291453")': False,
    'has_words("překlad: překlad z češtiny", "překlad z")': True,
    'has_words("časopis, včas, čas1", "čas")': False,
    'has_words("a.b", ["", "a+"])': False,
    'has_words("sč „čas“", ["s", "čas"])': True,
    r'matches("včas", ["\bčas", "^č"])': False,
    r'matches("v čas", ["\bčas", "^č"])': True,
}
FORMULAS = [
    "lower(T)",
    "upper(T)",
    "trim(T)",
    "unaccent(T)",
    "slice(T, 2, length(T) - 1)",
    'split(T, ["", " "])',
    'replace(T, ["", "a"], "b")',
    r'extract(T, "\b(a)?\w")',
    r'extract_all(T, "\w*")',
    r'substitute(T, "^|\s*|(a)$", "<\1\0>")',
    "text(number(T))",
    "isbn13(T)",
    "slice(T, range(0, 3), [0, 1, 2, 9])",
    'extract(T, "(?P<x>a)|(A)")',
    'extract(T, "(?i)(?:a)(-)?")',
    r'extract(T, "\Q-")',
    r'substitute(T, "a*|-", "\\\\")',
    'concat(T, length(T), "")',
    'piece(T, "-", 2)',
    'text(count_matches(T, "^a|a$|-+"))',
    'text(index_of(T, ["č", "-"]) + byte_length(T))',
]


@pytest.mark.parametrize("way", ["columns", "sql", "pydatalog"])
@pytest.mark.parametrize("formula", VALUES)
def test_value(formula, way):
    with working(way) as engine:
        assert [value for (value,) in ask(f"X = {formula}", engine=engine)] == VALUES[formula]


@pytest.mark.parametrize("way", ["columns", "sql", "pydatalog"])
@pytest.mark.parametrize("condition", CONDITIONS, ids=lambda text: text[:50])
def test_condition(condition, way):
    with working(way) as engine:
        assert bool(ask(condition, engine=engine)) is CONDITIONS[condition]


def test_every_built_in_is_tried_on_every_engine():
    """`field_text` needs records, and test_tables_and_dates.py has them."""
    tried = " ".join([*VALUES, *CONDITIONS])
    assert [name for name in BUILTINS if name.isidentifier() and f"{name}(" not in tried] == ["field_text"]


def on_a_column(text):
    """The first text in it becomes a variable, since kernels do not run on constants."""
    first = re.search(r'"(?:[^"\\]|\\.)*"', text)
    return f"sample({first[0]}). answer(X) :- sample(T), {text.replace(first[0], 'T', 1)}."


@pytest.mark.parametrize("formula", [formula for formula in VALUES if '"' in formula])
def test_value_by_a_kernel(formula):
    with working("kernels"), without_sql():
        assert [value for (value,) in ask("answer(X)", on_a_column(f"X = {formula}"))] == VALUES[formula]


@pytest.mark.parametrize(
    "condition", [text for text in CONDITIONS if '"' in text], ids=lambda text: text[:50]
)
def test_condition_by_a_kernel(condition):
    with working("kernels"), without_sql():
        assert bool(ask("answer(X)", on_a_column(f"{condition}, X = 1"))) is CONDITIONS[condition]


def test_case_of_every_latin_letter():
    rules = Rules(
        RuleText("cased(T, lower(T), upper(T)) :- letter(T)."),
        facts={"letter": list(map(chr, range(65, 0x2B0)))},
    )
    answers = []
    for way in WAYS:
        with working(way) as engine:
            answers.append(logicmarc.query("cased(T, L, U)", (), rules, engine=engine).rows)
    assert answers == [answers[0]] * len(WAYS)


@settings(max_examples=8)
@given(
    st.lists(
        st.text("aA1-X \t\u00a0\u0301ČčßİıΣςǅ한й😀'", max_size=8)
        | st.from_regex("(978)?[0-9]{9}[0-9X]", fullmatch=True),
        min_size=60,
        max_size=60,
    )
)
def test_engines_agree_on_any_text(texts):
    clauses = [
        f"value({number}, T, {formula}) :- sample(Raw), T = concat(slice(Raw, 2, length(Raw) - 1))."
        for number, formula in enumerate(FORMULAS)
    ]
    rules = Rules(RuleText("\n".join(clauses)), facts={"sample": [f"<{text}>" for text in texts]})
    answers = []
    for way in WAYS:
        with working(way) as engine, nullcontext() if way == "sql" else without_sql():
            answers.append(logicmarc.query("value(N, T, V)", (), rules, engine=engine).rows)
    assert answers == [answers[0]] * len(WAYS)


def test_isbn_agrees_with_stdnum():
    from stdnum import isbn

    starts = [f"{prefix}{n * 7919:09}" for n in range(0, 120_000, 4_000) for prefix in ("", "978", "979")]
    for number in (start + check for start in starts for check in "0123456789X"):
        expected = isbn.to_isbn13(number) if isbn.is_valid(number) else None
        assert BUILTINS["isbn13"].python(number) == expected, number
