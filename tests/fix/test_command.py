import gzip
import shlex
import subprocess
import sys

import pytest

from tests.fix.support import FAULTY, MENDED, RIGHT, WRONG, in_form
from tests.support import run_cli

ONE_CHECK = ("--select", "246-label-not-first")


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "in.txt").write_text(FAULTY, "utf-8")
    return tmp_path


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def test_safe_fixes_by_default_and_the_others_on_request(folder):
    done = run_cli("fix", "in.txt", "-o", "out.txt", cwd=folder)
    assert (done.returncode, done.stdout, (folder / "out.txt").read_text("utf-8")) == (0, "", MENDED)
    assert done.stderr.startswith("Records read: 3, changed: 1\nFixes: 1\n  1  246-label-not-first\n")
    assert "--unsafe" in done.stderr
    done = run_cli("fix", "in.txt", "-o", "-", "--unsafe", "--changed-only", "--to", "mrk", cwd=folder)
    expected = MENDED.replace("The mill", "Mill").partition("\n\n")[2]
    assert done.stdout == in_form(expected, "mrk").decode().replace("\r\n", "\n")


def test_diff_in_czech_writes_nothing_and_passes_no_escape(folder):
    (folder / "in.txt").write_text(FAULTY.replace("kůň", "kůň\x9b2J"), "utf-8")
    done = run_cli("fix", "in.txt", "--diff", "-o", "out.txt", "--lang", "cs", *ONE_CHECK, cwd=folder)
    heading, removed, added = done.stdout.splitlines()
    assert heading == "in.txt, záznam 2 (kniha2): 246-label-not-first"
    assert removed.startswith(f"- {WRONG[:22]}")
    assert added.startswith(f"+ {RIGHT}")
    assert "\x9b" not in done.stdout
    assert (done.returncode, names(folder)) == (0, ["in.txt"])
    assert "ke změně: 1" in done.stderr


def test_from_pipe_to_pipe():
    command = [sys.executable, "-m", "logicmarc", "fix", "-", "-o", "-", *ONE_CHECK]
    packed = gzip.compress(in_form(FAULTY, "iso2709"))
    assert subprocess.check_output(command, input=packed) == in_form(MENDED, "iso2709")


def test_a_failed_run_prints_no_record():
    done = run_cli(
        "fix", "-", "-o", "-", "--to", "iso2709", *ONE_CHECK, stdin=f"{FAULTY}500 ## $a{'x' * 10_000}"
    )
    assert (done.returncode, done.stdout) == (2, "")
    assert "Record 3 (kniha3) cannot be written" in done.stderr


@pytest.mark.parametrize(
    "words", ["in.txt -o ./in.txt", "in.txt -o link", "- -o in.txt < in.txt", "in.txt -o - >> in.txt"]
)
def test_the_input_is_never_overwritten(folder, words):
    (folder / "link").symlink_to("in.txt")
    command = f"{shlex.quote(sys.executable)} -m logicmarc fix {words}"
    done = subprocess.run(command, shell=True, cwd=folder, capture_output=True, encoding="utf-8")
    assert (done.returncode, (folder / "in.txt").read_text("utf-8")) == (2, FAULTY)
    assert "never overwritten" in done.stderr or "goes into this input" in done.stderr


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["in.txt"], "name the output with -o"),
        (["missing.mrc", "-o", "out"], "missing.mrc"),
        (["in.txt", "-o", "nowhere/out"], "cannot be written"),
        (["in.txt", "-o", "out.zip"], ".gz"),
    ],
)
def test_a_job_that_cannot_be_done(folder, words, cause):
    done = run_cli("fix", *words, *ONE_CHECK, cwd=folder)
    assert (done.returncode, names(folder)) == (2, ["in.txt"])
    assert cause in done.stderr


def test_a_name_that_promises_another_form_is_remarked_on(folder):
    done = run_cli("fix", "in.txt", "-o", "out.xml", *ONE_CHECK, cwd=folder)
    assert (folder / "out.xml").read_text("utf-8") == MENDED
    assert "--to marcxml" in done.stderr


def test_a_record_that_is_held_back_gives_status_1(folder):
    (folder / "in.mrc").write_bytes(in_form(FAULTY, "iso2709").replace("ť".encode(), b"\xff\xfe"))
    done = run_cli("fix", "in.mrc", "-o", "out.mrc", *ONE_CHECK, cwd=folder)
    assert done.returncode == 1
    assert "in.mrc, record 2 (kniha2) was not fixed" in done.stderr


def test_accepted_findings_are_not_fixed(folder):
    run_cli("check", "in.txt", "--baseline", "accepted.jsonl", "--update-baseline", *ONE_CHECK, cwd=folder)
    done = run_cli("fix", "in.txt", "-o", "-", "--unsafe", "--baseline", "accepted.jsonl", cwd=folder)
    assert done.stdout == FAULTY.replace("The mill", "Mill")
