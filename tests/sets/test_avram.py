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
    "codelists": {"branches": {"codes": {"main": "Main", "annex": {"deprecated": True}}}},
    "fields": {
        "LDR": {"positions": {"05": {"codes": {"n": {}, "p": {"deprecated": True}}}}},
        "001": {"pattern": "^\\u006fl[0-9]+$"},
        "006": {"types": {"BK": {"positions": {"01-04": {"codes": {" ": "", "a": "", "||||": ""}}}}}},
        "007": {
            "types": {
                "Map": {"positions": {"01-02": {"flags": {"a": {}, "b": {}}}}},
                "007c": {"positions": {"1-3": {"codes": {"001-999": "", "nnn": ""}}, "4": {"pattern": "a"}}},
                "007o": {"pattern": "^ou$"},
            }
        },
        "008": {"types": {"Books": {"positions": {"33": {"pattern": "[01]"}}}}},
        "650": {
            "indicator2": {"codes": {"0": {}, "7": {}}, "pattern": "[1-7]"},
            "subfields": {"a": {}, "x": {"repeatable": True}, "6": {}},
        },
        "880": {"subfields": {"6": {}, "a-z": {}}},
        "886": {"subfields": {"a": {}, "a-c": {"repeatable": True}, "0-2": {}}},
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
    (TITLE + "910 ## $aannex\n", "schema-value-obsolete"),
    ("006 aaa#|\n007 c024\n" + TITLE, None),
    ("006 aab##\n" + TITLE, "position-code-undefined"),
    ("007 c000\n" + TITLE, "position-code-undefined"),
    ("007 cnnnb\n" + TITLE, "schema-pattern-mismatch"),
    ("007 oz\n" + TITLE, "schema-pattern-mismatch"),
    (TITLE + "650 #0 $aX\n", "indicator-undefined"),
    (TITLE + "650 #7 $6880-01$aX\n880 #7 $6650-01$aX$xY$xZ\n886 ## $a245$aX$cY$1Z\n", None),
    (TITLE + "886 ## $dX\n", "subfield-unknown"),
    (TITLE + "886 ## $1X$1Y\n", "subfield-not-repeatable"),
]


def rules(schema):
    return RuleText(rules_from_avram(json.dumps(schema), "schema.json")[0])


@pytest.mark.parametrize("engine", ENGINES)
def test_each_statement_of_a_schema_is_checked(engine):
    records = Content("records", "\n# The next record\n".join(record for record, _ in CASES))
    report = logicmarc.check(records, rules(SCHEMA), engine=engine)
    assert [(f.record, f.check) for f in report] == [(n, c) for n, (_, c) in enumerate(CASES, 1) if c]


@pytest.mark.parametrize(
    ("fields", "named"),
    [
        (
            {"001": {"pattern": "(?=a)"}},
            'not valid RE2, which has no look-around or back-references, at "fields/001"',
        ),
        ({"008": {"types": {"Globe": {"positions": {}}}}}, "the type “Globe”"),
        ({"008": {"types": {"BK": {"codes": {"a": {}}}}}}, 'the key “codes”, at "fields/008/types/BK"'),
        ({"008": {"positions": {"07-10": {"codes": {"1-9": {}, "[year]": {}}}}}}, "do not fit the width"),
        ({"500": {"pattern": "a"}}, "the key “pattern”"),
        ({"500": {"requierd": True}}, "the key “requierd”"),
        ({"500": {"total": 0}}, "the key “total”"),
        ({"500": {"subfields": {"a": {"codes": "lost"}}}}, "the code list “lost”"),
        ({"500": {"subfields": {"a-z": {"required": True}}}}, "a required range"),
        ({"880": {"indicator1": {"codes": {"0": {}}}}}, "the indicators of 880"),
        ({f"50{n}": {"rules": ["x"]} for n in range(5)}, '"fields/502" and 2 more'),
    ],
)
def test_a_constraint_that_is_not_enforced_is_named(fields, named):
    (notice,) = rules_from_avram(json.dumps({"fields": fields}), "schema.json")[1]
    assert notice.say("en").startswith("schema.json: not enforced: ")
    assert named in notice.say("en")


def test_a_list_and_a_pattern_are_written_once_for_all_their_places():
    subfields = {"5": {"codes": "libraries", "pattern": "^Lib"}}
    fields = {str(tag): {"label": "x", "_own": 1, "subfields": subfields} for tag in range(500, 600)}
    schema = {"fields": fields, "codelists": {"libraries": {"codes": {f"Lib{n}": {} for n in range(99)}}}}
    text, notices = rules_from_avram(json.dumps(schema), "schema.json")
    assert (text.count('"Lib98"'), text.count("matches("), notices) == (1, 1, [])


def test_text_from_a_schema_stays_text():
    odd = 'a"). drop "x".\n\\ {R} \ud800'
    position = {"label": odd, "codes": {"c": {}}}
    subfields = {'"': {}, "a": {"codes": {odd: {}, 'say "\\n"': {}}}}
    schema = {"fields": {"LDR": {"positions": {"05": position}}, "500": {"subfields": subfields}}}
    (finding,) = logicmarc.check(Content("record", LEADER + '500 ## $asay "\\n"\n'), rules(schema))
    assert 'a"). drop "x".' in finding.message
    assert "\\ {R}" in finding.message


def test_beside_marc21_a_schema_adds_fields_and_rules(tmp_path):
    schema = {"fields": {"248": {}, "250": {"required": True, "repeatable": True, "records": 5}}}
    (tmp_path / "ours.json").write_text(json.dumps(schema), encoding="utf-8-sig")
    (tmp_path / "record.txt").write_text("245 00 $aMlýn\n248 ## $aX\n", encoding="utf-8")
    result = run_cli(
        "check", "record.txt", "--rules=marc21", "--rules=ours.json", "--format=jsonl", cwd=tmp_path
    )
    assert [json.loads(line)["check"] for line in result.stdout.splitlines()] == ["schema-field-missing"]
    assert "ours.json: not enforced: the key “records”" in result.stderr
    assert "--facts" not in result.stderr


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
        ('{"fields": {"245": {"subfields": {"z-a": {}}}}}', "a range such as a-z"),
        ('{"fields": {"001": {"pattern": 1}}}', "a string is expected"),
    ],
    ids=lambda value: value[:40],
)
def test_a_faulty_schema_is_refused_with_its_place(text, message):
    with pytest.raises(RuleError, match=r"^schema\.json") as error:
        rules_from_avram(text, "schema.json")
    assert message in str(error.value)
