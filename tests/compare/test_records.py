import pymarc
import pytest

import logicmarc
from logicmarc import Content, LogicMarcError, RuleText, compare
from logicmarc.features.compare.shrinking import shrink_singly, shrink_together
from logicmarc.runtime.rules import compile_rules
from tests.support import ROOT

RECORDS = Content(
    "r.txt",
    """LDR 00000nam#a2200000#i#4500
001 same
040 ## $aX$aY
245 10 $aOne
500 ## $aA
501 ## $aB

LDR 00000nas#a2200000#i#4500
001 same
040 ## $aX
245 00 $aTwo
500 ## $aA
500 ## $aA2

245 10 $aThree
502 ## $aC

245 10 $aFour
""",
)
A = RuleText(
    'hit(F) :- F = _.500. error "a500" at F :- hit(F). note "a501" at R :- R.501$a. note "idle" at R :- R.9XX$z.',
    "a",
)
B = RuleText('hit(F) :- F = _.501. error "b501" at F :- hit(F). note "b" at R :- (R.501 ; R.502).', "b")


def witness_of(a, b, text):
    (item, *_) = compare([RuleText(a, "a"), RuleText(b, "b")], Content("r", text)).pairs[0].disagreements
    return item.witness


def test_sets_keep_their_names_apart_and_records_need_no_unique_001():
    result = compare([A, B], RECORDS)
    assert [(s.findings, s.flagged, s.never_fired) for s in result.sets] == [(4, 2, ["idle"]), (3, 2, [])]
    assert result.sets[0].reads == {"500": [], "501": ["a"], "9XX": ["z"]}
    (pair,) = result.pairs
    assert (pair.both, pair.only_a, pair.only_b, pair.neither, pair.kappa) == (1, 1, 1, 1, 0)
    assert {(item.a, item.b): item.relation for item in pair.checks} == {
        ("a501", "b501"): "same",
        ("a501", "b"): "a_in_b",
        ("a500", "b501"): "b_in_a",
        ("a500", "b"): "overlapping",
    }
    assert [(d.side, d.check, d.records, d.unflagged, d.witness.record) for d in pair.disagreements] == [
        ("a", "a500", 2, 1, 2),
        ("b", "b", 2, 1, 3),
    ]


def test_checks_that_are_apart():
    apart = compare([A, RuleText('note "x" at R :- R.502.')], RECORDS).pairs[0].apart
    assert (apart.pairs, apart.a, apart.b) == (2, ["a500", "a501"], ["x"])


@pytest.mark.parametrize("options", [{"batch_size": 1}, {"workers": 1}, {"engine": "pydatalog"}])
def test_how_it_is_run_changes_nothing(options):
    assert compare([A, B], RECORDS, by=["040$a"], **options) == compare([A, B], RECORDS, by=["040$a"])


def test_a_check_that_both_sides_have_does_not_stand_in_for_one_that_is_lost():
    shared = 'note "shared" at R :- R.502.'
    old, new = RuleText(shared + ' note "lost" at R :- R.245$a = "Three".'), RuleText(shared)
    assert [(d.check, d.records) for d in compare([old, new], RECORDS).pairs[0].disagreements] == [
        ("lost", 1)
    ]
    renamed = RuleText(shared + ' note "found" at R :- R.502$a = "C".')
    assert compare([old, renamed], RECORDS).pairs[0].disagreements == []


def test_a_set_may_be_given_twice_among_three():
    result = compare([A, A, B], RECORDS)
    assert [(pair.a, pair.b) for pair in result.pairs] == [("a", "a (2)"), ("a", "b"), ("a (2)", "b")]
    assert (result.pairs[0].jaccard, result.pairs[0].kappa, result.pairs[0].disagreements) == (1, 1, [])


def test_groups():
    expected = {
        "040$a": [("X", 2, 2), (None, 2, 0), ("Y", 1, 1)],
        "LDR/07": [(None, 2, 0), ("m", 1, 1), ("s", 1, 1)],
        "R.245.ind1": [("1", 3, 1), ("0", 1, 1)],
        "008/35-37": [(None, 4, 2)],
        "001": [("same", 2, 2), (None, 2, 0)],
        "50x": [("500", 2, 2), ("501", 1, 1), ("502", 1, 0), (None, 1, 0)],
    }
    result = compare([A, B], RECORDS, by=expected, batch_size=3)
    assert {
        by.path: [(g.value, g.records, g.sets["a"].flagged) for g in by.groups] for by in result.by
    } == expected


@pytest.mark.parametrize("path", ["", "040$a, R.100", "40$a", "008$a", "245/07", "008/37-35"])
def test_a_faulty_path_is_refused(path):
    with pytest.raises(LogicMarcError, match=r"group"):
        compare([A, B], RECORDS, by=[path])


def test_parameters_and_tables_go_to_the_sets_that_use_them():
    own = RuleText('param p = "x". note "p" at R :- p(R.245$a). note "t" at R :- t(R.245$a).')
    result = compare([own, B], RECORDS, params={"p": "Four"}, facts={"t": iter(["One"])})
    assert [(s.flagged, s.params, len(s.facts)) for s in result.sets] == [(2, {"p": "Four"}, 1), (2, {}, 0)]
    with pytest.raises(LogicMarcError, match="no set uses the parameter `p`"):
        compare([A, B], params={"p": "x"})
    with pytest.raises(LogicMarcError, match="no set uses the table `t`"):
        compare([A, B], facts={"t": ["x"]})


