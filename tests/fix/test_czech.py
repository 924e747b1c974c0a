"""The fixes that czech.txt shows, and those for spaces that line notation cannot hold."""

import re
from functools import cache
from pathlib import Path

import pytest

from logicmarc import Content, Rules, check, fix, sets

TABLE = sets.examples_folder() / "nkp-core" / "konspekt-groups.csv"
RULES = Rules("nkp-core", "marc21", facts={"konspekt_group": str(TABLE)})
CASES = [
    case.splitlines() for case in Path(__file__).with_name("czech.txt").read_text("utf-8").split("\n\n")[1:]
]


def side(case, absent):
    return [re.sub("^[+-] ", "", line) for line in case[1:] if line[0] != absent]


def records():
    return Content("cases", "\n\n".join("\n".join([case[0], *side(case, "+")]) for case in CASES))


@cache
def found():
    return {(finding.record, finding.check) for finding in check(records(), RULES)}


@cache
def changed(unsafe):
    return {
        item.record: [str(field) for field in item.fields] for item in fix(records(), RULES, unsafe=unsafe)
    }


@pytest.mark.parametrize(("ordinal", "case"), list(enumerate(CASES, 1)), ids=[case[0][2:] for case in CASES])
def test_case(ordinal, case):
    name, kind = re.match(r"# (\S+) (safe|unsafe|holds back)", case[0]).groups()
    assert (ordinal, name) in found()
    assert changed(False).get(ordinal) == (side(case, "-") if kind == "safe" else None)
    assert changed(True).get(ordinal) == (None if kind == "holds back" else side(case, "-"))


def test_spaces_at_the_ends_go_and_those_that_are_meant_stay():
    before = r"""=LDR  00000nam\a2200000\i\4500
=010  \\$a  2024000001
=080  \\$a664.7 $2MRF
=245  00$a Mlýn u tůně / $cMarie Olšová{space}
=700  12$aOlšová, Marie,$d1950- $tTůně
""".replace("{space}", " ")
    (item,) = fix(Content("record", before), RULES)
    assert [str(field) for field in item.fields[1:]] == [
        "010 ## $a  2024000001",
        "080 ## $a664.7$2MRF",
        "245 00 $aMlýn u tůně /$cMarie Olšová",
        "700 12 $aOlšová, Marie,$d1950- $tTůně",
    ]
