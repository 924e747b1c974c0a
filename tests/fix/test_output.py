"""What the fixed file holds: its form, its encoding, and the bytes that must not change."""

import codecs
import gzip
import io
import shutil
import subprocess
import unicodedata
import zipfile

import pymarc
import pytest

from logicmarc import Content, LogicMarcError, RuleText, fix, load
from logicmarc.marcio.writing import FORMS
from tests.fix.support import FAULTY, LABELS, MENDED, RIGHT, WRONG, in_form, read, record

EXPECTED = read(Content("records", MENDED))


def adding(text):
    return RuleText(
        f'note "x" at F :- F = R.246, not R.590.\nfix "x" at F: add_field("590", "##", "a", "{text}").'
    )


def iso2709(text, encode):
    """In an encoding other than UTF-8, which the leader then does not claim."""
    records = []
    for made in pymarc.MARCReader(in_form(text, "iso2709")):
        fields = [encode(field.as_marc("utf-8").decode()) for field in made.fields]
        directory = b"".join(
            b"%s%04d%05d" % (field.tag.encode(), len(fields[n]), sum(map(len, fields[:n])))
            for n, field in enumerate(made.fields)
        )
        base, body = 25 + len(directory), b"".join(fields)
        records.append(b"%05dnam  22%05d i 4500%s\x1e%s\x1d" % (base + len(body) + 1, base, directory, body))
    return b"".join(records)


def marc8(text):
    accents = {"\u0301": "\xe2", "\u030c": "\xe9", "\u030a": "\xea"}
    letters = (unicodedata.normalize("NFD", letter) for letter in text)
    return "".join("".join(map(accents.get, letter[1:])) + letter[0] for letter in letters).encode("latin-1")


@pytest.mark.parametrize("form", FORMS)
def test_the_form_is_kept_and_only_the_field_changes(fixing, form):
    written, _ = fixing(in_form(FAULTY, form))
    assert read(Content("out", written)) == EXPECTED
    assert written == in_form(MENDED, form)


@pytest.mark.parametrize("to", FORMS)
@pytest.mark.parametrize("form", ["iso2709", "aleph"])
def test_another_form(fixing, form, to):
    written, report = fixing(in_form(FAULTY, form), to=to)
    assert read(Content("out", written)) == EXPECTED
    assert written[:1] == in_form(MENDED, to)[:1]
    assert any("system numbers" in notice for notice in report.notices) == (
        (form == "aleph") != (to == "aleph")
    )


@pytest.mark.parametrize("to", [None, "mrk"])
@pytest.mark.parametrize("form", FORMS)
def test_only_the_changed_records(fixing, form, to):
    written, report = fixing(in_form(FAULTY, form), to=to, changed_only=True)
    assert read(Content("out", written)) == [EXPECTED[1]]
    assert (report.summary.records, report.summary.changed) == (3, 1)


def test_changed_aleph_records_keep_their_system_numbers(fixing):
    source = in_form(FAULTY, "aleph").replace(b"000000002 ", b"000700123 ")
    written, _ = fixing(source, changed_only=True)
    assert {line[:9] for line in written.splitlines()} == {b"000700123"}


@pytest.mark.parametrize("form", FORMS)
def test_a_file_with_nothing_to_fix_is_copied(fixing, form):
    assert fixing(in_form(MENDED, form))[0] == in_form(MENDED, form)


@pytest.mark.parametrize("batch_size", [None, 1])
def test_untouched_and_unreadable_iso_2709_passes_byte_for_byte(fixing, batch_size):
    def file(text):
        clean, faulty, _ = (raw + b"\x1d" for raw in in_form(text, "iso2709").split(b"\x1d")[:3])
        unreadable = clean[:24] + b"\x00\xff no directory \x1d"
        wrong_length, bad_byte = b"00099" + clean[5:], clean.replace("ř".encode(), b"\xff\xfe")
        parts = [clean, unreadable, faulty, b"\r\n", wrong_length, bad_byte, faulty, b"\0\0", clean[:40]]
        return b"".join(parts)

    written, report = fixing(file(FAULTY), batch_size=batch_size)
    assert written == file(MENDED)
    assert ([item.record for item in report], report.summary.unreadable) == ([3, 6], 2)


