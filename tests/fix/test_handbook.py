"""The handbook's fixes, case by case as handbook.txt shows them."""

import re
from collections import Counter
from functools import cache
from pathlib import Path

import pytest

from logicmarc import Content, Rules, check, fix, sets
from logicmarc.features.fix.proposals import proposed_fixes
from logicmarc.runtime.rules import compile_rules
from tests.fix.support import HANDBOOK
from tests.support import ENGINES

SAFE = {
    "246-label-not-first",
    "246-g-parentheses",
    "link-label-needs-ind2-8",
    "uniform-title-punctuation",
    "label-colon",
    "field-duplicate",
    "title-dangling-mark",
    "246-label-miscoded",
    "730-following-title-not-analytic",
    "740-following-title-not-analytic",
    "765-language-missing",
}
UNSAFE = {
    "740-cycle",
    "765-prefer-uniform-title",
    "765-repeats-uniform-title",
    "246-label-has-indicator",
    "initial-article",
    "730-nonfiling",
    "740-following-title-missing",
    "uniform-title-punctuation",
    "730-indicator-contradicts-label",
    "040-rda-missing",
}
CASES = [
    case.splitlines()
    for case in Path(__file__).with_name("handbook.txt").read_text("utf-8").split("\n\n")[1:]
]


def side(case, absent):
    return [re.sub("^[+-] ", "", line) for line in case[1:] if line[0] != absent]


def records(absent):
    return Content("cases", "\n\n".join("\n".join(side(case, absent)) for case in CASES))


def check_of(case):
    return re.match(r"# ([\w-]+)", case[0])[1]


@cache
def results(engine, unsafe=True):
    return {item.record: item for item in fix(records("+"), HANDBOOK, unsafe=unsafe, engine=engine)}


@cache
def findings(absent):
    return check(records(absent), HANDBOOK).findings


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(("ordinal", "case"), list(enumerate(CASES, 1)), ids=[case[0][2:] for case in CASES])
def test_case(ordinal, case, engine):
    assert check_of(case) in {finding.check for finding in findings("+") if finding.record == ordinal} or (
        "another fix" in case[0]
    )
    result = results(engine).get(ordinal)
    if "holds back" in case[0]:
        assert result is None
    else:
        assert list(map(str, result.fields)) == side(case, "-")


def test_which_fixes_are_safe():
    fixes = compile_rules(HANDBOOK).plan.program.fixes
    assert {clause.id for clause in fixes if clause.safe} == SAFE
    assert {clause.id for clause in fixes if not clause.safe} == UNSAFE
    assert {id for item in results("duckdb", unsafe=False).values() for id in item.checks} == SAFE


@pytest.mark.parametrize("id", sorted(SAFE | UNSAFE))
def test_each_fix_on_its_own_brings_no_new_error_or_warning(id):
    report = fix(records("+"), Rules(select=[id]), unsafe=True)
    assert set(report.summary.fixes) == {id}
    after = Content("after", "\n\n".join("\n".join(map(str, item.fields)) for item in report))
    ordinals = [item.record for item in report]
    new = Counter((ordinals[f.record - 1], f.check) for f in check(after, HANDBOOK) if f.severity != "note")
    new -= Counter((finding.record, finding.check) for finding in findings("+"))
    # A label that has been completed may show its field to be a copy, which is the next fix's job.
    assert {name for _, name in new} <= ({"field-duplicate"} if id == "label-colon" else set())


def test_fixed_cases_need_no_more_fixes():
    assert fix(records("-"), HANDBOOK, unsafe=True).changed == []


def test_every_proposal_belongs_to_a_finding():
    places = {(f.record, f.check, f.tag, f.occurrence) for f in findings("+")}
    proposals = proposed_fixes(records("+"), HANDBOOK)
    assert {(p.record, p.check, p.tag, p.occurrence) for p in proposals} <= places
    assert {(p.check, p.safe) for p in proposals} == {(id, True) for id in SAFE} | {
        (id, False) for id in UNSAFE
    }
    assert [list(map(str, fields)) for fields in (proposals[0].removed, proposals[0].added)] == [
        side(CASES[0], "+"),
        side(CASES[0], "-"),
    ]


def test_checking_pays_nothing_for_fixes(tmp_path):
    def work(rules):
        compiled = compile_rules(rules)
        goals = [clause.predicate for clause in compiled.clauses]
        return compiled.plan.tags(goals), sum(len(stratum.rules) for stratum in compiled.plan.needed(goals))

    text = sets.bundled()["handbook"].read_text("utf-8")
    bare = tmp_path / "bare.dl"
    bare.write_text(re.sub(r"(?m)^(unsafe )?fix .*(\n .*)*", "", text), "utf-8")
    assert {clause.id for clause in compile_rules(bare).plan.program.fixes} == {"040-rda-missing"}  # imported
    assert work(bare) == work(HANDBOOK)