def test_pymarc_records_from_an_iterator():
    def records(text):
        yield pymarc.Record(fields=[pymarc.Field("500", [" ", " "], [pymarc.Subfield("a", text)])])

    one, other = (compare([A, B], records(text)) for text in "xy")
    assert one.pairs[0].only_a == 1
    assert one.inputs != other.inputs


def test_a_witness_keeps_what_either_set_needs():
    rule = 'error "c" at F :- F = R.765, F$t, R.041'
    text = "001 1\n041 1# $acze\n100 1# $aN\n130 0# $aU\n245 10 $aT\n765 0# $aNo\n765 0# $t5 {dollar}\n"
    witness = witness_of(rule + ".", rule + ', not R.130. error "t" at R :- record(R), not R.245.', text)
    assert witness.fields == ["001 1", "041 1# $acze", "130 0# $aU", "245 10 $aT", "765 0# $t5 {dollar}"]
    assert (witness.tag, witness.occurrence, witness.marked, witness.confirmed_by) == (
        "765",
        2,
        4,
        ["a", "b"],
    )


def test_a_witness_of_a_count_among_very_many_fields():
    text = "".join(f"650 #7 $a{n}\n" for n in range(300))
    assert len(witness_of('note "c" at R :- record(R), count { F : F = R.650 } > 2.', "", text).fields) == 3


def test_a_witness_keeps_the_fields_that_a_position_counts():
    witness = witness_of(
        'note "c" at F :- F = _.245, position(F, 2).', "", "100 1# $aN\n245 10 $aT\n500 ## $aX\n"
    )
    assert witness.fields == ["100 1# $aN", "245 10 $aT"]


@pytest.mark.parametrize("message", ['"{Other}"', ""])
def test_a_witness_across_records_brings_the_other_record(message):
    rule = f'error "c" at F {message} :- F = R.020, F$a = Other.020$a, Other < R, R.245, Other.245.'
    text = "\n".join(f"020 ## $a{n}\n245 10 $aT\n500 ## $aX\n" for n in (1, 2, 3, 2))
    witness = witness_of(rule, "", text)
    assert (witness.record, witness.fields) == (4, ["020 ## $a2", "245 10 $aT"])
    assert [(other.record, other.fields) for other in witness.others] == [(2, witness.fields)]
    assert witness.confirmed_by == ["a", "b"]


def test_a_witness_keeps_what_silences_the_other_sets_check_across_records():
    theirs = 'error "link" at R :- N = R.773$w, not N = _.035$a.'
    witness = witness_of('note "c" at R :- R.773.', theirs, "035 ## $a1\n500 ## $aX\n773 0# $w1\n")
    assert (witness.fields, witness.confirmed_by) == (["035 ## $a1", "773 0# $w1"], ["a", "b"])


def test_a_witness_that_does_not_show_the_disagreement_by_itself_says_so():
    theirs = 'error "link" at R :- N = R.773$w, not N = _.035$a.'
    assert witness_of('note "c" at R :- R.773.', theirs, "773 0# $w1\n\n035 ## $a1\n").confirmed_by == ["a"]


def test_shrinking_leaves_nothing_that_can_go():
    def holds(items):
        return 5 in items and len([n for n in items if n % 7 == 0]) >= 2 and (150 in items or 3 in items)

    items = list(range(200))
    together = shrink_together({"k": items}, lambda trials: [holds(trial) for _, trial in trials])["k"]
    for found in (together, shrink_singly(items, holds)):
        assert holds(found)
        assert len(found) == 4


def assert_agrees_with_check(names, source):
    """The counts are those of `check`, and each witness disagrees when it is read from its text."""
    (pair,) = compare(names, source).pairs
    # A check that is selected by name lists the findings that it would report once for each file.
    listing = [logicmarc.Rules(name, select=[c.id for c in compile_rules(name).clauses]) for name in names]
    a, b = (
        {(f.file, f.record) for f in logicmarc.check(source, rules) if not f.check.startswith("input-")}
        for rules in listing
    )
    assert (pair.both, pair.only_a, pair.only_b) == (len(a & b), len(a - b), len(b - a))
    assert pair.disagreements
    excerpts = [Content(str(n), "\n".join(d.witness.fields)) for n, d in enumerate(pair.disagreements)]
    reports = dict(zip("ab", (logicmarc.check(excerpts, rules) for rules in listing), strict=True))
    for n, item in enumerate(pair.disagreements):
        if item.check == "stray-space":  # line notation does not keep the space that ends a subfield
            assert " $" in item.witness.fields[item.witness.marked][7:] + "$"
            continue
        ours, theirs = (
            {f.check for f in reports[side] if f.file == str(n) and not f.check.startswith("input-")}
            for side in ("ab" if item.side == "a" else "ba")
        )
        assert item.check in ours - theirs
        assert not (item.unflagged and theirs)
        assert len(item.witness.confirmed_by) == 2


def test_the_handbooks_examples():
    assert_agrees_with_check(["handbook-before-704", "handbook"], ROOT / "fixtures/handbook/cycles.txt")


def test_real_records(real_records):
    assert_agrees_with_check(["handbook", "marc21"], real_records / "czech/SeznamDNNT")
