"""Checks that replace others, required tables, long texts and doc comments."""

import pytest

import logicmarc
from logicmarc import Content, RuleError, Rules, RuleText
from logicmarc.analysis.passes import make_plan

RECORD = Content("record", "100 1# $aVrba\n245 10 $aJez\n")
GENERAL = 'note "general" at F :- field(R, F, Tag), F$a.\n'


def found(rules, **options):
    return sorted(f"{f.check} {f.tag}" for f in logicmarc.check(RECORD, Rules(RuleText(rules), **options)))


@pytest.mark.parametrize(
    ("rules", "general"),
    [
        ('@replaces("general", "absent") error "x" at F :- F = _.245.', ["100"]),
        ('@replaces("general") error "x" at F :- F = _.246. error "x" at F :- F = _.100.', ["245"]),
        ('@replaces("general", anywhere) error "x" at F :- F = _.245.', []),
        ('@replaces("general") error "x" at R :- R.245.', []),
        ('@replaces("general", Tag in ["100", "110"]) error "x" at R :- R.245.', ["245"]),
        ('@replaces("general", Other = "100") error "x" at R :- R.245.', ["100", "245"]),
        ('@replaces("general") error "x" at F :- F = _.245. drop "x".', ["100", "245"]),
        (
            '@replaces("general") error "x" at F :- F = _.245. @replaces("x") error "y" at R :- R.245.',
            ["100"],
        ),
        (
            '@replaces("general") error "x" at F :- F = _.246. @replaces("x") error "y" at R :- R.245.',
            ["100", "245"],
        ),
        ('@replaces("general") error "x" at F :- F = _.245, not _.246.', ["100"]),
    ],
)
def test_a_general_check_gives_way(rules, general):
    assert [item[-3:] for item in found(GENERAL + rules) if item.startswith("general")] == general


def test_checks_cannot_replace_one_another():
    with pytest.raises(RuleError, match="in a ring"):
        found('@replaces("b") error "a" at R :- R.245. @replaces("a") error "b" at R :- R.245.')


def test_a_check_is_silent_without_its_required_table():
    rules = 'required table known(Name). odd(F) :- F = _.245, not known(F$a). error "x" at F :- odd(F).'
    assert found(rules) == found(rules, facts={"known": ["Jez"]}) == []
    assert found(rules, facts={"known": ["Mlýn"]}) == found(rules.removeprefix("required")) == ["x 245"]


@pytest.mark.parametrize(
    ("body", "tables"),
    [
        ("not needed(T)", ("needed",)),
        ("plain(T)", ("plain",)),
        ("(plain(T) ; closure(T))", ("plain",)),
        ("not plain(T)", None),
        ('(plain(T) ; T = "a")', None),
        ("filled(T)", None),
        ("supplied(T)", None),
    ],
)
def test_the_plan_names_the_tables_that_a_check_lacks(body, tables):
    rules = f"""required table needed(A). table plain(A). table filled(A). filled("a"). table supplied(A).
        closure(T) :- plain(T). closure(T) :- closure(T), filled(T). error "x" at R :- T = R.245$a, {body}."""
    assert make_plan([RuleText(rules)], None, {}).lacking({"supplied": [("a",)]}).get("#check0") == tables


def test_texts_wrap_and_flags_hold_for_the_whole_check():
    rules = (
        '@cs("a "\n"{T}") note "x" at R "b "\n"{T}" :- T = R.245$a. @once_per_file note "x" at R :- R.100.'
    )
    first, _ = make_plan([RuleText(rules)], None, {}).program.checks
    assert (first.message.say("en"), first.message.say("cs"), first.once_per_file) == ("b {0}", "a {0}", True)


def test_doc_comments_reach_the_program():
    rules = (
        "export p, t.\n%% Has a\n%% title.\n%% Given: 245 00 $aJez\n%% Example: p(R)\np(R) :- R.245.\n"
        "%% Names.\nrequired table t(Name).\n%% Twice.\ndefine d(X) = X * 2.\n%% Size.\nparam n = 1.\nq(1).\n"
    )
    docs = make_plan([RuleText(rules)], None, {}).program.docs
    assert [(d.kind, d.head, d.text, d.example, d.exported) for d in docs] == [
        ("predicate", "p(R)", "Has a title.", "p(R)", True),
        ("table", "t(Name)", "Names.", None, True),
        ("definition", "d(X)", "Twice.", None, False),
        ("parameter", "n", "Size.", None, False),
    ]


def test_a_check_gives_way_only_to_one_that_is_reported():
    rules = GENERAL + '@replaces("general") error "x" at F :- F = _.245.'
    assert found(rules) == ["general 100", "x 245"]
    assert found(rules, select="general") == found(rules, ignore="x") == ["general 100", "general 245"]
