import io

import pymarc
import pytest

from logicmarc.facts.field import Field
from logicmarc.marcio.writing import FORMS, WriteError, encode_record, write_records
from tests.marcio.support import BOOKS, LEADER, TITLE, clean, data, read, written

RECORD = [Field("LDR", LEADER), Field("001", "000000042"), data("020", "##", "c$5", "qbrož.")]


@pytest.mark.parametrize(
    ("form", "last_line"),
    [
        ("aleph", "000000042 020   L $$c$5$$qbrož."),
        ("mrk", "=020  \\\\$c{dollar}5$qbrož."),
        ("line", "020 ## $c{dollar}5$qbrož."),
    ],
)
def test_line_forms(form, last_line):
    assert written([RECORD], form).decode().strip().split("\n")[-1] == last_line


@pytest.mark.parametrize(
    ("form", "reader"),
    [
        ("iso2709", pymarc.MARCReader),
        ("marcxml", lambda raw: pymarc.parse_xml_to_array(io.BytesIO(raw), strict=True)),
        ("json", lambda raw: pymarc.JSONReader(raw.decode())),
    ],
)
def test_pymarc_reads_what_is_written(form, reader):
    assert [record["245"]["a"] for record in reader(written(BOOKS, form))] == [f"{TITLE} /"] * 3


@pytest.mark.parametrize("form", [form for form in FORMS if form != "iso2709"])
def test_no_leader_is_made_up(form):
    assert read(written([RECORD[1:]], form)).records == [RECORD[1:]]


@pytest.mark.parametrize(
    ("form", "fields", "cause"),
    [
        ("iso2709", [data("500", "##", "a" + "x" * 9995)], "field 500 has 10,000 bytes"),
        ("iso2709", [data("500", "##", "a" + "x" * 9000)] * 12, "the limit is 99,999"),
        ("iso2709", [data("500", "##", "ax\x1fy")], "U+001F"),
        ("iso2709", [Field("260", "x")], "control field"),
        ("marcxml", [data("500", "##", "ax\x1by")], "U+001B"),
        ("json", [data("50", "##", "ax")], "not a tag"),
        ("json", [data("500", "##", "čx")], "code"),
        ("aleph", [data("500", "##", "ax$$by")], "would be read back as"),
        ("mrk", [data("500", "##", "ax\ny")], "U+000A"),
        ("line", [data("500", "##", "a x")], "would be read back as"),
    ],
    ids=range(10),
)
def test_what_a_form_cannot_hold_is_refused(form, fields, cause):
    with pytest.raises(WriteError, match=r"^Record 7 \(000000042\) cannot be written as") as refusal:
        encode_record(RECORD + fields, form, 7)
    assert cause in str(refusal.value)


def test_each_record_is_written_before_the_next_is_asked_for():
    output = io.BytesIO()

    def records():
        for count in range(3):
            assert output.getvalue().count(b"\x1d") == count
            yield RECORD

    assert write_records(records(), "iso2709", output) == 3


@pytest.mark.parametrize("leader", ["00000nam a0000000 i 0000", "00000nam a  00000 i     "])
def test_iso_2709_describes_its_own_layout(leader):
    raw = encode_record([Field("LDR", leader), Field("001", "1")], "iso2709")
    assert raw[10:12] + raw[20:24] == b"224500"


def test_aleph_splits_a_long_field():
    record = [BOOKS[0][0], data("505", "00", "a" + "kůň -- " * 700 + "x^", "t" + "ž" * 990, "rA")]
    raw = encode_record(record, "aleph")
    assert max(len(line) - 18 for line in raw.split(b"\n")) <= 2000
    assert clean(raw) == [record]
