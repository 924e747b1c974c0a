"""The cookbook's policies are short, and each reports the record that breaks it and not the one that keeps it."""

import re
from functools import cache

import logicmarc
from logicmarc import Content, RuleText
from tests.support import ROOT

FOLDER = ROOT / "fixtures" / "cookbook"
POLICIES = {
    int(number): rules
    for number, rules in re.findall(
        r"(?ms)^### (\d+)\. .*?^```prolog\n(.*?)^```$", (ROOT / "docs" / "cookbook.md").read_text("utf-8")
    )
}
# Indicators, delimiter, code and terminator are five bytes.
LONG = f"001 keeps-27\n505 0# $a{'ř' * 4997}\n\n001 breaks-27\n505 0# $a{'ř' * 4997}x\n"


@cache
def rules():
    return logicmarc.Rules(
        RuleText("\n".join(POLICIES.values())),
        params={"today": "2026-01-31"},
        facts={"approved": FOLDER / "approved.csv", "number_form": FOLDER / "number-forms.csv"},
    )


def test_thirty_policies_have_five_lines_at_most():
    assert list(POLICIES) == list(range(1, 31))
    assert max(len(text.splitlines()) for text in POLICIES.values()) <= 5
    assert max(len(line) for text in POLICIES.values() for line in text.splitlines()) <= 120


def test_each_policy_tells_its_two_records_apart():
    records = (FOLDER / "policies.txt").read_text("utf-8") + "\n" + LONG
    found = {(f.check, f.id) for f in logicmarc.check(Content("policies", records), rules())}
    for number, text in POLICIES.items():
        check = re.search(r'(?m)^\w+ "([^"]+)" at', text)[1]
        assert f"001 keeps-{number}\n" in records
        assert ((check, f"breaks-{number}") in found, (check, f"keeps-{number}") in found) == (True, False), (
            check
        )
