import random
from dataclasses import replace

import pytest

from logicmarc import Rules, RuleText, compare, sets
from logicmarc.analysis.fingerprints import Logic
from logicmarc.features.compare.logic import logic_changes
from logicmarc.features.compare.model import Changed, Regraded, Renamed
from logicmarc.language import core
from logicmarc.runtime.rules import compile_rules

CHECK = 'error "c" at R :- record(R), '
CHAIN = """
    next(R, A, B) :- F = R.500, A = F$a, B = F$b.
    far(R, A, B) :- next(R, A, B).
    far(R, A, C) :- far(R, A, B), next(R, B, C).
    error "c" at R :- far(R, A, A).
"""
PARITY = """
    step(R, 0, 1) :- record(R).
    even(R, 0) :- record(R).
    even(R, B) :- odd(R, A), step(R, A, B).
    odd(R, B) :- even(R, A), step(R, A, B).
    error "c" at R :- even(R, 1).
"""


def changes(a, b):
    return compare([RuleText(a, "a"), RuleText(b, "b")], prove_seconds=0).pairs[0].logic


def rings(*edges):
    return "e(1, 2). " + CHECK + ", ".join(f"e({edge[0]}, {edge[1]})" for edge in edges) + "."


@pytest.mark.parametrize(
    ("a", "b"),
    [
        ('error "c" at F :- F = R.765, T = F$t, not R.240.', 'error "c" at G :- not X.240, G$t, G = X.765.'),
        (
            'error "c" at F "{T} {N} {R} {F}" :- F = R.765, T = F$t, position(F, N).',
            '%% Why.\n@cs("Jinak") @source("x") error "c" at F "Other" :- position(F, _), F = R.765, F$t.',
        ),
        (
            'error "c" at R "{T}" :- (T = R.130$a ; T = R.240$a).',
            'error "c" at R :- (T = R.240$a ; T = R.130$a).',
        ),
        (CHECK + "R.100. " + CHECK + "R.110.", CHECK + "R.110. " + CHECK + "R.100."),
        (
            "p(R) :- R.100. p(R) :- R.110. " + CHECK + "p(R).",
            "q(X) :- X.110. q(Y) :- Y.100. " + CHECK + "q(R).",
        ),
        (CHECK + 'T = R.245$a, T in ["a", "b"].', CHECK + 'R.245$a = U, U in ["b", "a"].'),
        (CHECK + 'length(R.245$a) > 3, R.100$a != "x".', CHECK + '"x" != R.100$a, 3 < length(R.245$a).'),
        ('w("a"). w("b"). ' + CHECK + "w(R.245$a).", 'v(["b", "a"]). ' + CHECK + "v(R.245$a)."),
        (
            CHECK + "9 < sum { N : F = R.700, N = length(F$a), G = R.100, G$a }.",
            CHECK + "sum { M : A = R.100, A$a, M = length(B$a), B = R.700 } > 9.",
        ),
        (CHECK + "not (F = R.700, F$t), not (F = R.710, F$t).", CHECK + "not (A$t, A = R.710), not R.700$t."),
        (CHAIN, "\n".join(CHAIN.replace("far", "reach").replace("A", "Z").splitlines()[::-1])),
        (PARITY, PARITY.replace("even", "zz").replace("odd", "aa")),
        (rings("AB", "BC", "CA", "DE", "ED"), rings("XY", "BA", "YX", "CB", "AC")),
        ("unused(1). " + CHECK + "R.100.", CHECK + "R.100."),
    ],
)
def test_spelling_is_no_change(a, b):
    assert changes(a, b).unchanged == ["c"]


@pytest.mark.parametrize(
    ("a", "b"),
    [
        (CHECK + "R.100.", CHECK + "not R.100."),
        (CHECK + "R.100$a.", CHECK + "R.100$b."),
        (CHECK + "F = R.700, F$a, F$t.", CHECK + "R.700$a, R.700$t."),
        ('error "c" at F :- F = R.100, G = R.245.', 'error "c" at G :- F = R.100, G = R.245.'),
        ('error "c" at F :- F = R.100.', 'error "c" at R :- F = R.100.'),
        (CHECK + "R.100$a < R.245$a.", CHECK + "R.100$a > R.245$a."),
        (CHECK + "starts_with(R.100$a, R.245$a).", CHECK + "starts_with(R.245$a, R.100$a)."),
        (CHECK + "A = R.100$a, B = R.245$a, not A = B.", CHECK + "A = R.100$a, B = R.245$a, A = B."),
        (CHECK + "A = R.100$a, not A = R.245$a.", CHECK + "A = R.100$a, not R.245$a."),
        (CHECK + "(R.100, R.110 ; R.111).", CHECK + "(R.100 ; R.110, R.111)."),
        (CHECK + "count { F : F = R.700, T = F$a } > 1.", CHECK + "count { T : F = R.700, T = F$a } > 1."),
        (CHECK + "R.100.", CHECK + "R.100. " + CHECK + "R.110."),
        (CHAIN, CHAIN.replace("next(R, B, C)", "next(R, C, B)")),
        (PARITY, PARITY.replace("even(R, 1)", "odd(R, 1)")),
        (PARITY, PARITY.replace("odd(R, B) :- even(R, A)", "odd(R, B) :- even(R, A), A > 0")),
        (rings("AB", "BC", "CD", "DE", "EF", "FA"), rings("AB", "BC", "CA", "DE", "EF", "FD")),
    ],
)
def test_another_meaning_is_a_change(a, b):
    assert [item.id for item in changes(a, b).changed] == ["c"]


