import codecs
import re
import unicodedata

import pymarc
import pytest

from logicmarc.errors import InputError
from logicmarc.marcio.decoding import marc8
from logicmarc.marcio.writing import FORMS
from logicmarc.results.findings import problem_finding
from tests.marcio.support import BOOKS, TITLE, book, clean, data, iso, read, written

pytestmark = pytest.mark.usefixtures("both_paths")

TEXT_FORMS = [form for form in FORMS if form != "iso2709"]
MARC8_TITLE = (
    b"P\xe9r\xe2ili\xe9s \xe9zlu\xe9tou\xe9ck\xe2y k\xeau\xe9n \xe2up\xe9el \xe9d\xe2abelsk\xe2e \xe2ody"
)
NOTE = [("input-encoding", "note", None)]


def titled(title, coding=b"a"):
    return iso([(b"245", b"10\x1fa" + title)], coding)


def titles(reading):
    return [record[1].subfields[0][1] for record in reading.records]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_as_windows_saves_it(form, encoding):
    assert clean(written(BOOKS, form).decode().encode(encoding)) == BOOKS


@pytest.mark.parametrize("form", TEXT_FORMS)
@pytest.mark.parametrize("ending", [b"\r\n", b"\r", b"\r\r\n"])
def test_line_endings(form, ending):
    assert clean(written(BOOKS, form).replace(b"\n", ending) + b"\x1a") == BOOKS


@pytest.mark.parametrize("form", FORMS)
def test_joined_files_keep_their_marks(form):
    assert clean((codecs.BOM_UTF8 + written(BOOKS, form)) * 2) == BOOKS * 2


@pytest.mark.parametrize("form", FORMS)
def test_text_becomes_nfc(form):
    decomposed = unicodedata.normalize("NFD", TITLE)
    if form == "iso2709":
        assert clean(written([book(1, decomposed)], form)) == BOOKS[:1]
    else:
        assert clean(written(BOOKS, form).decode().replace(TITLE, decomposed)) == BOOKS


@pytest.mark.parametrize("form", TEXT_FORMS)
@pytest.mark.parametrize(("encoding", "name"), [("cp1250", "Windows-1250"), ("iso8859-2", "ISO 8859-2")])
def test_code_pages_are_guessed_with_one_note(form, encoding, name):
    raw = written(BOOKS, form).decode().encode(encoding)
    reading = read(raw)
    assert (reading.records, reading.summary) == (BOOKS, NOTE)
    assert name in reading.messages
    assert clean(raw, encoding=encoding) == BOOKS


@pytest.mark.parametrize(
    ("title", "coding", "summary"),
    [
        (TITLE.encode(), b"a", []),
        (MARC8_TITLE, b" ", []),
        (TITLE.encode(), b" ", NOTE),
        (MARC8_TITLE, b"a", NOTE),
        *((TITLE.encode(page), coding, NOTE) for page in ("cp1250", "latin2") for coding in (b"a", b" ")),
    ],
)
def test_the_bytes_overrule_the_leader(title, coding, summary):
    reading = read(titled(title, coding) * 3)
    assert (titles(reading), reading.summary) == ([TITLE] * 3, summary)


def test_one_file_may_mix_encodings():
    raw = titled(TITLE.encode()) + titled(MARC8_TITLE, b" ") * 9 + titled(TITLE.encode("cp1250"))
    assert titles(read(raw)) == [TITLE] * 11


def test_the_note_comes_once_however_many_chunks(small_chunks):
    assert read(titled(TITLE.encode("cp1250")) * 500).summary == NOTE


def test_xml_is_read_as_it_declares_unless_it_is_plainly_utf8():
    text = written(BOOKS, "marcxml").decode().replace("UTF-8", "windows-1250")
    assert clean(text.encode("cp1250")) == BOOKS
    assert (read(text.encode()).records, read(text.encode()).summary) == (BOOKS, NOTE)


def test_an_encoding_that_cannot_be_told_names_the_option():
    raw = titled("Война и мир".encode("cp1251"), b" ") * 2
    assert read(raw).summary == [("input-encoding", "warning", None)]
    assert "--encoding" in read(raw).messages
    assert titles(read(raw, encoding="cp1251")) == ["Война и мир"] * 2


