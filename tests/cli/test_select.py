"""`select`, `check --flagged` and `show`: from a question to the records."""

import gzip
import zipfile

import pytest

import logicmarc
from logicmarc import Content, LogicMarcError, RuleText
from logicmarc.marcio.writing import FORMS
from tests.fix.support import FAULTY, LABEL_RULES, in_form, read, record
from tests.support import invoke, run_cli

ENDINGS = dict(zip(FORMS, (".mrc", ".xml", ".seq", ".mrk", ".json", ".txt"), strict=True))
RECORDS = read(Content("records", FAULTY))
LAST_TWO = "(R.246 ; R.730)"
ALEPH = "".join(
    f"{number} FMT   L BK\r\n{number} LDR   L -----nam-a22------i-4500\r\n{number} 001   L {id}\r\n"
    f"{number} 24510 L $$a{title}\r\n"
    for number, id, title in [
        ("000000017", "a", "Příliš žluťoučký kůň"),
        ("000000023", "b", "Úpěl ďábelské ódy, šeptal řečník"),
        ("000000042", "c", "Mlýn"),
    ]
)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.mrc").write_bytes(in_form(FAULTY, "iso2709"))
    (tmp_path / "labels.dl").write_text(LABEL_RULES, "utf-8")
    return tmp_path


def ids(path):
    return [field.text for fields in read(path) for field in fields if field.tag == "001"]


@pytest.mark.parametrize("to", FORMS)
@pytest.mark.parametrize("form", FORMS)
def test_the_ending_chooses_the_form(folder, form, to):
    (folder / "input").write_bytes(in_form(FAULTY, form))
    output = folder / f"out{ENDINGS[to]}"
    selected = logicmarc.select(LAST_TWO, "input", output=output)
    assert (selected.read, selected.written) == (3, 2)
    assert read(output) == RECORDS[1:]
    kept = form if to == "line" and form in ("aleph", "mrk") else to
    assert output.read_bytes()[:3] == in_form(FAULTY.split("\n\n", 1)[1], kept)[:3]


@pytest.mark.parametrize("encoding", ["utf-8", "cp1250", "utf-16"])
def test_records_leave_as_they_came(folder, encoding):
    (folder / "export.dat").write_bytes(ALEPH.encode(encoding))
    selected = logicmarc.select('R.001 != "a"', "export.dat", output="out.seq")
    assert (folder / "out.seq").read_bytes() == ALEPH[ALEPH.index("000000023") :].encode(encoding)
    assert not any("system numbers" in notice for notice in selected.notices)


def test_records_of_several_files_and_archives_are_copied_too(folder):
    (folder / "a.seq").write_bytes(ALEPH.encode())
    (folder / "other.txt").write_text(record("x", "Not wanted"), "utf-8")
    with zipfile.ZipFile("b.zip", "w") as archive:
        archive.writestr("b.seq", ALEPH.replace("0000000", "0000009"))
    logicmarc.select('R.001 = "b"', ["other.txt", "a.seq", "b.zip"], output="out.seq.gz")
    own = ALEPH[ALEPH.index("000000023") : ALEPH.index("000000042")]
    assert gzip.decompress((folder / "out.seq.gz").read_bytes()).decode() == own + own.replace(
        "0000000", "0000009"
    )


@pytest.mark.parametrize("other", [ALEPH.encode("cp1250"), FAULTY.encode()], ids=["encoding", "form"])
def test_unlike_files_are_written_anew_and_that_is_said(folder, other):
    (folder / "a").write_bytes(ALEPH.encode())
    (folder / "b").write_bytes(other)
    notices = logicmarc.select("record(R)", ["a", "b"], output="out.seq").notices
    assert read("out.seq") == read("a") + read("b")
    assert sum("cannot be joined" in n or "numbers are made up" in n for n in notices) == 2


def test_a_file_that_is_named_twice_gives_its_records_twice():
    logicmarc.select("R.246", ["in.mrc", "in.mrc"], output="out.mrc")
    assert ids("out.mrc") == ["kniha2", "kniha2"]


def test_a_record_comes_out_of_a_reply_with_its_namespace(folder):
    (folder / "reply.xml").write_text(
        '<OAI-PMH xmlns:m="http://www.loc.gov/MARC21/slim"><ListRecords><record><header><identifier>oai:x:1'
        '</identifier></header><metadata><m:record type="Bibliographic"><m:leader>00000nam a2200000 i 4500'
        '</m:leader><m:controlfield tag="001">a</m:controlfield></m:record></metadata></record></ListRecords></OAI-PMH>'
    )
    logicmarc.select("record(R)", "reply.xml", output="out.xml")
    assert (
        '<m:record type="Bibliographic" xmlns:m="http://www.loc.gov/MARC21/slim">'
        in (folder / "out.xml").read_text()
    )


def test_a_store_gives_the_right_record_of_two_with_one_place(folder):
    for id in ("monday", "tuesday"):
        (folder / "daily.txt").write_text(record(id, id), "utf-8")
        logicmarc.load("store.duckdb", "daily.txt")
    for sources in (["store.duckdb"], ["in.mrc", "store.duckdb"]):
        logicmarc.select('R.245$a = "tuesday"', sources, output="out.xml")
        assert ids("out.xml") == ["tuesday"]
    with pytest.raises(LogicMarcError, match="end the output's name in one of"):
        logicmarc.select("record(R)", "store.duckdb", output="out.dat")


@pytest.mark.parametrize("options", [{"batch_size": 1}, {"engine": "pydatalog"}])
def test_a_question_across_records_gives_each_once_in_input_order(options):
    logicmarc.select("R.040$a = Other.040$a, Other < R", "in.mrc", output="out.mrc", **options)
    assert ids("out.mrc") == ["kniha2", "kniha3"]


