"""What the analysis saves a run from doing."""

import pytest

from logicmarc import RuleText
from logicmarc.analysis.locality import Stage
from logicmarc.analysis.passes import make_plan
from logicmarc.language.builtins import RECORD, TEXT


def plan_of(rules):
    return make_plan([RuleText(rules)], None, {})


@pytest.mark.parametrize(
    ("rules", "tags"),
    [
        ("p(R) :- R.245$a, not R.100.", {"245", "100"}),
        ('t(["765", "787"]). p(T) :- t(Tag), field(_, F, Tag), T = F$t.', {"765", "787"}),
        ("q(F) :- (F = _.130 ; F = _.240). p(F) :- q(F), not F$l. unused(R) :- R.650.", {"130", "240"}),
        ("p(R) :- record(R).", set()),
        ('p(T) :- subfield(_, _, "7", T).', None),
        ("table q(F). q(F) :- F = _.130. p(F) :- q(F), not F$l.", {"130"}),
        ("table t(Tag). p(F) :- t(Tag), field(_, F, Tag).", None),
    ],
)
def test_tags_that_are_read(rules, tags):
    assert plan_of(rules).tags(["p"]) == tags


@pytest.mark.parametrize(
    ("condition", "codes"),
    [
        ('contains("an", Code)', {"", "a", "n", "an"}),
        ('Codes in ["a", "p"], contains(Codes, Code)', {"", "a", "p"}),
        ('not contains("an", Code)', None),
        ('contains(Code, "a")', None),
        ("contains(F$8, Code)", None),
    ],
)
def test_codes_that_are_read(condition, codes):
    plan = plan_of(f"p(T) :- F = _.245, subfield(F, _, Code, T), {condition}.")
    assert plan.tags_and_codes(["p"], frozenset()).codes.get("245") == codes


@pytest.mark.parametrize(
    ("rules", "stage"),
    [
        ("p(range(1, 3)).", Stage.STATIC),
        ("p(F, G) :- F = R.245, G = R.246, not (H = R.246, H < G).", Stage.LOCAL),
        ('p(R) :- R.245, not (G = R.765, violation("not-loaded", _, R, H), H < G).', Stage.LOCAL),
        ("p(T) :- T = _.245$a.", Stage.GLOBAL),
        ("p(R) :- R.020$a = S.020$a, R != S.", Stage.GLOBAL),
        ("p(R) :- record(R), not _.245.", Stage.GLOBAL),
    ],
)
def test_stage(rules, stage):
    assert plan_of(rules).stages["p"] is stage


def test_a_cross_record_rule_keeps_only_the_values_that_it_joins():
    plan = plan_of('p(R) :- N = isbn13(R.020$a), R.LDR/07 = "m", N = isbn13(S.020$a), S < R.')
    assert [set(plan.types[name]) for name in plan.kept(["p"])] == [{RECORD, TEXT}] * 2
    assert all(len(plan.types[name]) == 2 for name in plan.kept(["p"]))


@pytest.mark.parametrize("name", ["handbook", "marc21", "nkp-core"])
def test_bundled_sets_run_in_flat_memory(name):
    plan = make_plan([name], None, {})
    assert plan.kept(clause.predicate for clause in plan.program.checks) == []