@pytest.mark.parametrize("name", ["klingon", "base64", "idna", "unicode_escape", ""])
def test_an_unknown_encoding_is_refused(name):
    with pytest.raises(InputError, match="Unknown encoding"):
        read(b"", encoding=name)


@pytest.mark.parametrize(
    ("raw", "text"),
    [
        (b"\x1b(NmIR\x1b(B!", "Мир!"),
        (b"\x1b$1!0! !0!\x1b(B.", "一 一."),
        (b"x\x1b$)1\xa1\xb0\xa1 y\x1b)!E\xe2e", "x一 ye\u0301"),
        (b"\xe2&#x03B1;", "α\u0301"),
        (b"x\x1bp2\x1bs", "x²"),
        (b"\x1b(NM\x1faM", "м\x1faM"),
        (b"\xe3\xf2e &#x201E;", "e\u0302\u0323 „"),
        (b"a\xffb\x1b", f"a{marc8.BAD}b{marc8.BAD}"),
    ],
)
def test_marc8(raw, text):
    assert marc8.decode(raw) == text


@pytest.mark.parametrize("title", ["Übergröße", "Čapkův"])
def test_a_capital_at_the_start_of_a_subfield_is_plausible(title):
    assert titles(read(titled(title.encode("cp1250")))) == [title]


@pytest.mark.parametrize("form", FORMS)
def test_one_bad_byte_is_reported_at_its_field_and_overrules_no_declaration(form):
    record = [*book(1, "Cafe society")[:3], data("650", "#0", "aTea"), data("650", "#0", "aCafe society")]
    reading = read(written([record], form).replace(b"Cafe", b"Caf\xe9"))
    assert reading.records[0][-1] == data("650", "#0", "aCaf\ufffd society")
    (finding,) = (problem_finding(problem, "en") for problem in reading.problems)
    assert (finding.check, finding.severity, finding.tag, finding.occurrence) == (
        "input-encoding",
        "warning",
        "650",
        2,
    )


def test_one_odd_byte_in_marc8_is_doubted_aloud():
    reading = read(titled(b"Caf\xe9 society", b" "))
    assert reading.summary == [("input-encoding", "warning", None)]
    assert "as declared" in reading.messages


def test_a_declared_code_page_stands_where_a_word_is_utf8_by_chance():
    records = [book(1), [book(2)[0], data("245", "00", "aRŮŽE")]]
    assert clean(written(records, "marcxml").decode().replace("UTF-8", "cp1250").encode("cp1250")) == records


def test_each_guess_is_said():
    reading = read(titled(MARC8_TITLE) * 9 + titled(TITLE.encode("cp1250")))
    assert re.findall(r"read as ([\w-]+)", reading.messages) == ["MARC-8", "Windows-1250"]


def test_a_guess_in_an_object_of_pymarc_is_said():
    reading = read(pymarc.Record(titled(TITLE.encode("cp1250")), to_unicode=False))
    assert (titles(reading), reading.summary) == ([TITLE], NOTE)


@pytest.mark.parametrize("page", ["latin-1", "cp1252", "cp1250"])
@pytest.mark.parametrize("title", ["Mlýn", "à Paris", "it’s", "Мир", "一千", "©2020", "Úvod"])
def test_text_that_was_encoded_twice(title, page):
    twice = "".join(bytes([byte]).decode(page, "ignore") or chr(byte) for byte in title.encode())
    record = [book(1)[0], data("245", "00", f"a{twice}"), data("246", "3#", f"a{twice}")]
    as_references = written([record], "marcxml").decode().encode("ascii", "xmlcharrefreplace")
    for content in (written([record], "iso2709"), as_references):
        reading = read(content)
        assert reading.records == [record]
        assert [(problem.check, problem.tag) for problem in reading.problems] == [("input-encoding", "245")]
        assert f"“{title.split()[0]}”" in reading.messages


def test_words_that_only_look_encoded_twice():
    words = [
        "RŮŽE",
        "PĚŠKY",
        "plášť",
        "SPÄŤ",
        "päť“",
        "IRMÃ»",
        "SÃO",
        "Âşik",
        "Ærø",
        "café\xa0»",
        "krásná…“",
        "Ã",
    ]
    records = [book(1, word) for word in words]
    assert clean(written(records, "iso2709")) == records
