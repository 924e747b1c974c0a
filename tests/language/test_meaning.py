"""What the language's constructs mean, in every way of running them."""

from functools import partial
from itertools import permutations

import pytest

import logicmarc
from logicmarc import Content, RuleError, RuleText
from tests import support
from tests.engines.ways import WAYS, working

RECORDS = """\
LDR 00000nam a2200000 i 4500
001 one
008 200101s2020    xr            000 f cze d
100 1# $aČapek, Karel
245 10 $aKrakatit :$bromán
765 0# $tFirst$9Česky
765 08 $iLabel:$tSecond

001 two
245 00 $aPovídky
730 02 $aBible$pStarý zákon$pŽalmy

245 00 $aBez čísla
"""


@pytest.fixture(params=WAYS)
def ask(request):
    with working(request.param) as engine:
        yield partial(support.ask, records=RECORDS, engine=engine)


@pytest.mark.parametrize(
    ("query", "rows"),
    [
        ("record(R)", [("one",), ("two",), ("records#3",)]),
        ("F = R.7XX", [("765[1]", "one"), ("765[2]", "one"), ("730[1]", "two")]),
        ("T = _.245$b", [("román",)]),
        ("L = R.008/35-37, K = R.LDR/07", [("cze", "one", "m")]),
        ("_ = R.008/39-40", []),
        ('R.001 = "two", I = R.245.ind1', [("two", "0")]),
        ("_F = _.100, indicator(_F, N, V)", [(1, "1"), (2, "#")]),
        ("field(_, _F, Tag), position(_F, 1)", [("001",), ("245",), ("LDR",)]),
        ('subfield(_, N, "p", T)', [(2, "Starý zákon"), (3, "Žalmy")]),
        ("R.245, not R.100", [("two",), ("records#3",)]),
        ("R.765, not (F = R.765, F$i, F$9)", [("one",)]),
        ("R.765$i, R.765$9", [("one",)]),
        ('_F = R.730, _F$p != "Žalmy"', [("two",)]),
        ('_F = R.730, not _F$p = "Žalmy"', []),
        ('R.100$a not in ["x"]', [("one",)]),
        ("(T = R.100$a ; T = R.730$a)", [("Čapek, Karel", "one"), ("Bible", "two")]),
        ("record(R), N = count { F : F = R.765 }", [("one", 2), ("two", 0), ("records#3", 0)]),
        ("record(R), T = max { X : X = R.765$t }", [("one", "Second")]),
        ("_F = _.730, T = join { X, N : subfield(_F, N, _, X) }", [("Bible Starý zákon Žalmy",)]),
        ("N = count { R : record(R) }, First = min { R : R.245 }", [(3, "one")]),
        ("record(A), record(B), A < B, B.730", [("one", "two")]),
        ("X in [3, 1, 2], X != 2", [(1,), (3,)]),
        ("X in []", []),
        ("X = 1 - 2 - 3 * -2, Y = (1 + 2) * 3", [(5, 9)]),
        ("1 < 2", [()]),
    ],
)
def test_query(ask, query, rows):
    assert ask(query) == rows


def test_sum_adds_every_solution_unless_a_tuple_says_otherwise(ask):
    rules = "pages(1, 5). pages(2, 5). pages(3, 1)."
    query = "A = sum { N : pages(_, N) }, B = sum { N, 0 : pages(_, N) }, C = sum { N : pages(9, N) }"
    assert ask(query, rules) == [(11, 6, 0)]


def test_the_order_of_conditions_changes_nothing(ask):
    conditions = ["not small(Y)", "Y = X * 2", "n(X)", "X > 0"]
    for order in permutations(conditions):
        assert ask("p(Y)", f"n([0, 1, 2]). small(2). p(Y) :- {', '.join(order)}.") == [(4,)]


def test_recursion_through_cycles_and_choices(ask):
    rules = "e(a, b). e(b, c). e(c, a). e(c, d). path(X, Y) :- (e(X, Y) ; e(X, Z), path(Z, Y))."
    assert ask("path(X, X)", rules) == [("a",), ("b",), ("c",)]
    rules = "even(0). odd(N + 1) :- even(N), N < 5. even(N + 1) :- odd(N)."
    assert ask("even(N)", rules) == [(0,), (2,), (4,), (6,)]


def test_statement_words_and_built_in_names_are_free_for_predicates(ask):
    rules = "error(1). note(X) :- error(X). at(2). contains(a, b). length(X, 1) :- contains(X, _). import."
    assert ask("note(X), at(Y), length(Z, _), import", rules) == [(1, 2, "a")]


def test_definitions(ask):
    rules = """
        define twice(T) = concat(T, T).
        define size(T) = "long" :- length(T) > 8.
        define size(T) = "short" :- length(T) <= 8.
        define lacks(T, S) :- not contains(T, S).
    """
    assert ask('S = size(twice(["ab", "abcde"]))', rules) == [("long",), ("short",)]
    assert ask('lacks(extract("a", "b"), "c")', rules) == []


def test_violation_is_a_relation(ask):
    rules = """
        error "a" at R :- R.730.
        warning "b" at F :- F = R.245, not violation("a", _, R, _), R.001.
        note "c" at R :- violation(_, "warning", R, _).
    """
    assert ask("violation(I, S, R, F)", rules) == [
        ("c", "note", "one", None),
        ("b", "warning", "one", "245[1]"),
        ("a", "error", "two", None),
    ]


@pytest.mark.parametrize("engine", support.ENGINES)
def test_a_check_gives_one_finding_at_a_place_with_all_its_messages(engine):
    rules = """
        %% The reason.
        @source("Here")
        @cs("Část „{T}“")
        note "part" at F "Part {N}, {{{T}}}, of {R} in {F}." :- F = R.730, subfield(F, N, "p", T).
        note "part" at F :- F = _.100.
        error "bare" at R :- record(R), not R.001.
    """
    check = partial(logicmarc.check, Content("records", RECORDS), RuleText(rules), engine=engine)
    assert [(f.record, f.id, f.tag, f.occurrence, f.message, f.source) for f in check()] == [
        (1, "one", "100", 1, "The reason.", "Here"),
        (
            2,
            "two",
            "730",
            1,
            "Part 2, {Starý zákon}, of two in 730[1]. Part 3, {Žalmy}, of two in 730[1].",
            "Here",
        ),
        (3, None, None, None, "bare", None),
    ]
    assert check(lang="cs").findings[1].message == "Část „Starý zákon“ Část „Žalmy“"


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        ("p(0). p(X + 1) :- p(X).", "limit of 2,000 rounds"),
        ('p("a"). p(concat(X, X)) :- p(X).', "100,000 characters"),
        ('p(["a", "b"]). p(concat(X, Y)) :- p(X), p(Y).', "keeps making new values"),
        ("p(range(1, 9000000000000000000)).", "1,000,000 values"),
    ],
)
def test_limits_stop_a_run_with_the_place(ask, rules, cause):
    with pytest.raises(RuleError, match=f"(?s)<rules>:1:.*{cause}"):
        ask("p(X)", rules)


def test_text_stays_text(ask):
    for text in ["'); DROP TABLE t1; --", "__import__('os').abort()", "{0} %s ? $1 @.r", "a\\b"]:
        literal = '"' + text.replace("\\", "\\\\") + '"'
        assert ask(f"p(X), X = {literal}, contains(X, {literal})", f"p({literal}).") == [(text,)]
    assert ask('X = concat(Y, "\\u0000"), Y = "a"') == [("a\0", "a")]