@pytest.mark.parametrize("ending", ENDINGS.values())
def test_no_answer_is_a_file_without_records(folder, ending):
    done = invoke("select", "R.999", "in.mrc", "-o", f"out{ending}")
    assert (done.exit_code, done.stderr.splitlines()[-1]) == (0, "Selected: 0")
    assert b"kniha" not in (folder / f"out{ending}").read_bytes()


def test_damage_is_named_and_never_spoils_the_next_record(folder):
    first, second, third, _ = in_form(FAULTY, "iso2709").split(b"\x1d")
    (folder / "bad.mrc").write_bytes(b"\x1d".join([b"99999" + first[5:], second, third]))
    done = invoke("select", "record(R)", "bad.mrc", "in.mrc", "-o", "out.mrc")
    assert done.exit_code == 1
    assert "bad.mrc, record 1 (kniha1): " in done.stderr
    assert ids("out.mrc") == ["kniha1", "kniha2", "kniha3"] * 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["X.245", "in.mrc", "-o", "out.mrc"], "call the wanted records R"),
        (["R = _.245$a", "in.mrc", "-o", "out.mrc"], "call the wanted records R"),
        (["R.245", "in.mrc", "-o", "in.mrc"], "this is the input"),
        (["R.245", "in.mrc", "-o", "out.xlsx"], "records are written to files that end in .mrc"),
        (["R.245", "missing.mrc", "-o", "out.dat"], "missing.mrc: No such file"),
        (["'R.245,", "not", "R.246'", "in.mrc", "-o", "out.mrc"], "single quotes, which cmd"),
        (["in.mrc", "-o", "out.mrc"], "give a query and then the files"),
        (["-f", "labels.dl", "in.mrc", "-o", "labels.dl"], "logicmarc: "),
    ],
)
def test_refusals(folder, arguments, message):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    done = invoke("select", *arguments)
    assert (done.exit_code, message in done.stderr) == (2, True), done.stderr
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_standard_input_is_selected_from_and_checked(folder):
    assert run_cli("select", "R.246", "-", stdin=FAULTY, cwd=folder).stdout.strip() == FAULTY.split("\n\n")[1]
    done = run_cli("check", "-", "--rules", "labels.dl", "--flagged", "out.mrc", stdin=FAULTY, cwd=folder)
    assert done.stdout.startswith("-, record 2 (kniha2)")
    assert ids("out.mrc") == ["kniha2"]


@pytest.mark.parametrize("report", ["report.txt", "report.jsonl", "report.html"])
def test_check_writes_the_records_that_it_reports(folder, report):
    done = invoke("check", "in.mrc", "--rules", "labels.dl", "--flagged", "out.mrc", "-o", report)
    assert (done.exit_code, "written to out.mrc: 1" in done.stderr) == (1, True)
    assert (folder / "out.mrc").read_bytes() == in_form(FAULTY, "iso2709").split(b"\x1d")[1] + b"\x1d"


def test_every_flagged_record_is_written_but_not_an_accepted_one():
    rules = RuleText('warning "any" at F :- F = _.245.')
    logicmarc.check("in.mrc", rules, flagged="out.xml")
    assert ids("out.xml") == ["kniha1", "kniha2", "kniha3"]
    invoke("check", "in.mrc", "--rules", "labels.dl", "--baseline", "accepted.jsonl", "--update-baseline")
    logicmarc.check("in.mrc", "labels.dl", baseline="accepted.jsonl", flagged="out.xml")
    assert ids("out.xml") == []


@pytest.mark.parametrize("path", ["in.mrc", "labels.dl", "report.txt", "-"])
def test_flagged_records_replace_nothing_else(path):
    assert (
        invoke("check", "in.mrc", "--rules", "labels.dl", "--flagged", path, "-o", "report.txt").exit_code
        == 2
    )


@pytest.mark.parametrize("source", ["in.mrc", "store.duckdb"])
def test_show_prints_a_record_that_can_be_read_again(source):
    logicmarc.load("store.duckdb", "in.mrc")
    done = invoke("show", source, "--record", "kniha2")
    assert (done.exit_code, done.stderr) == (0, "in.mrc, record 2 (kniha2)\n")
    assert read(Content("shown", done.stdout)) == RECORDS[1:2]
    assert logicmarc.show(source, ordinal=2) == done.stdout
    assert (
        "none of the 3 records that were read has the 001 `x`"
        in invoke("show", source, "--record", "x").stderr
    )
    assert "choose one" in invoke("show", source).stderr


def test_show_cannot_drive_a_terminal():
    assert "\x1b" not in logicmarc.show(Content("r", '{"fields": [{"001": "a\\u001b[2J"}]}'))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1250"])
def test_a_query_comes_from_a_file_as_any_editor_saves_it(folder, encoding):
    text = '% Hledáme „koně“.\r\nF = R.245,\r\n  F$a = "Kůň".  % konec\r\n'
    (folder / "question.txt").write_bytes(text.encode(encoding))
    assert (
        invoke("query", "-f", "question.txt", "in.mrc", "--whole-fields").stdout.split("\n")[1]
        == "245 10 $aKůň  kniha2"
    )
    assert invoke("select", "-f", "question.txt", "in.mrc", "-o", "out.mrc").exit_code == 0
    assert ids("out.mrc") == ["kniha2"]
    assert invoke("query", "-f", "question.txt", "in.mrc", "-o", "question.txt").exit_code == 2