@pytest.mark.parametrize(
    ("old", "new", "origin"), [("R.100", "R.110", "deep"), ('"a"', '"b"', "word"), ("= 3", "= 4", "limit")]
)
def test_a_change_is_traced_to_where_it_lies(old, new, origin):
    rules = """
        param limit = 3. word("a"). deep(R) :- R.100.
        middle(R) :- deep(R), word(T), limit(N), T = R.245$a, length(T) < N.
        error "c" at R :- middle(R). error "d" at R :- R.500.
    """
    found = changes(rules, rules.replace(old, new))
    assert (found.changed, found.unchanged) == ([Changed("c", False, [origin])], ["d"])


def test_supplied_rows_and_parameters_are_followed():
    text = RuleText('table t(X). param p = "x". error "c" at R :- t(R.245$a). error "d" at R :- p(R.245$a).')
    result = compare([Rules(text), Rules(text, facts={"t": ["a"]}, params={"p": "y"})])
    assert result.pairs[0].logic.changed == [Changed("c", False, ["t"]), Changed("d", False, ["p"])]


def test_added_removed_renamed_and_regraded():
    found = changes(
        'error "old" at R :- R.100. note "r" at R :- R.110. note "both" at R :- R.111.',
        'error "new" at R :- R.100. error "r" at R :- R.110. warning "both" at R :- R.130.',
    )
    assert (found.added, found.removed, found.renamed) == (["new"], ["old"], [Renamed("old", "new")])
    assert found.regraded == [Regraded("both", ["note"], ["warning"]), Regraded("r", ["note"], ["error"])]
    assert (found.changed, found.unchanged) == ([Changed("both", True, [])], [])


def test_a_check_that_gives_way_follows_the_others_logic_but_not_its_grade_or_message():
    rules = 'note "x" at R "{T}" :- T = R.100$a. ' + CHECK + 'not violation("x", _, R, _).'
    assert changes(rules, rules.replace("note", "warning").replace("{T}", "No")).unchanged == ["c"]
    assert changes(rules, rules.replace("100", "110")).changed[0] == Changed("c", False, ["x"])
    graded = rules.replace('"x", _', '"x", "note"')
    assert [item.id for item in changes(graded, graded.replace('note "x"', 'error "x"')).changed] == ["c"]


@pytest.mark.parametrize("name", sets.set_names())
def test_a_bundled_set_is_the_same_when_shuffled(name):
    rng = random.Random(0)

    def shuffled(body):
        return tuple(core.with_bodies(literal, shuffled) for literal in rng.sample(body, len(body)))

    compiled = compile_rules(name)
    program = compiled.plan.program
    other = replace(program, rules=[replace(rule, body=shuffled(rule.body)) for rule in program.rules[::-1]])
    found = logic_changes(*(Logic(each, compiled.clauses, compiled.given) for each in (program, other)))
    assert found.unchanged == sorted({clause.id for clause in compiled.clauses})


def test_the_handbook_before_query_704_differs_in_cycles_only():
    found = compare(["handbook-before-704", "handbook"]).pairs[0].logic
    assert "740-cycle" in found.added
    assert all("cycle" in id for id in [*found.added, *found.removed, *(item.id for item in found.changed)])


@pytest.mark.parametrize(
    ("old", "new", "changed"),
    [
        ('"ABA001"', '"BOA001"', Changed("c", False, [], True)),
        ("unsafe fix", "fix", Changed("c", False, [], True)),
        ("R.100", "R.110", Changed("c", False, [], True)),
        ("unsafe fix", "% unsafe fix", Changed("c", False, [], True)),
        ("not R.040", "not R.003", Changed("c", True, [], False)),
    ],
)
def test_a_fix_is_part_of_its_check(old, new, changed):
    rules = CHECK + 'not R.040.\nunsafe fix "c" at R: add_control("003", "ABA001") :- R.100.'
    found = changes(rules, rules.replace(old, new))
    assert (found.changed, found.unchanged, found.regraded) == ([changed], [], [])
