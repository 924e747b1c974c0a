"""Where output goes, in what format, and what differs on Windows."""

import io
import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from logicmarc import LogicMarcError, files, fix
from logicmarc.cli import console
from tests.support import ROOT, invoke

CHECK = ["check", "in.txt", "--rules=own.dl", "--facts=wanted=table.csv"]
READ = ["in.txt", "own.dl", "imported.dl", "table.csv", "logicmarc.toml", "b.jsonl", "link.txt"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(ROOT / "fixtures/example.txt", "in.txt")
    Path("own.dl").write_text('import "imported".\nerror "any" at F :- F = R.245, not wanted(F$a).')
    Path("imported.dl").write_text("table wanted(Title).")
    Path("table.csv").write_text("Title\nNone\n")
    Path("logicmarc.toml").write_text('baseline = "b.jsonl"')
    Path("b.jsonl").write_text('{"logicmarc_baseline": 1}\n')
    os.link("in.txt", "link.txt")


@pytest.mark.parametrize("name", READ)
@pytest.mark.parametrize(
    "command",
    [
        [*CHECK, "--format=text"],
        [*CHECK, "--format=xlsx"],
        ["fix", *CHECK[1:]],
        ["query", "wanted(T)", *CHECK[1:], "--format=csv"],
        ["compare", "own.dl", "own.dl", "--facts=wanted=table.csv", "--format=text", "--on", "in.txt"],
    ],
    ids=lambda command: command[0],
)
def test_nothing_that_is_read_is_overwritten(command, name):
    before = Path(name).read_bytes()
    result = invoke(*command, "-o", name)
    assert (result.exit_code, Path(name).read_bytes()) == (2, before)
    assert "never overwritten" in result.stderr


def test_nor_from_python_nor_a_baseline_that_is_still_to_be_made():
    with pytest.raises(LogicMarcError, match="never overwritten"):
        fix("in.txt", "own.dl", output="imported.dl")
    assert invoke(*CHECK, "--baseline=new.jsonl", "--update-baseline", "-o", "./new.jsonl").exit_code == 2


@pytest.mark.parametrize("redirection", ["- -o in.txt < in.txt", "in.txt >> in.txt"])
def test_nor_through_the_shell(redirection):
    before = Path("in.txt").read_bytes()
    command = f'PYTHONPATH="{ROOT}" "{sys.executable}" -m logicmarc check --rules own.dl {redirection}'
    assert subprocess.run(command, shell=True, capture_output=True).returncode == 2
    assert Path("in.txt").read_bytes() == before


def test_the_ending_chooses_the_format():
    for name in ("r.XLSX", "r.htm", "r.csv", "r.jsonl", "r.parquet", "r.txt"):
        assert invoke(*CHECK, "-o", name).exit_code == 1
    assert "xl/workbook.xml" in zipfile.ZipFile("r.XLSX").namelist()
    starts = [Path(f"r.{end}").read_bytes()[:4] for end in ("htm", "csv", "jsonl", "parquet", "txt")]
    assert starts == [b"<!DO", b"\xef\xbb\xbff", b'{"fi', b"PAR1", b"in.t"]
    invoke(*CHECK, "--format=jsonl", "-o", "asked.csv")
    assert Path("asked.csv").read_bytes() == Path("r.jsonl").read_bytes()
    invoke("compare", "own.dl", "own.dl", "-o", "c.json")
    assert json.loads(Path("c.json").read_text())["format_version"] == 1
    assert "will hold plain text" in invoke("query", "X = 1", "-o", "q.html").stderr
    invoke("query", "X = 1", "-o", "q.xlsx")
    assert "xl/workbook.xml" in zipfile.ZipFile("q.xlsx").namelist()


def test_wildcards_are_expanded_in_files_alone():
    Path("[1]").mkdir()
    for name in ("a.txt", "b.txt"):
        shutil.copy("in.txt", f"[1]/{name}")
    result = invoke("query", "N = count { R : record(R) } * 2", "[1]/?.t*", "--format=jsonl")
    assert json.loads(result.stdout) == {"N": 12}
    assert "*.mrc: No such file" in invoke("check", "*.mrc", "--rules=own.dl").stderr


@pytest.mark.parametrize(
    ("format", "expected"),
    [
        ("text", b'"k\x85\xe5 \\U0001d11e"'),
        ("jsonl", rb'"k\u016f\u0148 \ud834\udd1e"'),
        ("csv", '"kůň 𝄞"'.encode()),
    ],
)
def test_a_pipe_of_a_windows_console(format, expected, monkeypatch):
    monkeypatch.setattr(console, "console_code_page", lambda: "cp852")
    reading, writing = os.pipe()
    with io.TextIOWrapper(open(writing, "wb"), "utf-8") as pipe:
        console.suit_pipe(pipe, "text")
        console.suit_pipe(pipe, format)
        pipe.write('"kůň 𝄞"')
    with open(reading, "rb") as other_end:
        assert other_end.read() == expected


def test_a_file_that_another_program_holds(monkeypatch):
    def refuse(*_):
        raise PermissionError(13, "Access is denied")

    Path("r.csv").write_text("old")
    invoke(*CHECK)
    monkeypatch.setattr(Path, "replace", refuse)
    monkeypatch.setattr(files, "_PATIENCE", 0.1)
    result = invoke(*CHECK, "-o", "r.csv")
    assert (result.exit_code, Path("r.csv").read_text(), list(Path().glob(".*"))) == (2, "old", [])
    assert "open in Excel" in result.stderr
