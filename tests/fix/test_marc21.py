"""The fixes of marc21, case by case as marc21.txt shows them."""

from functools import cache
from pathlib import Path

import pytest

from logicmarc import Content, check, fix
from tests.fix.test_handbook import check_of, side

CASES = [
    case.splitlines() for case in Path(__file__).with_name("marc21.txt").read_text("utf-8").split("\n\n")[1:]
]


def records(absent):
    return Content("cases", "\n\n".join("\n".join([case[0], *side(case, absent)]) for case in CASES))


@cache
def results(unsafe):
    return {item.record: item for item in fix(records("+"), "marc21", unsafe=unsafe)}


@cache
def findings(absent):
    return {(finding.record, finding.check) for finding in check(records(absent), "marc21")}


@pytest.mark.parametrize(("ordinal", "case"), list(enumerate(CASES, 1)), ids=[case[0][2:] for case in CASES])
def test_case(ordinal, case):
    assert (ordinal, check_of(case)) in findings("+")
    if "holds back" in case[0]:
        assert ordinal not in results(unsafe=True)
        return
    after = [str(field) for field in results(unsafe=True)[ordinal].fields]
    assert [line.replace(" ", "#") for line in after] == [line.replace(" ", "#") for line in side(case, "-")]
    assert (ordinal in results(unsafe=False)) == ("(unsafe)" not in case[0])
    assert [id for record, id in findings("-") if record == ordinal] == []
