import csv
import unicodedata

import pymarc
import pytest

from logicmarc.facts.field import Field
from logicmarc.marcio import parse, read_batches
from tests.marcio.support import read


def as_fields(record):
    return [
        Field(field.tag, field.data)
        if field.control_field
        else Field(
            field.tag,
            None,
            *(mark.replace(" ", "#") for mark in field.indicators),
            tuple((code, unicodedata.normalize("NFC", text)) for code, text in field.subfields),
        )
        for field in record.fields
    ]


@pytest.mark.parametrize(
    "name", ["utf8/covid19_online_records_20250428_1063_utf8.mrc", "*/nist_technical_note_marc8.mrc"]
)
def test_iso_2709_equals_pymarc(real_records, name):
    (path,) = (real_records / "world" / "gpo").glob(name)
    expected = [as_fields(record) for record in pymarc.MARCReader(path.read_bytes())]
    assert [record[1:] for record in read(path).records] == expected


def test_marcxml_equals_pymarc(real_records):
    path = real_records / "world" / "gpo" / "xml" / "nbs_monograph.xml"
    expected = [as_fields(record) for record in pymarc.parse_xml_to_array(str(path))]
    assert [record[1:] for record in read(path).records] == expected


def test_both_paths_agree_and_no_record_is_lost(real_records, monkeypatch):
    with (real_records / "SOURCES.tsv").open(encoding="utf-8") as table:
        rows = list(csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE))
    for row in (row for row in rows if not row["path"].startswith("world/gpo")):
        monkeypatch.setattr(parse, "FAST_PATH_BYTES", 0)
        (fast,) = read_batches([real_records / row["path"]])
        monkeypatch.setattr(parse, "FAST_PATH_BYTES", 1 << 40)
        assert [fast] == list(read_batches([real_records / row["path"]])), row["path"]
        if not any("UNIMARC" in problem.message.say("en") for problem in fast.problems):
            lost = sum(problem.unreadable for problem in fast.problems)
            assert len(fast) + lost == int(row["records"]), row["path"]
