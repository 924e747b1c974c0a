import json
import shutil
import subprocess

import pytest

from logicmarc.facts.field import Field
from tests.marcio.exports import EXPORTS
from tests.marcio.support import BOOKS, FIXED, LEADER, book, clean, data, read, written

XML = written(BOOKS, "marcxml").decode()
NUMBERS = [
    *book(4)[:3],
    data("100", "1#", "a2 Chainz,", "eauthor."),
    data("245", "10", "a10 ways home /", "cX"),
    data("246", "3#", "aTen ways"),
    data("246", "#3", "a1 way"),
    data("264", "#4", "c©2023"),
    data("300", "##", "a12", "c20 cm"),
    data("520", "##", "a12 stories."),
    data("655", "07", "a3D books"),
]
BANNER = "This XML file does not appear to have any style information associated with it.\n"


@pytest.mark.parametrize("name", EXPORTS)
def test_each_export_gives_the_same_facts(name, both_paths):
    assert clean(EXPORTS[name]([*BOOKS, NUMBERS])) == [*BOOKS, NUMBERS]


@pytest.mark.parametrize("name", ["catmandu", "alma", "turbomarc", "sirsi"])
def test_exports_in_many_chunks(name, small_chunks):
    many = [book(number) for number in range(60)]
    assert clean(EXPORTS[name](many)) == many


@pytest.mark.parametrize("name", ["melinda", "catmandu", "alma", "turbomarc"])
def test_a_cut_export_is_an_error(name):
    text = EXPORTS[name](BOOKS)
    reading = read(text[: text.rindex("czenas")])
    assert reading.records[:2] == BOOKS[:2]
    assert ("error", 3) in [(problem.severity, problem.ordinal) for problem in reading.problems]


@pytest.mark.skipif(not shutil.which("yaz-marcdump"), reason="yaz-marcdump is not installed")
@pytest.mark.parametrize("form", ["turbomarc", "line"])
def test_signs_in_what_yaz_writes(form, tmp_path):
    record = [*book(1, "Rome on $5 a day with Ca$h, A$AP"), data("852", "##", "zFee $25", "=x")]
    (tmp_path / "in").write_bytes(written([record], "iso2709"))
    assert clean(subprocess.check_output(["yaz-marcdump", "-o", form, tmp_path / "in"])) == [record]


def test_the_log_of_yaz_client():
    first, second = EXPORTS["yaz"](BOOKS[:1]), EXPORTS["yaz"](BOOKS[1:2])
    log = f"Z> Sent presentRequest (1+2).\nRecords: 2\n[A]Record type: USmarc\n{first}[A]Record type: USmarc\n{second}"
    assert clean(log + "nextResultSetPosition = 3\nElapsed: 0.1\n") == BOOKS[:2]
    assert "out of range" in read(log + "    [13] Present request out of range\n").messages


def test_a_price_that_pymarc_prints_is_text():
    record = [*book(1)[:2], data("020", "##", "c$25.00"), data("500", "##", "aSold at $25 in 1999.", "5DLC")]
    reading = read(EXPORTS["pymarc"]([record]))
    assert (reading.records, reading.summary) == ([record], [("input-layout", "note", 1)] * 2)


def test_wrapped_lines_of_a_flat_file():
    assert (
        clean(
            EXPORTS["sirsi"](BOOKS).replace("kůň ", "kůň \n").replace(" úpěl", "\núpěl").replace("|2", "\n|2")
        )
        == BOOKS
    )


def test_a_flat_file_from_a_web_page():
    assert clean(EXPORTS["sirsi"](BOOKS).replace(".245. 10", ".245.\xa010")) == BOOKS


def test_a_short_word_before_a_sign_is_no_pair_of_indicators():
    assert clean("245 10 X / ǂc Y\n500    At $x")[0][1] == data("500", "##", "aAt $x")


def test_oclc_without_a_leader_and_with_squeezed_spaces():
    assert clean("100 1 Moss, ǂe author.\n300 12 pages ; ǂc 9 cm\n650 0 Salt at $2 a ton") == [
        [
            data("100", "1#", "aMoss,", "eauthor."),
            data("300", "##", "a12 pages ;", "c9 cm"),
            data("650", "#0", "aSalt at $2 a ton"),
        ]
    ]


@pytest.mark.parametrize(
    "text",
    [BANNER + XML.partition("\n")[2], XML.replace("<record", "\n-<record").replace("<dataf", "\n-<dataf")],
)
def test_xml_from_a_browser(text):
    assert clean(text) == BOOKS
    assert clean(text.replace("koně", "R & J"))[0][5].subfields[0] == ("a", "R & J")
    squeezed = read(text.replace(FIXED, " ".join(FIXED.split()), 1))
    assert squeezed.summary == [("input-damaged", "error", 1)]
    assert squeezed.records[0] == [*BOOKS[0][:2], *BOOKS[0][3:]]


def test_oai_marc_as_its_schema_has_it(both_paths):
    text = f"""<oai_marc status="n" type="a" level="m" charEnc="a" catForm="i"><fixfield id="8">"{FIXED}"</fixfield>
    <varfield id="245" i1="0" i2="0"><subfield label="$a">"X"</subfield></varfield></oai_marc>"""
    assert clean(text) == [[Field("LDR", LEADER), Field("008", FIXED), data("245", "00", 'a"X"')]]


def test_almas_own_field_is_noted_once(both_paths):
    own = '<datafield tag="INST" ind1=" " ind2=" "><subfield code="a">X</subfield></datafield></record>'
    reading = read(XML.replace("</record>", own))
    assert (reading.records, reading.summary) == (BOOKS, [("input-layout", "note", None)])


