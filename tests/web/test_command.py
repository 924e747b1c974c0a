import os
import socket
import subprocess
import sys

import pytest

from tests.support import ROOT, run_cli
from tests.web.support import FAULTY, serving


def test_a_taken_port():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = run_cli("serve", "--port", port)
    assert result.returncode == 2
    assert result.stderr.startswith(f"logicmarc: port {port} is taken")


def test_without_the_extra():
    script = "import sys; sys.modules['flask'] = None; from logicmarc.cli.main import main; main()"
    result = subprocess.run([sys.executable, "-c", script, "serve"], capture_output=True, text=True, cwd=ROOT)
    assert result.returncode == 2
    assert 'pip install ".[serve]"' in result.stderr


def test_faulty_rules_stop_it_at_the_start():
    result = run_cli("serve", "--port", 0, "--select", "no-such-check")
    assert (result.returncode, result.stdout) == (2, "")
    assert "there is no check `no-such-check`" in result.stderr


def test_a_librarys_own_rules_and_baseline_and_a_clean_end(tmp_path):
    (tmp_path / "own.dl").write_text(
        'param agency = "ABA001". table wanted(Tag).\n'
        '@cs("Cizí záznam.") warning "foreign" at F "Foreign." :- F = R.040, agency(A), F$a != A.\n'
        'note "wanted" at F :- field(_, F, Tag), wanted(Tag).\n'
        'note "ignored" at R :- record(R).\n',
        encoding="utf-8",
    )
    (tmp_path / "tags.csv").write_text("245\n")
    (tmp_path / "logicmarc.toml").write_text('rules = ["own.dl"]\nbaseline = "accepted.jsonl"\n')
    baseline, scratch = tmp_path / "accepted.jsonl", tmp_path / "scratch"
    baseline.write_text('{"logicmarc_baseline": 1}\n')
    scratch.mkdir()
    options = [
        "--param",
        "agency=BOA001",
        "--facts",
        "wanted=tags.csv",
        "--ignore",
        "ignored",
        "--lang",
        "cs",
    ]
    with serving(*options, cwd=tmp_path, TMPDIR=str(scratch)) as server:
        answer = server.check(FAULTY).json
        assert [finding["message"] for finding in answer["findings"]] == ["Cizí záznam.", "wanted"]
        assert not answer["ok"]
        with baseline.open("a") as entries:
            entries.write('{"id": "kniha1", "check": "foreign", "field": "040 ## $aABA001$bcze$erda"}\n')
        answer = server.check(FAULTY).json
        assert (answer["ok"], answer["summary"]["accepted"]) == (True, 1)
    assert server.process.returncode in (130, 143)
    assert list(scratch.iterdir()) == []


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in for a browser is a shell script")
def test_it_opens_the_browser_when_asked(tmp_path):
    stand_in, opened = tmp_path / "browser", tmp_path / "opened"
    os.mkfifo(opened)
    stand_in.write_text(f'#!/bin/sh\nprintf %s "$1" > "{opened}"\n')
    stand_in.chmod(0o700)
    with serving("--open", BROWSER=str(stand_in)) as server:
        assert opened.read_text() == server.address
