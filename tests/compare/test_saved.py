import json

import pytest

import logicmarc
from logicmarc import Content, LogicMarcError, RuleText, compare
from logicmarc.features.compare.model import Doubtful

RULES = RuleText('error "poznámka" at F :- F = _.500.', "rules")
TEXT = """001 007
245 10 $aT
500 ## $aA

001 twice

001 twice
500 ## $aA

245 10 $aT

500 ## $aA

001 č.6
500 ## $aA
"""
RECORDS = Content("in/r.txt", TEXT)


def compared(tmp_path, data, name="saved.csv", records=RECORDS):
    (tmp_path / name).write_bytes(data.encode() if isinstance(data, str) else data)
    result = compare([tmp_path / name, RULES], records)
    return result.sets[0], result.pairs[0]


def jsonl(records):
    return "".join(json.dumps(finding.to_dict()) + "\n" for finding in logicmarc.check(records, RULES))


@pytest.mark.parametrize("name", ["saved.jsonl", "saved.json", "saved"])
@pytest.mark.parametrize("file", ["in/r.txt", "C:\\export\\r.txt", "-"])
def test_our_findings_match_although_001_is_missing_or_repeated(tmp_path, name, file):
    saved, pair = compared(tmp_path, jsonl(Content(file, TEXT)), name)
    assert (pair.both, pair.only_a, pair.only_b, pair.neither, pair.logic) == (4, 0, 0, 2, None)
    assert (saved.kind, saved.matching.unmatched, saved.matching.ambiguous) == ("findings", [], [])


def test_findings_of_another_file_are_not_laid_on_this_one(tmp_path):
    findings = jsonl([RECORDS, Content("other/r.txt", TEXT)])
    saved, _ = compared(tmp_path, findings, "s.jsonl")
    assert (saved.findings, sum(item.findings for item in saved.matching.unmatched)) == (4, 4)


@pytest.mark.parametrize(
    "data",
    [
        "id,check\n007,příliš\nč.6,příliš\n",
        '\ufeffCheck;Note;ID\r\npříliš;a, b;007\r\n;;\r\npříliš;"x\r\ny";č.6\r\n',
        "sep=;\nid;check\n007;příliš\nč.6;příliš".encode("cp1250"),
        "id\tcheck\r\n007\tpříliš\r\nč.6\tpříliš\r\n".encode("utf-16"),
        'Report of May\r\r"id", "check"\r"007", "příliš"\r c\u030c.6 , příliš\r\x1a',
        "id,check\n7,příliš\nid,check\nč.6,příliš\n",
    ],
)
def test_csv_as_people_save_it(tmp_path, data):
    saved, pair = compared(tmp_path, data)
    assert ([(check.id, check.findings) for check in saved.checks], pair.both) == ([("příliš", 2)], 2)


def test_nothing_is_dropped_in_silence(tmp_path):
    saved, pair = compared(
        tmp_path, "id,check\n7,x\ngone,x\ngone,y\n,x\ntwice,x\ntwice,x\n007,input-length\n"
    )
    assert saved.matching.unmatched == [Doubtful(3, "gone", 2), Doubtful(5, None, 1)]
    assert saved.matching.ambiguous == [Doubtful(6, "twice", 2)]
    assert (saved.matching.loosely_matched, saved.matching.input_findings) == (1, 1)
    assert (saved.findings, saved.flagged, pair.only_a) == (3, 3, 1)


def test_a_witness_of_saved_findings_shows_the_named_field_and_is_not_confirmed(tmp_path):
    _, pair = compared(tmp_path, "id,check\n007,245: no full stop\n")
    assert {d.side: (d.witness.fields, d.witness.confirmed_by) for d in pair.disagreements} == {
        "a": (["001 007", "245 10 $aT"], ["rules"]),
        "b": (["001 twice", "500 ## $aA"], ["rules"]),
    }


@pytest.mark.parametrize(("name", "data"), [("s.jsonl", ""), ("s.csv", "id,check\n")])
def test_a_run_that_found_nothing(tmp_path, name, data):
    assert compared(tmp_path, data, name)[1].only_b == 4


@pytest.mark.parametrize(
    ("name", "data", "message"),
    [
        ("s.csv", "record,rule\n1,x\n", "no header row has `id` and `check`"),
        ("s.csv", "id,check\n007,x\n007\n", "s.csv:3: the finding names no check"),
        ("s.csv", 'id,check\n007,"x\n007,y\n', "s.csv:2: .* quotation mark"),
        ("s.csv", "", "no header row"),
        ("s.jsonl", "[\n{}]", "s.jsonl:1: the line is not one JSON object"),
        ("s.csv", "id,check,id\n", "two columns are named `id`"),
        ("s.xlsx", b"PK\x03\x04", "not a text file"),
        ("s.jsonl", '{"id": "007", "check": "x"}\n{"id": "0', "s.jsonl:2: the line is not one JSON object"),
        ("s.jsonl", '{"check": "x"}\n', "s.jsonl:1: the line has no `id`"),
    ],
)
def test_faulty_files(tmp_path, name, data, message):
    with pytest.raises(LogicMarcError, match=message):
        compared(tmp_path, data, name)


def test_saved_findings_need_their_records(tmp_path):
    with pytest.raises(LogicMarcError, match="give their records with --on"):
        compared(tmp_path, "id,check\n", records=None)
