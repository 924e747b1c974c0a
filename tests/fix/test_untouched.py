"""Whatever a fix did not touch leaves as it came."""

import json
import re
import unicodedata
from xml.etree import ElementTree

import pymarc
import pytest

from logicmarc import Content, Rules, RuleText, fix, load
from logicmarc.marcio.writing import FORMS
from tests.fix.support import FAULTY, LABELS, MENDED, in_form, read, record

SPACES = Rules(
    RuleText("""
    note "spaces" at F :- field(_, F, _), subfield(F, _, _, Text), contains(Text, "  ").
    fix "spaces" at F: set_text(F, N, substitute(Text, " +", " ")) :- subfield(F, N, _, Text).
    note "indicator" at F :- F = _.246, F.ind1 = "2".
    fix "indicator" at F: set_indicator(F, 1, "3"), set_code(F, 2, "b"), add_subfield(F, "g", "(nové)").
    note "status" at F :- F = _.LDR, F/05 = "p".
    fix "status" at F: set_control(F, replace(Text, "pam", "cam")) :- control(F, Text).
    """)
)


def nfd(text):
    return unicodedata.normalize("NFD", text)


def without_lengths(data):
    return re.sub(rb"\d{5}(nam.a22)\d{5}", rb"00000\g<1>00000", data)


def decomposed(text, form):
    """ISO 2709 counts bytes, so it cannot be decomposed afterwards."""
    if form != "iso2709":
        return nfd(in_form(text, form).decode()).encode()
    return b"".join(item.as_marc() for item in pymarc.JSONReader(decomposed(text, "json").decode()))


@pytest.mark.parametrize("to", FORMS)
@pytest.mark.parametrize("form", ["iso2709", "line"])
def test_decomposed_letters_stay_in_another_form(fixing, form, to):
    written, _ = fixing(decomposed(FAULTY, form), to=to)
    assert without_lengths(written) == without_lengths(decomposed(MENDED, to))


@pytest.mark.parametrize("form", FORMS)
def test_a_changed_text_is_spelt_like_its_field(fixing, form):
    before = record("k", "Mlýn", "500 ## $aŽlutý  kůň$bPříliš")
    assert fixing(decomposed(before, form), SPACES)[0] == decomposed(before.replace("  ", " "), form)


@pytest.mark.parametrize("to", [None, "json"])
def test_each_text_of_a_mixed_record_keeps_its_own_spelling(fixing, to):
    texts = ["Mlýn", nfd("Mlýn"), "Mlýn", nfd("Náhon  a jez"), "Řeka  a tůň"]
    written, _ = fixing(record("k", "Jez", *(f"500 ## $a{text}" for text in texts)).encode(), SPACES, to=to)
    if to:
        found = [field["a"] for field in next(iter(pymarc.JSONReader(written.decode()))).get_fields("500")]
    else:
        found = [line[9:] for line in written.decode().splitlines() if line.startswith("500")]
    assert found == [text.replace("  ", " ") for text in texts]


@pytest.mark.parametrize("changed_only", [False, True])
def test_spellings_are_found_among_sources_of_every_kind(tmp_path, changed_only):
    (tmp_path / "folder").mkdir()
    (tmp_path / "folder/a.txt").write_text("Dear colleague,")
    (tmp_path / "folder/b.xml").write_text(
        decomposed(FAULTY, "marcxml").decode(), "ascii", "xmlcharrefreplace"
    )
    load(tmp_path / "store.duckdb", Content("same", FAULTY))
    objects = pymarc.MARCReader(decomposed(FAULTY, "iso2709"))
    sources = [tmp_path / "store.duckdb", Content("same", nfd(FAULTY)), *objects, Content("same", FAULTY)]
    options = {"output": tmp_path / "out", "to": "mrk", "changed_only": changed_only, "batch_size": 2}
    fix(iter([*sources, tmp_path / "folder"]), LABELS, **options)
    one = in_form(MENDED.split("\n\n")[1] if changed_only else MENDED, "mrk").decode()
    assert without_lengths((tmp_path / "out").read_bytes()).decode() == one + nfd(one) * 2 + one + nfd(one)


XML = """<?xml version="1.0" encoding="ISO-8859-2"?>
<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/" xmlns:m="http://www.loc.gov/MARC21/slim" xmlns:x='urn:x'>
<ListRecords><record><header><identifier>oai:x:1</identifier></header><metadata>
<m:record type="Bibliographic" id="r1">
  <m:leader id="l">00000pam a2200000 i 4500</m:leader>
  <m:datafield id='t' tag="245" ind1="0" ind2="0"><m:subfield code="a">Mlýn</m:subfield></m:datafield>
  <m:datafield ind1="2" ind2=' ' x:by="Eva" tag="246">
    <m:subfield id="s1" code="a">Ml&#253;n</m:subfield>
    <!-- z obálky -->
    <m:subfield code="c" id="s2">u  řeky</m:subfield>
  </m:datafield>
</m:record>
</metadata></record></ListRecords></OAI-PMH>
"""
FIXED_XML = (
    XML.replace("pam", "cam")
    .replace('ind1="2"', 'ind1="3"')
    .replace(
        '"c" id="s2">u  řeky</m:subfield>',
        '"b" id="s2">u řeky</m:subfield>\n    <m:subfield code="g">(nové)</m:subfield>',
    )
)


