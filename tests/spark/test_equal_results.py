"""On a cluster of real processes, findings and answers are those of DuckDB, in the same order."""

import os

import pytest

import logicmarc
from logicmarc import Rules, RuleText, sets
from logicmarc.analysis.locality import Stage
from logicmarc.language.builtins import BUILTINS
from logicmarc.language.program import ANSWER
from logicmarc.runtime.rules import compile_rules
from tests.engines.random_programs import random_program, random_records
from tests.support import ROOT

SEEDS = range(*map(int, os.environ.get("LOGICMARC_SPARK_SEEDS", "0:3").split(":")))
TEXTS = [
    "Příliš žluťoučký kůň",
    "ČAPEK, Karel",
    "čapek\u00a0",
    "Straße İ ŉ ΟΔΟΣ",
    "o'k \\d ${x} %_ \"",
    "80-7203-254-2",
    "0317-8471",
    "-42",
    "😀 \uff5e",
]
# Each is computed from the text T of one record and the text U of the next, so only after records are joined.
TERMS = [
    'concat(lower(T), upper(U), "|", trim(T), unaccent(U), slice(T, 2, 4), replace(T, "k", U))',
    'concat(abs(length(T) - length(U) * 3), " ", length(T) + length(U))',
    "text(number(concat(T, slice(U, 1, 0))) / 5)",
    "text((0 - length(T)) mod length(U))",
    "text(range(length(T), length(U)))",
    'split(concat(T, " ", U), " ")',
    'piece(concat(T, U), "-", 2)',
    r'extract(concat(U, T), "(?i)\bč(\w+)")',
    r'extract_all(concat(T, U), "\p{Lu}\p{Ll}*")',
    r'substitute(concat(T, U), "(\w)\s", "\1$1\\\\")',
    'concat(pad_left(T, byte_length(U), "č"), pad_right(index_of(concat(T, U), "-"), 3, "0"))',
    'concat(edit_distance(T, U), " ", similarity(T, U), " ", count_matches(concat(T, U), "[a-z]"))',
    'add_days(add_months(date(text(2000 + length(T)), "yyyy"), length(U)), year("2024-01-01"))',
    'text(days_between("2024-01-01", add_days("2025-01-01", length(concat(T, U)))))',
    'text(months_between("2024-01-01", add_days("2025-01-01", length(concat(T, U)))))',
    'extract(concat(T, U), ["[0-9]+", "^."])',
    'join("č") { W : W = [T, U] }',
    "field_text(max { F : F = _.245, F$a = [T, U] })",
    "isbn13(concat(T, slice(U, 1, 0)))",
    r'concat(T, "\\ \' ${spark.master} {0} \n\t\u0001 -- ; /* č", U)',
]
CONDITIONS = [
    "T < U",
    'has_words(concat(T, " ", U), ["Karel", "kůň"])',
    'valid_ean(concat("4006381333931", slice(concat(T, U), 1, 0)))',
    'starts_with(concat(T, U), "Č")',
    'ends_with(concat(U, T), "%_ \\"")',
    r'contains(concat(T, U), "\\d ${x}")',
    r'matches(concat(T, U), "^[[:upper:]]\w+ ž")',
    "valid_isbn(concat(T, slice(U, 1, 0)))",
    "valid_issn(concat(T, slice(U, 1, 0)))",
    'not (W = lower(concat(T, U)), contains(W, "č"))',
    'V = concat(T, slice(U, 1, 0)), V in ["-42", "ČAPEK, Karel"]',
    'V = slice(U, 1, 1), V = extract_all(concat(T, U), "[0-9]")',
]


def assert_equal_answers(query, files, rules, on_spark):
    expected = logicmarc.query(query, files, rules)
    found = logicmarc.query(query, files, rules, **on_spark)
    assert (found.rows, found.problems) == (expected.rows, expected.problems)
    return found.rows


