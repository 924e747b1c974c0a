import gzip
import re

import pytest

from logicmarc.marcio import INPUT_CHECKS, faults, limits
from logicmarc.marcio.writing import FORMS, encode_record
from tests.marcio.support import BOOKS, LEADER, book, data, iso, read, written

pytestmark = pytest.mark.usefixtures("both_paths")

FIRST, SECOND, THIRD = (encode_record(record, "iso2709") for record in BOOKS)
XML = written(BOOKS, "marcxml")
UNIMARC = iso(
    [(b"001", b"u"), (b"100", b"  \x1fa20240131d2023    m  y0czey0103    ba"), (b"200", b"1 \x1faX")]
)


def second_changed(raw, old, new):
    at = raw.index(old, raw.index(b"kn2"))
    return raw[:at] + new + raw[at + len(old) :]


def only_second_is_reported(reading):
    assert {problem.ordinal for problem in reading.problems} == {2}
    assert (reading.records[0], reading.records[-1]) == (BOOKS[0], BOOKS[2])
    assert len(reading.records) + sum(problem.unreadable for problem in reading.problems) == 3
    assert reading.rows[-1]["ordinal"] == 3


@pytest.mark.parametrize(
    ("second", "cause"),
    [
        (b"00100" + SECOND[5:], "length"),
        (b"%05d" % (len(SECOND) + len(THIRD)) + SECOND[5:], "length"),
        (b"xxxxx" + SECOND[5:], "length"),
        (SECOND[:12] + b"00050" + SECOND[17:], "base address"),
        (SECOND[:39] + b"9999" + SECOND[43:], "directory"),
        (SECOND[:43] + b"ab cd" + SECOND[48:], "directory"),
        (SECOND[:48] + b"7" + SECOND[48:], "directory"),
        (SECOND.replace(b"\x1e", b"\x1f", 1), "directory"),
        (SECOND.replace(b"kn2\x1e", b"kn2 "), "directory"),
        (SECOND[:-1], "terminator"),
    ],
    ids=range(10),
)
def test_an_iso_record_is_recovered_whole(second, cause):
    reading = read(FIRST + second + THIRD)
    only_second_is_reported(reading)
    assert reading.records == BOOKS
    assert cause in reading.messages
    assert all(problem.recovered and problem.r == 1 and problem.id == "kn2" for problem in reading.problems)
    assert len(FIRST) <= int(re.match(r"Byte (\d+):", reading.messages)[1]) <= len(FIRST + second)


@pytest.mark.parametrize("length", [10, 30, 100, 160, len(SECOND) - 3])
def test_a_cut_iso_record_costs_only_itself(length):
    reading = read(FIRST + SECOND[:length] + THIRD)
    only_second_is_reported(reading)
    assert "cut off" in reading.messages
    assert all(field in BOOKS[1] for record in reading.records[1:-1] for field in record)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("byte", [b"\xff", b"\x01", b"\x1d"])
def test_a_bad_byte(form, byte):
    reading = read(second_changed(written(BOOKS, form), b"czenas", b"cze%sas" % byte))
    only_second_is_reported(reading)
    assert [problem.severity for problem in reading.problems] == ["warning"]
    assert reading.records[1][:5] == BOOKS[1][:5]


@pytest.mark.parametrize(
    ("new", "text"),
    [
        (b"a & b", "a & b"),
        (b"a < b", "a < b"),
        (b"a&nbsp;b", "a&nbsp;b"),
        (b"a\x07b", "ab"),
        (b"a&#27;b", "ab"),
    ],
)
def test_xml_text_is_mended(new, text):
    reading = read(second_changed(XML, b"czenas", new))
    only_second_is_reported(reading)
    assert reading.records[1][5] == data("650", "#7", "akoně", f"2{text}")
    assert reading.messages.startswith("Line 4:")


@pytest.mark.parametrize("tag", [b"</subfield>", b"</datafield>", b"</record>"])
def test_a_missing_end_tag_loses_nothing(tag):
    reading = read(second_changed(XML, tag, b""))
    only_second_is_reported(reading)
    assert reading.records == BOOKS


@pytest.mark.parametrize("form", ["iso2709", "marcxml", "json"])
def test_a_file_that_ends_within_a_record(form):
    raw = written(BOOKS, form)
    reading = read(raw[: raw.rindex(b"czenas")])
    assert reading.records[:2] == BOOKS[:2]
    assert [(problem.severity, problem.ordinal) for problem in reading.problems] == [("error", 3)]
    assert reading.records[2:] == ([] if form == "json" else [BOOKS[2][:-1]])


@pytest.mark.parametrize(("form", "end"), [("marcxml", b"</collection>"), ("json", b"]\n")])
def test_a_file_that_ends_between_records(form, end):
    reading = read(written(BOOKS, form).rpartition(end)[0])
    assert (reading.records, reading.summary) == (BOOKS, [("input-file", "error", None)])


