import pymarc
import pytest
from pyDatalog import pyDatalog

import logicmarc
from logicmarc import Content, RuleError, RuleText
from tests.support import ENGINES, ROOT

FIXTURES = ROOT / "fixtures"


def translation(number):
    record = pymarc.Record(leader="00000nam a2200000 i 4500")
    record.add_field(
        pymarc.Field("001", data=number),
        pymarc.Field("245", ["1", "0"], [pymarc.Subfield("a", "Žena /")]),
        pymarc.Field("765", ["0", " "], [pymarc.Subfield("t", "Woman"), pymarc.Subfield("9", "Česky")]),
    )
    return record


def test_pymarc_records_alone_listed_or_streamed():
    (finding,) = logicmarc.check(translation("a"))
    assert (finding.id, finding.check, finding.title) == ("a", "765-prefer-uniform-title", "Žena")
    assert (str(finding.field), finding.marks) == ("765 0# $tWoman$9Česky", (1,))
    streamed = logicmarc.iter_findings(translation(number) for number in "abc")
    assert [(finding.record, finding.id) for finding in streamed] == [(1, "a"), (2, "b"), (3, "c")]


def test_results_convert_to_arrow():
    report = logicmarc.check([translation("a")])
    assert report.to_arrow().to_pylist() == [finding.to_dict() for finding in report]
    assert logicmarc.check([]).to_arrow().schema == report.to_arrow().schema
    answers = logicmarc.query("F = R.765, N = length(F$t)", translation("a"))
    assert answers.to_arrow().to_pylist() == list(answers) == [{"F": "765[1]", "R": "a", "N": 5}]


def test_the_summary_counts_scope_and_damage():
    records = (
        "LDR 00000nas a2200000 i 4500\n245 00 $aA\n\nLDR 00000nz  a2200000n  4500\n100 1# $aB\n\n245 00 $aC\n"
    )
    damaged = Content("cut.mrc", translation("a").as_marc() + translation("b").as_marc()[:30])
    summary = logicmarc.check([Content("records", records), damaged]).summary
    assert (summary.records, summary.damaged, summary.unreadable) == (4, 1, 1)
    counted = {id: count for id, count in summary.tallies.items() if count}
    assert counted == {"out-of-scope": 1, "out-of-scope-serial": 1, "not-bibliographic": 1}


@pytest.mark.parametrize("sets", [["handbook"], ["consistency", "nkp-core"]])
def test_batch_size_and_workers_change_no_finding(sets):
    folder = FIXTURES / sets[0]
    whole = logicmarc.check(folder, sets)
    cut = logicmarc.check(folder, sets, batch_size=whole.summary.records // 5, workers=3)
    assert len(whole) > 20
    assert (cut.findings, cut.summary) == (whole.findings, whole.summary)


def test_the_pydatalog_logic_has_facts_and_rules_and_goes_on():
    rules = RuleText("""
        original(R, T) :- T = R.765$t, not R.240.
        edge(1, 2). edge(2, 1). path(X, Y) :- edge(X, Y). path(X, Y) :- edge(X, Z), path(Z, Y).
        note "n" at R :- original(R, _), N = count { F : F = R.765 }, N = 1.
    """)
    pyDatalog.Logic(logicmarc.pydatalog_logic([translation("a")], rules))
    assert pyDatalog.ask("original(R, T) & record_label(R, Id)").answers == [(0, "Woman", "a")]
    assert len(pyDatalog.ask("path(X, Y)").answers) == 4
    pyDatalog.load("flagged(Id) <= violation(Id, S, R, F) & field(R, G, '245')")
    assert pyDatalog.ask("flagged(Id)").answers == [("n",)]


def test_the_pydatalog_logic_agrees_on_the_handbook():
    records = [translation("a"), Content("more", "245 10 $aA ;$bB\n246 14 $aThe B$iX\n740 4# $aB\n")]
    pyDatalog.Logic(logicmarc.pydatalog_logic(records))
    derived = sorted(row[0] for row in pyDatalog.ask("violation(I, S, R, F)").answers)
    assert derived == sorted(finding.check for finding in logicmarc.check(records))
    assert len(derived) > 4


def test_the_callers_own_pydatalog_logic_is_left_alone():
    pyDatalog.Logic()
    pyDatalog.assert_fact("mine", 1)
    assert len(logicmarc.check(translation("a"), engine="pydatalog")) == 1
    assert pyDatalog.ask("mine(X)").answers == [(1,)]


@pytest.mark.parametrize("engine", ENGINES)
def test_a_timeout_stops_the_evaluation(engine):
    rules = RuleText("n(range(1, 3000)).")
    with pytest.raises(RuleError, match=r"limit of 0\.3 s"):
        logicmarc.query('n(A), n(B), n(C), concat(A, B, C) = "x"', (), rules, engine=engine, timeout=0.3)


def test_every_public_name_loads():
    assert all(getattr(logicmarc, name).__name__ == name for name in logicmarc.__all__)
