"""`why` without a check."""

import json

import pytest

import logicmarc
from logicmarc import Content, Rules, RuleText
from tests.support import ENGINES, ROOT, invoke

RECORDS = Content(
    "books", "001 a\n245 10 $aJez\n765 0# $tWehr\n\n001 b\n245 10 $aJez\n\n001 c\n245 10 $aMlýn\n"
)
RULES = RuleText("""
warning "original" at F "Original {T}." :- F = _.765, T = F$t.
error "twin" at F "Same title as {Other}." :- F = R.245, Other.245$a = F$a, Other != R.
note "silent" at F :- F = _.999.
""")


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("record", ["a", "b", "c"])
def test_every_finding_is_explained_as_it_is_alone(record, engine):
    explanations = logicmarc.why(RECORDS, record=record, rules=RULES, engine=engine)
    checks = [finding.check for finding in logicmarc.check(RECORDS, RULES) if finding.id == record]
    alone = [logicmarc.why(RECORDS, check, record=record, rules=RULES).to_dict() for check in checks]
    assert explanations.to_dict() == {"format_version": 1, "checks": alone}
    assert explanations.text().count(f"({record}): ") == 1
    assert ("No check fires on this record." in explanations.text()) == (not checks)


def test_an_ignored_check_is_left_out():
    explanations = logicmarc.why(RECORDS, record="a", rules=Rules(RULES, ignore="twin"))
    assert [explanation.check for explanation in explanations] == ["original"]


def test_a_record_that_was_passed_over_does_not_pass_for_sound():
    text = logicmarc.why(Content("s", "LDR 00000nas a2200000 i 4500\n001 s1\n245 00 $aZpravodaj\n")).text()
    assert "some passed it over" in text
    assert "out-of-scope-serial" in text


def test_damage_is_among_the_findings():
    damaged = Content(
        "d", '<record><controlfield tag="001">a</controlfield><datafield tag="765"><subfield code="t">W'
    )
    found = {finding.check for finding in logicmarc.check(damaged, RULES) if finding.record}
    assert any(check.startswith("input-") for check in found)
    assert {explanation.check for explanation in logicmarc.why(damaged, rules=RULES)} == found


def test_the_command():
    done = invoke("why", ROOT / "fixtures/example.txt", "--record", "ex1", "--format", "json")
    assert [each["check"] for each in json.loads(done.stdout)["checks"]] == ["246-g-parentheses"]
