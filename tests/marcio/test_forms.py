import json
import re

import pytest

from logicmarc.facts.field import Field
from logicmarc.marcio.writing import FORMS
from tests.marcio.support import BOOKS, FIXED, LEADER, book, clean, data, iso, read, written

pytestmark = pytest.mark.usefixtures("both_paths")

XML = written(BOOKS, "marcxml").decode()
XML_RECORDS = re.findall(r"<record>.*?</record>", XML)


def oai(*records):
    return f"<OAI-PMH><ListRecords>{''.join(records)}</ListRecords></OAI-PMH>"


def harvested(name, metadata="", status=""):
    header = f"<header{status}><identifier>{name}</identifier><datestamp>2024</datestamp></header>"
    return f"<record>{header}{metadata and f'<metadata>{metadata}</metadata>'}</record>"


@pytest.mark.parametrize("form", FORMS)
def test_each_form_is_recognised_and_read(form):
    assert clean(written(BOOKS, form)) == BOOKS


@pytest.mark.parametrize(
    "text",
    [
        re.sub(r"<(/?)(?=[a-z])", r"<\1marc:", XML).replace("xmlns=", "xmlns:marc="),
        XML.replace(' xmlns="http://www.loc.gov/MARC21/slim"', ""),
        XML.replace("http://www.loc.gov/MARC21/slim", "info:lc/xmlns/marcxchange-v1").replace(
            "<record>", '<record format="MARC21" type="Bibliographic">'
        ),
        XML.replace('"', "'"),
        XML.replace(' ind2=" "', "").replace(' ind1=" "', ' ind1=""'),
        XML.replace("><", ">\n    <"),
        XML.replace("Příliš ", "\n      Příliš\n      ").replace(" /<", " /\n    <"),
        XML.replace(FIXED, f"\n   {FIXED}\n  "),
        XML.replace("koně", "<![CDATA[koně]]>").replace("ů", "&#367;").replace("ř", "&#x159;"),
        XML.replace("<record>", f"<!-- {XML_RECORDS[0]} --><record>"),
        XML.replace("</leader>", f'</leader><controlfield tag="LDR">{LEADER}</controlfield>'),
        "\n".join(XML_RECORDS),
        "<searchRetrieveResponse><records>"
        + "".join(f"<record><recordData>{record}</recordData></record>" for record in XML_RECORDS)
        + "</records></searchRetrieveResponse>",
        "<searchRetrieveResponse><records>"
        + "".join(
            f"<record><recordData>{record.replace('<', '&lt;')}</recordData></record>"
            for record in XML_RECORDS
        )
        + "</records></searchRetrieveResponse>",
    ],
    ids=range(14),
)
def test_spellings_of_xml(text):
    assert clean(text) == BOOKS


def test_aleph_x_server():
    text = """<present><record><record_header><set_entry>1</set_entry></record_header><metadata><oai_marc>
    <fixfield id="FMT">BK</fixfield><fixfield id="LDR">-----nam-a22------i-4500</fixfield>
    <varfield id="245" i1="1" i2=" "><subfield label="a">R &amp; J</subfield></varfield>
    </oai_marc></metadata></record><session-id>1</session-id></present>"""
    assert clean(text) == [[Field("LDR", LEADER), Field("FMT", "BK"), data("245", "1#", "aR & J")]]


def test_oai_headers_give_identifiers_and_deletions():
    gone = harvested("oai:x:2", status=' status="deleted"')
    reading = read(oai(harvested("oai:x:1", XML_RECORDS[0]), gone, harvested("oai:x:3", XML_RECORDS[2])))
    assert [(row["ordinal"], row["oai_id"]) for row in reading.rows] == [(1, "oai:x:1"), (2, "oai:x:3")]
    assert [(deletion.oai_id, deletion.r) for deletion in reading.deletions] == [("oai:x:2", 1)]
    assert reading.problems == read(oai(gone)).problems == []


def test_a_harvested_record_that_is_not_marc_is_unreadable():
    reading = read(oai(harvested("a", "<dc><title>X</title></dc>"), harvested("b", XML_RECORDS[0])))
    assert reading.summary == [("input-unreadable", "error", 1)]
    assert reading.records == BOOKS[:1]


def test_spellings_of_json():
    records = json.loads(written(BOOKS, "json"))
    assert clean(json.dumps(records[0], indent=2)) == BOOKS[:1]
    assert clean("\n".join(map(json.dumps, records))) == BOOKS
    assert clean(json.dumps(records, indent=1, sort_keys=True)) == BOOKS
    assert clean(json.dumps([{"_id": {"$oid": "1"}} | record for record in records])) == BOOKS
    assert clean(json.dumps({"total": 3, "hits": [{"id": 1, "marc": record} for record in records]})) == BOOKS