@pytest.fixture
def chain(tmp_path):
    """Records 1, 2, ... that each link to the next, in two files."""
    records = [f"001 {n}\n245 00 $a{text}\n787 0# $w{n + 1}\n" for n, text in enumerate(TEXTS, 1)]
    for name, some in (("a.txt", records[:4]), ("b.txt", records[4:])):
        (tmp_path / name).write_text("\n".join(some), encoding="utf-8")
    return tmp_path


@pytest.mark.parametrize("name", sets.set_names())
def test_bundled_set(name, on_spark, monkeypatch):
    monkeypatch.chdir(ROOT / "fixtures")  # not the executors' working folder
    files = [path.relative_to(ROOT / "fixtures") for path in sorted(ROOT.glob("fixtures/*/*.txt"))]
    tables = compile_rules(name).plan.program.tables
    rules = Rules(name, facts={"known_cycle": "consistency/cycles.csv"} if "known_cycle" in tables else {})
    expected = logicmarc.check(files, rules, lang="cs")
    assert len(expected) > 10
    assert logicmarc.check(files, rules, lang="cs", **on_spark) == expected


def test_every_built_in_across_records(chain, on_spark):
    pair = "pair(T, U) :- T = A.245$a, A.787$w = text(B.001), U = B.245$a.\n"
    bodies = [f"X = {term}" for term in TERMS] + [f"{test}, X = T" for test in CONDITIONS]
    text = pair + "".join(f"value({n}, X) :- pair(T, U), {body}.\n" for n, body in enumerate(bodies))
    assert [name for name in BUILTINS if name.isidentifier() and f"{name}(" not in text] == []
    assert compile_rules(RuleText(text), "value(N, X)").plan.stages[ANSWER] is Stage.GLOBAL
    rows = assert_equal_answers("value(N, X)", chain, RuleText(text), on_spark)
    assert {n for n, _ in rows} == set(range(len(bodies)))


def test_recursion_negation_and_aggregates(chain, on_spark):
    rules = RuleText("""
        link(A, B) :- A.787$w = text(B.001).
        reach(A, B) :- link(A, B).
        reach(A, C) :- reach(A, B), reach(B, C).
        word("", 0). word("z", 1). word("a", 2).
        weight(9223372036854775807). weight(9223372036854775806). weight(-9223372036854775807).
    """)
    query = """record(R), not reach(R, R), N = count { B : reach(R, B) }, Last = max { B : reach(R, B) },
        Titles = join { T, B : reach(R, B), T = B.245$a }, Words = join { W, K : link(R, _), word(W, K) },
        Sum = sum { X : link(R, _), weight(X) }, F = Last.245"""
    rows = assert_equal_answers(query, chain, rules, on_spark)
    assert [row[:3] for row in rows] == [(str(n), 9 - n, "9") for n in range(1, 9)]


def test_a_long_chain_of_negations(chain, on_spark):
    steps = "".join(f", not (T = _.245$a, length(T) = N + {n}, T > Own)" for n in range(20, 32))
    assert assert_equal_answers(f"Own = R.245$a, N = length(Own){steps}", chain, None, on_spark)


@pytest.mark.parametrize(
    ("query", "count"),
    [("T = R.245$a, F = R.787", 9), ("_.245", 1), ("_.100", 0), ("X = range(1, 3)", 3)],
)
def test_queries_of_every_stage(query, count, chain, on_spark):
    (chain / "c.txt").write_text("no records here")
    assert len(assert_equal_answers(query, chain, None, on_spark)) == count


def test_a_query_needs_no_files(on_spark):
    assert logicmarc.query('X in ["b", "a"]', **on_spark).rows == [("a",), ("b",)]


@pytest.mark.parametrize("seed", SEEDS)
def test_random_program(seed, tmp_path, on_spark):
    text, queries = random_program(seed)
    for number in range(2):
        (tmp_path / f"{number}.txt").write_text(random_records(seed + 1000 * number, 3), encoding="utf-8")
    rules = RuleText(text)
    assert logicmarc.check(tmp_path, rules, **on_spark) == logicmarc.check(tmp_path, rules)
    assert_equal_answers(queries[-2], tmp_path, rules, on_spark)