def test_xml_attributes_comments_and_references_stay_in_a_changed_field(fixing):
    assert fixing(XML.encode("iso8859-2"), SPACES)[0].decode("iso8859-2") == FIXED_XML


@pytest.mark.parametrize("encoding", ["ISO-8859-2", "UTF-16"])
def test_a_changed_xml_record_comes_out_whole_on_its_own(fixing, encoding):
    written, _ = fixing(XML.replace("ISO-8859-2", encoding).encode(encoding), SPACES, changed_only=True)
    (found,) = ElementTree.fromstring(written)
    expected = ElementTree.fromstring(FIXED_XML.encode("iso8859-2")).find(".//{*}metadata/*")
    assert ElementTree.tostring(found) == ElementTree.tostring(expected)


def test_a_conversion_says_that_it_drops_xml_attributes(fixing):
    assert "XML attributes" in fixing(XML.encode("iso8859-2"), to="mrk")[1].notices[-1]


def test_a_changed_json_record_keeps_its_other_members(fixing):
    records = [{"_id": n} | item for n, item in enumerate(json.loads(in_form(FAULTY, "json")))]
    written, _ = fixing(json.dumps(records, indent=2).encode(), changed_only=True)
    assert json.loads(written) == [{"_id": 1} | json.loads(in_form(MENDED, "json"))[1]]


@pytest.mark.parametrize(
    "source",
    [
        "LDR 00000pam-a22------i-4500\n001 \tk\n24510 \t|a Starý  mlýn / |c Eva\n500 \t|a Pozn.\n",
        "001 k\n100 1  Olšová, Eva, ǂe autor\n245 10 Starý  mlýn / ǂc Eva\n",
        "00000nam a2200000 i 4500\n001 k\n245 10 $a Starý  mlýn : $b za $5 / $c Eva\n",
        "=LDR  00000pam\\a2200000\\i\\4500\n=245  10$aStarý  mlýn /$cEva\n Olšová\n",
        '{"fields":[{"245":\n {"subfields":\n [{"a":"Star\\u00fd  ml\\u00fdn"}], "ind1":"1", "ind2":"0"}}]}',
    ],
    ids=["Aleph's display", "OCLC's display", "yaz-marcdump", "wrapped", "JSON"],
)
def test_a_new_text_leaves_the_layout_of_its_field(fixing, source):
    assert fixing(source.encode(), SPACES)[0].decode() == source.replace("  ml", " ml").replace("pam", "cam")


def test_a_new_text_that_would_be_misread_in_place_is_written_anew(fixing):
    rules = RuleText('note "x" at F :- F = _.245, F$a = "1". fix "x" at F: set_text(F, 1, "$b").')
    assert fixing(b"001 k\n245 10 $a1\n", rules)[0] == b"001 k\n245 10 $a{dollar}b\n"


def test_a_film_keeps_its_unknown_running_time(fixing):
    rules = RuleText(
        'note "x" at F :- F = _.008, F/06 = "p". fix "x" at F: set_control(F, replace(T, "p", "s")) :- control(F, T).'
    )
    source = b"000000001 LDR   L -----ngm-a22------i-4500\n000000001 008   L 140729p2010----xxu---------------v|eng--\n"
    assert fixing(source, rules)[0] == source.replace(b"9p", b"9s")


def test_aleph_keeps_its_split_fields_and_its_blanks(fixing):
    chapters = " -- ".join(f"Část {n}" for n in range(300))
    text = record("k", "Mlýn", f"505 0# $a{chapters}  konec", f"520 ## $a{chapters}").replace("nam", "pam")
    source = (
        in_form(text, "aleph").replace(b"am^a2200000^i^", b"am-a22------i-").replace(b"5050  L", b"5050  H")
    )
    written, _ = fixing(source, SPACES)
    assert written == source.replace(b"  konec", b" konec").replace(b"pam", b"cam")
    assert written.count(b"5050  H") > 1


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("options", [{}, {"changed_only": True}, {"to": "json"}], ids=str)
def test_a_record_with_a_bad_byte_anywhere_is_not_fixed(fixing, form, options):
    good = in_form(FAULTY + "\n" + FAULTY.replace("angličtiny", "němčiny"), form)
    source = good.replace(b"angli", b"ang\xffi").replace(b"tich", b"t\xffch", 1)
    written, report = fixing(source, **options)
    assert "\ufffd".encode() not in written
    assert ([item.record for item in report], report.summary.held_back) == ([5], 1)
    for name in ("record 1 (kniha1)", "record 2 (kniha2)"):
        assert any(name in notice for notice in report.notices)
    if options.get("to", form) != form:
        assert (report.summary.incomplete, len(read(Content("out", written)))) == (2, 4)
    elif not options:
        assert written.count(b"\xff") == 2


def test_a_replacement_character_that_the_record_really_has_is_text(fixing):
    source = FAULTY.replace("angličtiny", "angli\ufffdtiny")
    assert fixing(source.encode())[0].decode() == MENDED.replace("angličtiny", "angli\ufffdtiny")


@pytest.mark.parametrize("options", [{}, {"to": "marcxml"}, {"changed_only": True}], ids=str)
def test_a_guessed_encoding_is_said(fixing, options):
    (notice,) = fixing(FAULTY.encode("cp1250"), **options)[1].notices
    assert "Windows-1250" in notice