@pytest.mark.parametrize("damage", [lambda line: line[:90], lambda line: line[1:], lambda _: b'{"a": 1}'])
def test_a_broken_line_of_json(damage):
    first, second, third = (encode_record(record, "json") for record in BOOKS)
    reading = read(b"\n".join([first, damage(second), third]))
    only_second_is_reported(reading)
    assert reading.messages.startswith("Line 2:")


@pytest.mark.parametrize("form", ["aleph", "mrk", "line"])
def test_a_line_that_is_no_field(form):
    reading = read(second_changed(written(BOOKS, form), b"\n", b"\n???\n"))
    only_second_is_reported(reading)
    assert reading.records == BOOKS


@pytest.mark.parametrize("form", FORMS)
def test_places_count_from_the_start_of_the_file(form, small_chunks):
    raw = written([book(number) for number in range(100, 300)], form).replace(b"kn250", b"kn\x0150")
    (problem,) = read(raw).problems
    at = raw.index(b"kn\x01")
    place = f"Byte {at}:" if form == "iso2709" else f"Line {raw[:at].count(10) + 1}:"
    assert (problem.ordinal, problem.r) == (151, 150)
    assert problem.message.say("en").startswith(place)


@pytest.mark.parametrize(
    ("raw", "cause"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf\r\n", "empty"),
        (gzip.compress(b""), "empty"),
        (b"Dear colleague,\n100 books came.\n", "not MARC"),
        (b"id,title\n001,Hamlet\n245,Othello\n", "not MARC"),
        (b"<html><body>Not found</body></html>", "not MARC"),
        (b'{"error": "none"}', "not MARC"),
        (bytes(range(256)), "not MARC"),
        (b"<collection/>", "no MARC records"),
        (
            b'<OAI-PMH><error code="badArgument">None</error></OAI-PMH>',
            "OAI-PMH server: “badArgument: None”",
        ),
        (b"<present><error>No such set</error></present>", "No such set"),
        (UNIMARC * 2, "UNIMARC"),
    ],
    ids=range(12),
)
def test_a_file_with_nothing_to_check_says_why_and_the_run_goes_on(raw, cause):
    reading = read(raw, FIRST)
    assert (reading.records, reading.summary) == (BOOKS[:1], [("input-file", "error", None)])
    assert cause in reading.messages


def test_a_unimarc_record_among_others():
    reading = read(FIRST + UNIMARC + THIRD)
    only_second_is_reported(reading)
    assert "UNIMARC" in reading.messages


def test_every_message_has_a_described_id():
    for fault in (value for value in vars(faults).values() if isinstance(value, faults.Fault)):
        assert fault.check in INPUT_CHECKS


def test_entities_are_neither_expanded_nor_fetched(tmp_path):
    (tmp_path / "private").write_text("hidden text")
    doctype = f'<!DOCTYPE c [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;"><!ENTITY f SYSTEM "{tmp_path}/private">]>'
    reading = read(second_changed(XML, b"czenas", b"&b;&f;").replace(b"<coll", doctype.encode() + b"<coll"))
    only_second_is_reported(reading)
    assert reading.records[1][5].subfields[1] == ("2", "&b;&f;")


@pytest.mark.parametrize("form", FORMS)
def test_a_record_past_the_size_limit_is_skipped(form):
    raw = second_changed(written(BOOKS, form), b"czenas", b"x" * (2 * limits.RECORD_BYTES + 1))
    reading = read(raw)
    only_second_is_reported(reading)
    assert "limit of 8 MB" in reading.messages


def test_the_search_for_the_end_of_a_record_is_given_up(monkeypatch):
    monkeypatch.setattr(limits, "SEARCH_BYTES", limits.MEGABYTE)
    reading = read(FIRST + SECOND[:-1] + b"x" * (3 * limits.RECORD_BYTES))
    assert reading.summary == [("input-unreadable", "error", 2), ("input-file", "error", None)]


@pytest.mark.parametrize(
    ("form", "old", "new"),
    [
        ("aleph", b"czenas", b"x" * limits.LINE_BYTES),
        ("marcxml", b"czenas", b"<i>" * 300 + b"</i>" * 300),
        ("json", b'"czenas"', b"[" * 300 + b"]" * 300),
    ],
    ids=["line", "xml", "json"],
)
def test_other_limits(form, old, new):
    reading = read(second_changed(written(BOOKS, form), old, new))
    only_second_is_reported(reading)
    assert "limit" in reading.messages


def test_too_many_fields(monkeypatch):
    monkeypatch.setattr(limits, "RECORD_FIELDS", len(BOOKS[0]))
    only_second_is_reported(read(written([BOOKS[0], BOOKS[1] + BOOKS[1][3:], BOOKS[2]], "iso2709")))


def test_one_record_gives_a_bounded_number_of_problems():
    assert len(read(f"LDR {LEADER}\n" + "???\n" * 1000).problems) == 11


def test_hopeless_input_is_given_up(monkeypatch):
    only_second_is_reported(reading := read(second_changed(XML, b"czenas", b"&" * 20_000)))
    assert reading.problems[0].unreadable
    monkeypatch.setattr(limits, "CHUNK_PROBLEMS", 100)
    assert read(FIRST + b"?\x1d" * 200).summary == [("input-file", "error", None)]
