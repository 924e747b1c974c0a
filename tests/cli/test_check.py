import csv
import io
import json
import os
import pty
import signal
import subprocess
import sys

import pyarrow.parquet as pq
import pytest

from tests.support import ROOT, run_cli

RECORD = "001 cnb1\n245 10 $aŽena /$cX\n246 1# $aDáma$iNa pásce:\n"
COMMAND = [sys.executable, "-m", "logicmarc", "check"]


@pytest.fixture
def many(tmp_path):
    (tmp_path / "many.txt").write_text((RECORD + "\n") * 3000, "utf-8")
    return tmp_path / "many.txt"


def test_text_marks_the_faulty_part_and_ends_with_counts():
    result = run_cli("check", "-", stdin=RECORD)
    heading, message, field, carets = result.stdout.rstrip("\n").split("\n")
    assert heading.endswith("record 1 (cnb1): Žena")
    assert message.startswith("  error 246-label-not-first: ")
    assert field[carets.index("^") : len(carets)] == "$iNa pásce:"
    assert "Records read: 1, damaged: 0" in result.stderr
    assert "1  error     246-label-not-first" in result.stderr
    assert result.returncode == 1


def test_jsonl_csv_and_parquet_hold_the_same(tmp_path):
    finding = json.loads(run_cli("check", "-", "--format", "jsonl", stdin=RECORD).stdout)
    assert list(finding) == [
        "file",
        "record",
        "id",
        "check",
        "severity",
        "tag",
        "occurrence",
        "message",
        "source",
    ]
    assert list(finding.values())[1:7] == [1, "cnb1", "246-label-not-first", "error", "246", 1]
    rows = csv.DictReader(io.StringIO(run_cli("check", "-", "--format", "csv", stdin=RECORD).stdout))
    assert list(rows) == [{key: str(value) for key, value in finding.items()}]
    run_cli("check", "-", "--format", "parquet", "-o", tmp_path / "out.parquet", stdin=RECORD)
    assert pq.read_table(tmp_path / "out.parquet").to_pylist() == [finding]


def test_the_language_follows_the_locale():
    assert (
        "chyba 246-label-not-first: Návěští"
        in run_cli("check", "-", stdin=RECORD, LC_ALL="cs_CZ.UTF-8").stdout
    )
    assert "error 246" in run_cli("check", "-", "--lang", "en", stdin=RECORD, LC_ALL="cs_CZ.UTF-8").stdout


@pytest.mark.parametrize(
    ("arguments", "stdin", "status", "words"),
    [
        (["-"], "245 10 $aŽena\n", 0, "Errors: 0"),
        (["-", "--fail-on", "never"], RECORD, 0, "Errors: 1"),
        (["-"], "245 10 $a5 cest\n", 0, "notes: 1"),
        (["-", "--fail-on", "note"], "245 10 $a5 cest\n", 1, "notes: 1"),
        (["-"], "", 2, "no record could be read"),
        (["missing.mrc"], "", 2, "missing.mrc"),
        (["-", "--rules", "handbok"], RECORD, 2, "Did you mean `handbook`?"),
        (["-", "--param", "scope"], RECORD, 2, "NAME=VALUE"),
        (["-", "-o", "no/such/folder.txt"], RECORD, 2, "cannot be written"),
        (["README.md", "-o", "README.md"], "", 2, "never overwritten"),
    ],
)
def test_exit_status(arguments, stdin, status, words):
    result = run_cli("check", *arguments, stdin=stdin)
    assert (result.returncode, words in result.stderr, "Traceback" in result.stderr) == (status, True, False)


def test_colour_on_a_terminal_only(many):
    assert "\x1b" not in run_cli("check", "-", stdin=RECORD).stdout
    many.write_text(RECORD, "utf-8")
    leader, follower = pty.openpty()
    env = os.environ | {"TERM": "xterm", "NO_COLOR": "", "LC_ALL": "C.UTF-8"}
    subprocess.run([*COMMAND, many], stdout=follower, stderr=subprocess.DEVNULL, cwd=ROOT, env=env)
    assert b"\x1b[1;31merror" in os.read(leader, 4096)


@pytest.mark.parametrize(("stop", "status"), [("close", 141), ("interrupt", 130)])
def test_a_closed_pipe_and_ctrl_c_end_quietly(many, stop, status):
    with subprocess.Popen(
        [*COMMAND, many, "--batch-size", "100"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        cwd=ROOT,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        process.stdout.readline()
        if stop == "close":
            process.stdout.close()
        else:
            process.send_signal(signal.SIGINT)
            process.stdout.read()
        assert (process.stderr.read(), process.wait()) == (b"", status)


def test_help_lists_every_command():
    from logicmarc.cli.application import COMMANDS

    shown = run_cli("--help").stdout
    assert all(f"\n  {name} " in shown for name in COMMANDS)


def test_a_missing_file_is_reported_in_czech_too():
    result = run_cli("check", "chybí.mrc", "--lang", "cs")
    assert (result.returncode, result.stderr) == (2, "logicmarc: chybí.mrc: soubor nebo složka neexistuje\n")


def test_rules_without_a_check_say_so(tmp_path):
    (tmp_path / "empty.dl").touch()
    assert (
        "no check to run" in run_cli("check", "fixtures/example.txt", "--rules", tmp_path / "empty.dl").stderr
    )
