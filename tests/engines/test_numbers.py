"""Sums over choices, and numbers past 64 bits, in every way of running rules."""

import pytest

import logicmarc
from logicmarc import Content, RuleError, RuleText
from tests.engines.ways import WAYS, working
from tests.support import ask

LARGEST = 2**63 - 1
RECORDS = "001 a\n300 ## $a120$e120\n500 ## $aX\n\n001 b\n300 ## $a999999999999999999\n500 ## $aX\n"


@pytest.fixture(params=WAYS)
def engine(request):
    with working(request.param) as name:
        yield name


@pytest.mark.parametrize(
    ("terms_and_body", "total"),
    [
        ("N : (N = number(R.300$a) ; N = number(R.300$e))", 240),
        ("N : N = number([R.300$a, R.300$e])", 240),
        ("1 : (R.300$a ; R.300$e ; R.999)", 2),
        ("N * M : (N = 1 ; (N = 1 ; N = 2)), (M = 10 ; M = 10)", 80),
        ("N : N = number(R.300$a), (N > 5 ; N / 2 < 500)", 120),
        ("N, N : (N = number(R.300$a) ; N = number(R.300$e))", 120),
    ],
)
def test_sum_over_a_choice(terms_and_body, total):
    assert ask(f'R.001 = "a", S = sum {{ {terms_and_body} }}', records=RECORDS) == [("a", total)]


def test_a_sum_of_too_many_choices_is_refused():
    with pytest.raises(RuleError, match="more than 256 ways"):
        ask("S = sum { 1 : " + ", ".join(f"(X{n} = 1 ; X{n} = 2)" for n in range(40)) + " }")


@pytest.mark.parametrize(
    ("body", "rows"),
    [
        ("_N * 1000 > 5", [("a",)]),
        ("_N + 9000000000000000000 > 5", [("a",)]),
        ("_Unused = _N * 1000", [("a",)]),
        ("not _N * 1000 > 5", [("b",)]),
        ('contains(concat("<", slice("abc", 1, _N * 10)), "<")', [("a",)]),
        ("_N * 10 - _N * 10 = 0", [("a",)]),
        ("_S = sum { _N, _K : _K = range(1, 10) }", [("a",)]),
    ],
)
def test_a_number_past_64_bits_has_no_value_and_is_told(body, rows, engine):
    with pytest.warns(RuntimeWarning, match="query:1: in the query, a number grew past 64 bits"):
        assert ask(f"_N = number(R.300$a), {body}", records=RECORDS, engine=engine) == rows


def test_a_database_that_knows_the_number_in_advance(engine):
    with pytest.warns(RuntimeWarning, match="past 64 bits"):
        assert (
            ask(
                f"position(R.245, _N), _M = abs(0 - _N - {LARGEST})",
                records="001 a\n245 00 $aA",
                engine=engine,
            )
            == []
        )


def test_a_recursion_ends_at_64_bits(engine):
    with pytest.warns(RuntimeWarning, match="<rules>:1: in the predicate `p`"):
        assert ask("p(X), X > 9999999999999999", "p(1). p(X * 1000) :- p(X).", engine=engine) == [(10**18,)]


def test_other_checks_of_the_batch_survive_an_overflow():
    rules = """
        has_note(R) :- R.500.
        note "before" at R :- has_note(R).
        note "large" at R :- has_note(R), number(R.300$a) * 1000 > 5.
    """
    with working("sql"), pytest.warns(RuntimeWarning, match="kontrola „large“"):
        found = logicmarc.check(Content("r", RECORDS), RuleText(rules), lang="cs")
    assert sorted((f.id, f.check) for f in found) == [("a", "before"), ("a", "large"), ("b", "before")]