def test_another_form_names_the_record_that_it_leaves_out(fixing):
    source = in_form(FAULTY, "iso2709")
    written, report = fixing(source + source[:24] + b"no directory\x1d", to="marcxml")
    assert read(Content("out", written)) == EXPECTED
    assert report.summary.incomplete == 1
    assert "record 4 is not in the output" in report.notices[0]


def test_a_field_with_a_bad_byte_is_not_written_again(fixing):
    source = in_form(FAULTY, "iso2709").replace("ť".encode(), b"\xff\xfe")
    written, report = fixing(source)
    assert (written, report.summary.held_back) == (source, 1)
    assert report.notices[0].endswith("record 2 (kniha2) was not fixed: it has bytes that cannot be decoded.")


@pytest.mark.parametrize("encode", [marc8, lambda text: text.encode("cp1250")], ids=["marc-8", "cp1250"])
class TestOlderEncodings:
    def test_they_are_kept(self, fixing, encode):
        assert fixing(iso2709(FAULTY, encode))[0] == iso2709(MENDED, encode)

    def test_new_text_is_in_them(self, fixing, encode):
        expected = FAULTY.replace("angličtiny\n", "angličtiny\n590 ## $aŘíční proud\n")
        assert fixing(iso2709(FAULTY, encode), adding("Říční proud"))[0] == iso2709(expected, encode)

    @pytest.mark.parametrize("to", ["marcxml", "mrk", "json"])
    def test_another_form_is_utf_8_and_its_leader_says_so(self, fixing, encode, to):
        written, _ = fixing(iso2709(FAULTY, encode), to=to)
        assert "Žluťoučký kůň" in written.decode()
        assert read(Content("out", written)) == EXPECTED

    def test_naming_the_inputs_own_form_changes_nothing(self, fixing, encode):
        assert fixing(iso2709(FAULTY, encode), to="iso2709")[0] == iso2709(MENDED, encode)


def test_yaz_reads_new_marc_8(fixing, tmp_path):
    if not shutil.which("yaz-marcdump"):
        pytest.skip("yaz-marcdump is not installed")
    fixing(iso2709(FAULTY, marc8), adding("Łódź, Война и мир, H₂O"))
    dumped = subprocess.check_output(["yaz-marcdump", "-f", "marc8", "-t", "utf8", tmp_path / "out"])
    assert "$a Łódź, Война и мир, H₂O\n" in unicodedata.normalize("NFC", dumped.decode())


def test_a_letter_that_the_encoding_lacks_holds_the_record_back(fixing):
    source = FAULTY.encode("cp1250")
    written, report = fixing(source, adding("Мир"))
    assert (written, report.summary.held_back) == (source, 1)
    assert "has no “М”" in report.notices[-1]


@pytest.mark.parametrize("form", ["aleph", "mrk", "line"])
@pytest.mark.parametrize(
    "save",
    [
        lambda text: codecs.BOM_UTF8 + text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r\n").encode("cp1250"),
        lambda text: text.encode("utf-16"),
        lambda text: text.rstrip().encode(),
    ],
    ids=["bom-crlf", "cp1250", "utf-16", "no-last-line-end"],
)
def test_text_stays_as_it_was_saved(fixing, form, save):
    before, after = (save(in_form(text, form).decode()) for text in (FAULTY, MENDED))
    assert fixing(before)[0] == after


def test_decomposed_accents_stay_in_iso_2709(fixing):
    before, after = (
        iso2709(text, lambda field: unicodedata.normalize("NFD", field).encode()) for text in (FAULTY, MENDED)
    )
    assert fixing(before)[0] == after


