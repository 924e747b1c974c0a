import json

import pytest

from tests.support import run_cli

RECORD = "LDR 00000nas a2200000 i 4500\n245 10 $aŽena\n765 0# $tWoman\n"
SETTINGS = """
version = 1
rules = ["handbook", "policy/own.dl"]
ignore = ["765-language-missing"]
lang = "cs"
baseline = "accepted.jsonl"
[params]
scope = "all"
[facts]
banned = "policy/banned.csv"
"""


@pytest.fixture
def library(tmp_path):
    (tmp_path / "policy").mkdir()
    (tmp_path / "logicmarc.toml").write_bytes(SETTINGS.replace("\n", "\r\n").encode("utf-8-sig"))
    (tmp_path / "policy/own.dl").write_text('table banned(T). note "own" at F :- F = _.245, banned(F$a).')
    (tmp_path / "policy/banned.csv").write_text("Žena\n", "cp1250")
    (tmp_path / "accepted.jsonl").write_text("")
    return tmp_path


def findings(folder, *options):
    result = run_cli("check", "-", "--format", "jsonl", *options, stdin=RECORD, cwd=folder)
    assert result.returncode != 2, result.stderr
    return {finding["check"]: finding["message"] for finding in map(json.loads, result.stdout.splitlines())}


def test_settings_apply_from_any_folder_below(library):
    found = findings(library / "policy")
    assert list(found) == ["own", "765-prefer-uniform-title"]
    assert found["765-prefer-uniform-title"].startswith("Název originálu")
    findings(library / "policy", "--update-baseline")
    assert findings(library) == {}


def test_the_command_line_wins(library):
    assert list(findings(library, "--param", "scope=rda")) == ["own"]
    assert list(findings(library, "--select", "765-language-missing")) == ["765-language-missing"]
    assert findings(library, "--rules", "consistency") == {}
    assert findings(library, "--config", "none") == {}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("rule = []", "Did you mean `rules`?"),
        ('lang = "de"', "`lang` must be 'en' or 'cs'"),
        ("rules = [1]", "a list of strings"),
        ("\nrules = [", "logicmarc.toml: Invalid"),
        ("version = 2", "`version` must be 1"),
    ],
)
def test_faulty_settings(tmp_path, text, words):
    (tmp_path / "logicmarc.toml").write_text(text)
    result = run_cli("check", "-", stdin=RECORD, cwd=tmp_path)
    assert (result.returncode, words in result.stderr) == (2, True)
