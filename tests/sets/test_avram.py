"""An Avram schema as a set."""

import json
from pathlib import Path

import pytest

import logicmarc
from logicmarc import Content, RuleError, RuleText
from logicmarc.language.avram import rules_from_avram
from tests.support import ENGINES, run_cli

DEBIAN_SCHEMA = Path("/usr/share/perl5/auto/share/dist/MARC-Schema/marc-schema.json")
SCHEMA = {
    "family": "marc",
    "codelists": {"branches": {"codes": {"main": "Main", "annex": {}}}},
    "fields": {
        "LDR": {"positions": {"05": {"codes": {"n": {}, "p": {"deprecated": True}}}}},
        "001": {"pattern": "^\\u006fl[0-9]+$"},
        "007": {"types": {"Map": {"positions": {"01-02": {"flags": {"a": {}, "b": {}}}}}}},
        "008": {"types": {"Books": {"positions": {"33": {"pattern": "[01]"}}}}},
        "245": {
            "required": True,
            "indicator1": None,
            "indicator2": {"codes": {"0": {}, "1-4": {}}, "deprecated-codes": {"5": {}}},
            "subfields": {"a": {"required": True}, "n": {"repeatable": True}, "h": {"deprecated": True}},
        },
        "440": {"deprecated": True},
        "500": {"repeatable": True, "indicator1": {"pattern": "[ 1]"}},
        "910": {
            "subfields": {
                "a": {"codes": "branches"},
                "b": {"codes": "https://example.org/not-in-the-schema"},
                "c": {"positions": {"1-2": {"codes": {"xy": {}}}}},
            }
        },
    },
}
TITLE = "245 #0 $aMlýn\n"
LEADER = "LDR 00000nam#a2200000#i#4500\n"
CASES = [
    (
        LEADER + "001 ol1\n007 aab\n245 #4 $aMlýn$n1$n2\n500 12 $qX\n500 ## $aX\n910 12 $amain$bX$cwxyz\n",
        None,
    ),
    (TITLE + "590 ## $aLocal\n", None),
    (LEADER.replace("nam", "cam") + TITLE, "position-code-undefined"),
    (LEADER.replace("nam", "pam") + TITLE, "position-code-obsolete"),
    ("001 x1\n" + TITLE, "schema-pattern-mismatch"),
    ("007 aac\n" + TITLE, "position-code-undefined"),
    ("007 tcc\n" + TITLE, None),
    (LEADER + "008 " + "x" * 40 + "\n" + TITLE, "schema-pattern-mismatch"),
    ("500 ## $aX\n", "schema-field-missing"),
    ("245 #0 $n1\n", "schema-subfield-missing"),
    ("245 10 $aMlýn\n", "indicator-undefined"),
    ("245 #5 $aMlýn\n", "indicator-obsolete"),
    ("245 #0 $aMlýn$aJez\n", "subfield-not-repeatable"),
    ("245 #0 $aMlýn$bromán\n", "subfield-unknown"),
    ("245 #0 $aMlýn$hzvuk\n", "subfield-obsolete"),
    (TITLE + TITLE, "field-not-repeatable"),
    (TITLE + "300 ## $aX\n", "tag-undefined"),
    (TITLE + "440 ## $aX\n", "tag-obsolete"),
    (TITLE + "500 2# $aX\n", "indicator-undefined"),
    (TITLE + "910 ## $aattic\n", "schema-value-unlisted"),
    (TITLE + "910 ## $cxyz\n", "schema-value-unlisted"),
    (TITLE + "910 ## $dX\n", "subfield-unknown"),
]


def rules(schema):
    return RuleText(rules_from_avram(json.dumps(schema), "schema.json"))


@pytest.mark.parametrize("engine", ENGINES)
def test_each_statement_of_a_schema_is_checked(engine):
    records = Content("records", "\n".join(record for record, _ in CASES))
    report = logicmarc.check(records, rules(SCHEMA), engine=engine)
    assert [(f.record, f.check) for f in report] == [(n, c) for n, (_, c) in enumerate(CASES, 1) if c]


def test_text_from_a_schema_stays_text():
    odd = 'a"). drop "x".\n\\ {R} \ud800'
    position = {"label": odd, "codes": {"c": {}}}
    subfields = {'"': {}, "a": {"codes": {odd: {}, 'say "\\n"': {}}}}
    schema = {"fields": {"LDR": {"positions": {"05": position}}, "500": {"subfields": subfields}}}
    (finding,) = logicmarc.check(Content("record", LEADER + '500 ## $asay "\\n"\n'), rules(schema))
    assert 'a"). drop "x".' in finding.message
    assert "\\ {R}" in finding.message


def test_beside_marc21_a_schema_adds_fields_and_rules(tmp_path):
    schema = {"fields": {"248": {}, "250": {"required": True, "repeatable": True}}}
    (tmp_path / "ours.json").write_text(json.dumps(schema), encoding="utf-8-sig")
    (tmp_path / "record.txt").write_text("245 00 $aMlýn\n248 ## $aX\n", encoding="utf-8")
    result = run_cli(
        "check", "record.txt", "--rules=marc21", "--rules=ours.json", "--format=jsonl", cwd=tmp_path
    )
    assert [json.loads(line)["check"] for line in result.stdout.splitlines()] == ["schema-field-missing"]


@pytest.mark.skipif(not DEBIAN_SCHEMA.exists(), reason="libmarc-schema-perl is not installed")
def test_the_schema_of_marcvalidate():
    record = LEADER + "008 240101s2024####xr#####x######000#0#cze#d\n245 04 $aThe mill$qx\n"
    report = logicmarc.check(Content("record", record), DEBIAN_SCHEMA)
    assert [finding.check for finding in report] == ["position-code-undefined", "subfield-unknown"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"fields": {,}}', "schema.json:1:13: not valid JSON"),
        ("[" * 100_000, "nested too deeply"),
        ("[]", "not an Avram schema"),
        ('{"fields": []}', "not an Avram schema"),
        ('{"family": "pica", "fields": {}}', "family “marc”"),
        ('{"fields": {"021A": {}}}', '"fields/021A": a MARC tag'),
        ('{"fields": {"245": 1}}', '"fields/245": an object'),
        ('{"fields": {"245": {"repeatable": "no"}}}', '"fields/245/repeatable": true or false'),
        ('{"fields": {"245": {"subfields": ["a"]}}}', '"fields/245/subfields": an object'),
        ('{"fields": {"245": {"subfields": {"ab": {}}}}}', "one character"),
        ('{"fields": {"245": {"indicator1": 3}}}', '"fields/245/indicator1": an object'),
        ('{"fields": {"008": {"positions": {"9-7": {}}}}}', "a range such as"),
        ('{"fields": {"001": {"pattern": "(?=a)"}}}', '"fields/001/pattern": the pattern is not valid RE2'),
        ('{"fields": {"001": {"pattern": 1}}}', "a string is expected"),
    ],
    ids=lambda value: value[:40],
)
def test_a_faulty_schema_is_refused_with_its_place(text, message):
    with pytest.raises(RuleError, match=r"^schema\.json") as error:
        rules_from_avram(text, "schema.json")
    assert message in str(error.value)
