"""What an explanation says, line by line."""

import pytest

from logicmarc import Content, InputError, LogicMarcError, Rules, RuleText, why

RULES = """\
param most = 2.
table banned(Name).
uniform_title(R, T) :- T = R.130$a.
uniform_title(R, T) :- T = R.240$a.
warning "prefer-240" at F "Move {T}." :- F = R.765, T = F$t, not uniform_title(R, _).
next(A, B) :- A.785$w = text(B.001).
later(A, B) :- next(A, B).
later(A, C) :- later(A, B), next(B, C).
error "loop" at R :- later(R, R).
note "many" at R :- record(R), N = count { F : F = R.700 }, most(M), N > M.
error "banned" at F :- F = R.700, banned(F$a).
error "no-title" at R :- record(R), not R.245$a.
note "gives-way" at R :- record(R), not violation("no-title", _, R, _).
"""
RECORDS = """\
001 a
245 10 $aMlýn
700 1# $aX
700 1# $aY
700 1# $aZ
765 0# $tMühle
785 00 $wb

001 b
240 10 $aWehr
765 0# $tWehr
785 00 $wa

001 c
785 00 $wa
"""


def explained(check, record, records=RECORDS, rules=None, **options):
    rules = rules or RuleText(RULES, "my.dl")
    return why(Content("r.txt", records), check, record=record, rules=rules, **options)


def steps(*arguments, **options):
    """Without the heading, the quoted clause and the legend."""
    lines = explained(*arguments, **options).text().splitlines()
    return [line[2:] for line in lines if line.startswith("  ") and not line.startswith("  |")]


def test_a_proof_whole():
    assert explained("prefer-240", "a").text().splitlines() == [
        "r.txt, record 1 (a): Mlýn",
        "",
        "warning prefer-240 at 765[1]: Move Mühle.",
        "",
        "  my.dl:5",
        "  | " + RULES.splitlines()[4],
        "  ✓ F = R.765",
        "      765[1] 0# $tMühle",
        "  ✓ T = F$t",
        '      765[1] $t "Mühle"',
        "  ✓ not uniform_title(a, _)",
        "      no 130 or 240",
        "",
        "✓ holds, ✗ does not hold",
    ]


def test_in_czech():
    text = explained("prefer-240", "a", lang="cs").text()
    assert "varování prefer-240 v poli 765[1]" in text
    assert "záznam nemá pole 130 ani 240" in text


def test_where_it_did_not_fire_the_failed_condition_comes_last():
    assert not explained("prefer-240", "b").fired
    assert steps("prefer-240", "b")[-4:] == [
        "✗ not uniform_title(b, _)",
        "    my.dl:4: uniform_title(R, T) :-",
        "    ✓ T = R.240$a",
        '        240[1] $a "Wehr"',
    ]
    assert steps("prefer-240", "c") == ["my.dl:5", "✗ F = R.765", "    no 765"]


def test_a_record_out_of_scope():
    record = "001 x\n040 ## $aABA001\n765 0# $tMühle"
    lines = [line.strip() for line in steps("765-prefer-uniform-title", "x", record, "handbook")]
    assert {"✗ in_policy_scope(x)", "040[1] has no $e", 'the parameter scope is "rda"'} <= set(lines)
    rules = Rules("handbook", params={"scope": "all"})
    assert explained("765-prefer-uniform-title", "x", record, rules).fired


def test_recursion_through_other_records():
    lines = steps("loop", "a")
    assert lines[:5] == [
        "It rests on:",
        '  785[1] $w "b"',
        '  record b: 001[1] "b"',
        '  record b: 785[1] $w "a"',
        '  001[1] "a"',
    ]
    derived = [line.strip() for line in lines if "✓ later" in line or "✓ next" in line]
    assert derived == ["✓ later(a, a)", "✓ later(a, b)", "✓ next(a, b)", "✓ next(b, a)"]


def test_recursion_that_leads_nowhere():
    lines = {line.strip() for line in steps("loop", "c")}
    assert {"✗ later(c, c)", "✓ later(c, b)", "✗ next(b, c)", '✗ "a" = "c"'} <= lines


def test_a_long_chain_goes_on_in_parts_and_loses_no_link():
    ring = "\n\n".join(f"001 n{n}\n785 00 $wn{(n + 1) % 40}" for n in range(40))
    text = explained("loop", "n0", ring).text()
    assert "continued in part 1" in text
    assert all(f"✓ next(n{n}, n{(n + 1) % 40})" in text for n in range(40))


def test_an_aggregate_shows_its_value_and_items():
    lines = [line.strip() for line in steps("many", "a")]
    assert {"count gives 3 (items: 3)", "700[3] 1# $aZ", "the parameter most is 2", "✓ 3 > 2"} <= set(lines)
    assert steps("many", "b")[-4:] == ["✓ N = count { F : F = R.700 }", "    N = 0", "✓ most(2)", "✗ 0 > 2"]


def test_a_table():
    assert "    the table banned is empty" in steps("banned", "a")
    rules = Rules(RuleText(RULES), facts={"banned": [("Y",)]})
    assert steps("banned", "a", rules=rules)[-2:] == ['    700[2] $a "Y"', "    a row of the table banned"]


def test_a_check_that_gives_way_shows_the_other_checks_proof():
    assert steps("gives-way", "c")[-5:] == [
        '✗ not violation("no-title", _, c, _)',
        '    my.dl:12: error "no-title" at R :-',
        "    ✓ record(c)",
        "    ✓ not R.245$a",
        "        no 245",
    ]


def test_the_summary_says_each_thing_once():
    rules = RuleText('t(R, F) :- F = R.765, F$t. note "x" at F :- t(R, F), not R.130, not R.246, not F$9.')
    assert steps("x", "a", rules=rules)[:4] == [
        "It rests on:",
        "  765[1] 0# $tMühle",
        "  no 130 or 246",
        "  765[1] has no $9",
    ]


def test_a_long_condition_is_cut_in_the_text_only():
    condition = f'matches(R.245$a, "M|{"x" * 500}")'
    rules = RuleText(f'note "x" at R :- {condition}.')
    assert max(map(len, steps("x", "a", rules=rules))) < 250
    [finding] = explained("x", "a", rules=rules).to_dict()["records"][0]["findings"]
    assert finding["proof"][0]["steps"][0]["text"] == condition


def test_every_record_with_the_001_is_explained_up_to_a_limit():
    result = explained("no-title", "a", "001 a\n500 ## $aN\n\n" * 23).to_dict()
    assert ([item["record"] for item in result["records"]], result["records_left_out"]) == (
        [*range(1, 21)],
        3,
    )


def test_a_record_without_001_is_named_as_queries_show_it():
    records = "245 10 $aT\n\n500 ## $aN"
    assert explained("no-title", "r.txt#2", records).fired
    assert not explained("no-title", None, records, ordinal=1).fired


@pytest.mark.parametrize(
    ("check", "record", "error", "message"),
    [
        ("lop", "a", LogicMarcError, "Did you mean `loop`"),
        ("isbn-invalid", "a", LogicMarcError, "It comes with --rules marc21"),
        ("loop", "z", InputError, "none of the 3 records that were read has the 001 `z`"),
        ("no-title", None, LogicMarcError, "there are several records"),
    ],
)
def test_refusals(check, record, error, message):
    with pytest.raises(error, match=message):
        explained(check, record)