def test_alephs_caret_stands_for_the_space_at_a_cut(both_paths):
    lines = [f"LDR   L {LEADER}", "5050  L $$aone --^", "5050  L $$9^^$$atwo^x", "5050  L $$9^^$$tthree"]
    (record,) = clean("".join(f"000000001 {line}\n" for line in lines))
    assert record[1:] == [data("505", "0#", "aone -- two^x", "tthree")]


@pytest.mark.parametrize("form", ["line", "mrk", "aleph"])
def test_a_blank_line_after_each_field(form, small_chunks):
    many = [book(number) for number in range(60)]
    assert clean(written(many, form).replace(b"\n", b"\n\n")) == many


@pytest.mark.parametrize(
    ("tags", "sizes"),
    [
        ("100 / 245 / 650 / 020 / 245 / 700", [3, 3]),
        ("001 / 245 / 080 / 001 / 245 / 500", [3, 3]),
        ("100 / 245 / 246 / / 500 / 700", [3, 1, 1]),
        ("246 / 246 / 740", [1, 1, 1]),
        ("245 / 500", [1, 1]),
        ("100 245 / 246 500", [2, 2]),
        ("LDR 001 245 / 264 300", [5]),
        ("LDR 001 245 650 / 100 245", [4, 2]),
        ("FMT / LDR / 245 / FMT / LDR / 245", [3, 3]),
        ("LDR 001 / 100 245", [4]),
        ("LDR 100 / 245", [2, 1]),
        ("LDR / 245 / 245", [3]),
        ("245 / # 246", [1, 1]),
    ],
)
def test_where_a_blank_line_ends_a_record(tags, sizes):
    shown = {"/": "", "#": "# another", "LDR": f"LDR {LEADER}", "001": "001 1", "FMT": "FMT BK"}
    text = "\n".join(shown.get(tag, f"{tag} ## $aX") for tag in tags.split())
    assert list(map(len, clean(text))) == sizes


def in_json(*fields, **more):
    return json.dumps({"leader": LEADER, "fields": list(fields)} | more, indent=1)


@pytest.mark.parametrize(
    ("text", "clue"),
    [
        (in_json({"tag": "001", "text": "1"}), '"text"'),
        (
            in_json({"tag": "245", "ind1": "1", "ind2": "0", "subfields": [{"code": "a", "val": "X"}]}),
            '"val"',
        ),
        (in_json({"245": {"indicators": ["1", "0"], "subfields": [{"a": "X"}]}}), '"indicators"'),
        (in_json({"245": {"ind1": "1", "ind2": "0", "subfields": [{"name": "a", "value": "X"}]}}), '"name"'),
        (in_json({"tag": "245", "content": "$a X", "ind1": "1"}), '"tag"'),
        (in_json(["245", "1", "0", [["a", "X"]]]), '"245"'),
        (in_json({"001": "1"}, dataFields=[{"tag": "245"}]), '"dataFields"'),
        (in_json(items=[{"tag": "245"}]), '"items"'),
        (XML.replace('code="c">Šárka Žáčková<', 'code="c" value="X"><', 1), "value="),
        (XML.replace('ind2="0"', 'second="0"', 1), "second="),
        ("001 1\n245 10 *aMáj /*cMácha\n", "*a"),
        ("001 1\n[100] 1 $aMácha\n[245] 10 $aMáj\n", "[100]"),
    ],
    ids=range(12),
)
def test_a_layout_that_is_partly_understood_is_refused_at_its_line(text, clue):
    reading = read(text)
    assert reading.summary == [("input-unreadable", "error", 1)]
    assert reading.messages.startswith(
        f"Line {text[: text.index(clue)].count(chr(10)) + 1}: The record's layout"
    )


@pytest.mark.parametrize("form", ["iso2709", "marcxml", "aleph", "json", "mrk", "line"])
def test_fields_without_text_are_damage(form, both_paths):
    empty = [Field("LDR", LEADER), Field("001", ""), data("245", "10", "a", "c")]
    assert read(written([BOOKS[0], empty], form)).summary == [("input-damaged", "error", 2)]


@pytest.mark.parametrize(
    ("element", "fields", "severity"),
    [
        (
            '<datafield tag="003" ind1=" " ind2=" "><subfield code="a">X</subfield></datafield>',
            [Field("003", "X")],
            "warning",
        ),
        (
            '<controlfield tag="003"><subfield code="a">X</subfield></controlfield>',
            [Field("003", "X")],
            "warning",
        ),
        ('<controlfield tag="500">X</controlfield>', [Field("500", "X")], "warning"),
        (
            '<datafield tag="007"><subfield code="a">c</subfield><subfield code="b">r</subfield></datafield>',
            [],
            "error",
        ),
    ],
    ids=range(4),
)
def test_a_field_of_the_wrong_kind(element, fields, severity, both_paths):
    reading = read(XML.replace("</record>", element + "</record>", 1))
    assert (reading.records[0], reading.summary) == (BOOKS[0] + fields, [("input-damaged", severity, 1)])


@pytest.mark.parametrize("text", ["lost", '<subfield code="a">lost</subfield>', "<a/>lost"])
def test_text_between_xml_records_is_reported(text):
    reading = read(XML.replace("</record>\n", f"</record>\n{text}", 1))
    assert reading.records == BOOKS
    assert reading.messages.startswith("Line 4: “lost”")
