import csv
import os
import unicodedata
from functools import cache

import pymarc
import pytest

from logicmarc.facts.field import Field
from logicmarc.facts.lookup import records_of
from logicmarc.marcio import parse, read_batches
from tests.marcio.layouts import LAYOUTS
from tests.marcio.support import read
from tests.marcio.test_scanners import by_path

# Each layout gets another share of the records. With 1 it gets them all, which takes some minutes.
EVERY = int(os.environ.get("LOGICMARC_EVERY", len(LAYOUTS)))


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


@cache
def records_in(folder):
    batches = read_batches([folder / part for part in ("czech", "world", "formats")])
    return [record for batch in batches for record in records_of(batch) if record[0].tag == "LDR"]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_both_paths_agree_in_every_layout(real_records, layout):
    records = records_in(real_records)[list(LAYOUTS).index(layout) % EVERY :: EVERY]
    content = LAYOUTS[layout](records)
    batches, slow = by_path(content, True)
    assert batches == by_path(content, False)[0]
    assert slow < len(records) / 5