def test_json_with_lists_of_control_and_data_fields():
    record = {
        "leader": LEADER,
        "controlfield": [{"tag": "001", "content": "1"}],
        "datafield": [{"tag": "245", "ind1": "1", "ind2": " ", "subfield": [{"code": "a", "content": "X"}]}],
    }
    assert clean(json.dumps(record)) == [[Field("LDR", LEADER), Field("001", "1"), data("245", "1#", "aX")]]


def test_aleph_sequential_puts_the_leader_first_and_parts_records_of_one_number():
    record = (
        "000000007 FMT   L BK\n000000007 LDR   L 00000nam^a2200000^i^4500\n000000007 020   L $$c$5$$$qx\n"
    )
    assert clean(record * 2) == 2 * [
        [Field("LDR", LEADER), Field("FMT", "BK"), data("020", "##", "c$5$", "qx")]
    ]


def test_aleph_sequential_joins_a_split_field():
    lines = [f"LDR   L {LEADER}", "5050  L $$aone", "5050  L $$9^^$$atwo", "5050  L $$9^$$tthree"]
    (record,) = clean("".join(f"000000001 {line}\n" for line in lines))
    assert record[1:] == [data("505", "0#", "aone two", "tthree")]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("{caron}Capek, {Lstrok}{acute}od{acute}z", "Čapek, Łódź"),
        ("{Ccaron}ech{aacute}{E9}c", "Čecháč"),
        ("{dollar}5 {lcub}acute{rcub} {bsol} {unknown}", "$5 {acute} \\ {unknown}"),
        ("H{esc}b2{esc}sO, ř, &#x201E;", "H₂O, ř, „"),
        ("{acute}ü", "ǘ"),
    ],
)
def test_mnemonics(typed, meant):
    assert clean(f"=LDR  {LEADER}\n=245  1\\$a{typed}\n")[0][1] == data("245", "1#", f"a{meant}")


@pytest.mark.parametrize("form", ["aleph", "mrk", "line"])
def test_records_need_no_blank_line_between_them(form):
    assert clean(written(BOOKS, form).replace(b"\n\n", b"\n")) == BOOKS


@pytest.mark.parametrize("filler", [b"\n", b"\r\n", b"\x00", b"  ", b"\x1a", b"\xef\xbb\xbf"])
def test_padding_between_iso_records(filler):
    assert clean(written(BOOKS, "iso2709").replace(b"\x1d", b"\x1d" + filler)) == BOOKS


def test_iso_records_past_the_lengths_that_a_leader_can_state():
    fields = [(b"001", b"1"), (b"505", b"0 \x1fa" + b"x" * 20_000)] + [
        (b"996", b"  \x1fb" + b"y" * 50)
    ] * 9000
    first, second = clean(iso(fields) + written(BOOKS[:1], "iso2709"))
    assert first[2:] == [data("505", "0#", "a" + "x" * 20_000)] + [data("996", "##", "b" + "y" * 50)] * 9000
    assert second == BOOKS[0]


def test_iso_fields_come_in_the_order_of_the_directory():
    raw = iso([(b"001", b"1"), (b"245", b"10\x1faX"), (b"FMT", b"BK")])
    swapped = raw[:36] + raw[48:60] + raw[36:48] + raw[60:]
    assert clean(swapped)[0][2:] == [Field("FMT", "BK"), data("245", "10", "aX")]


@pytest.mark.parametrize("form", ["marcxml", "json", "aleph", "mrk", "line"])
@pytest.mark.parametrize("blank", "-^#\\")
def test_blanks_in_fixed_fields(form, blank):
    text = written(BOOKS, form).decode()
    for fixed in (LEADER, FIXED):
        spelt = fixed.replace(" ", blank * 2 if (form, blank) == ("json", "\\") else blank)
        text, count = re.subn(fixed.replace(" ", "."), lambda _, spelt=spelt: spelt, text)
        assert count == len(BOOKS)
    assert clean(text) == BOOKS


def test_hyphens_that_marc_itself_writes_are_kept():
    film = [
        Field("LDR", LEADER.replace("nam", "ngm")),
        Field("007", "cr cn ---uuuuu"),
        Field("008", FIXED[:18] + "---" + FIXED[21:]),
    ]
    assert clean(written([film], "aleph").replace(b"^", b"-")) == [film]


@pytest.mark.parametrize("leader", ["nam a22 i 4500", "nam a22      i 4500", LEADER + " "])
def test_a_leader_whose_blanks_were_squeezed_is_restored(leader):
    assert clean(XML.replace(LEADER, leader)) == BOOKS


def test_a_short_or_missing_leader_is_only_noted():
    assert read(XML.replace(LEADER, "00000nam", 1)).summary == [("input-leader", "note", 1)]
    reading = read(written([book(1)[1:]], "marcxml"))
    assert reading.summary == [("input-leader", "note", 1)]
    assert reading.records == [book(1)[1:]]


def test_a_comment_that_spans_chunks_hides_its_records(small_chunks):
    records = "".join(XML_RECORDS)
    assert clean(f"<collection>{(records * 4 + f'<!-- {records * 5} -->') * 5}</collection>") == BOOKS * 20