def test_comments_and_layout_stay(fixing):
    source = f"# Z daru\n001 kniha\n245 10  ‡a Kůň\n# ověřit\n{WRONG}\n\n\n"
    assert fixing(source.encode())[0].decode() == source.replace(WRONG, RIGHT)


def test_a_record_that_would_outgrow_iso_2709_is_held_back(fixing):
    source = in_form(FAULTY, "iso2709")
    written, report = fixing(source, adding("x" * 10_000))
    assert written == source
    assert "too long for ISO 2709" in report.notices[0]


def test_packed_input_and_output(fixing, tmp_path):
    before, after = (in_form(text, "iso2709") for text in (FAULTY, MENDED))
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as zipped:
        zipped.writestr("export.mrc", before)
    assert fixing(archive.getvalue())[0] == fixing(gzip.compress(before))[0] == after
    fix(tmp_path / "in", LABELS, output=tmp_path / "out.mrc.gz")
    assert gzip.decompress((tmp_path / "out.mrc.gz").read_bytes()) == after


@pytest.mark.parametrize("name", ["store.duckdb", "folder"])
def test_a_store_or_folder_needs_a_form(tmp_path, name):
    (tmp_path / "folder").mkdir()
    (tmp_path / "folder/in.txt").write_text(FAULTY, "utf-8")
    load(tmp_path / "store.duckdb", tmp_path / "folder")
    with pytest.raises(LogicMarcError, match="choose one with --to"):
        fix(tmp_path / name, LABELS, output=tmp_path / "out")
    fix(tmp_path / name, LABELS, output=tmp_path / "out", to="iso2709")
    assert (tmp_path / "out").read_bytes() == in_form(MENDED, "iso2709")
    fix(tmp_path / name, LABELS, output=tmp_path / "out.mrc")
    assert (tmp_path / "out.mrc").read_bytes() == in_form(MENDED, "iso2709")


@pytest.mark.parametrize(
    ("source", "rules", "to", "cause"),
    [
        (gzip.compress(in_form(FAULTY * 50, "iso2709"))[:-30], LABELS, None, "in: "),
        (f"{FAULTY}\n{record('x', 'x' * 10_000)}".encode(), LABELS, "iso2709", "Record 4"),
        (
            FAULTY.encode(),
            RuleText('note "x" at F :- F = _.730. fix "x" at F: set_text(F, 1, concat(F$a, "x")).'),
            None,
            "record 3",
        ),
        (b"Dear colleague,", LABELS, None, "in: "),
    ],
    ids=["cut-off", "too-long", "endless-fix", "not-marc"],
)
def test_a_failed_run_leaves_the_old_output_and_nothing_else(fixing, tmp_path, source, rules, to, cause):
    (tmp_path / "out").write_text("last week")
    with pytest.raises(LogicMarcError, match=cause):
        fixing(source, rules, to=to, batch_size=1)
    assert (tmp_path / "out").read_text() == "last week"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in", "out"]


@pytest.mark.parametrize("output", ["in", "soft", "hard", "linked-folder/in"])
@pytest.mark.parametrize("given", ["in", "soft", "."])
def test_the_input_is_never_overwritten(tmp_path, given, output):
    source = tmp_path / "in"
    source.write_text(FAULTY, "utf-8")
    (tmp_path / "soft").symlink_to(source)
    (tmp_path / "hard").hardlink_to(source)
    (tmp_path / "linked-folder").symlink_to(tmp_path)
    with pytest.raises(LogicMarcError, match="the input"):
        fix(tmp_path / given, LABELS, output=tmp_path / output, to="line")
    assert source.read_text("utf-8") == FAULTY


def test_pymarc_records_are_left_as_they_are():
    records = list(pymarc.MARCReader(in_form(FAULTY, "iso2709")))
    [changed] = fix(records, LABELS)
    assert changed.to_pymarc().as_marc() == in_form(MENDED, "iso2709").split(b"\x1d")[1] + b"\x1d"
    assert b"".join(item.as_marc() for item in records) == in_form(FAULTY, "iso2709")
