import json

import pytest

import logicmarc
from tests.explain.test_wording import RECORDS, RULES
from tests.support import run_cli


@pytest.fixture
def run(tmp_path):
    (tmp_path / "my.dl").write_text(RULES, "utf-8")
    (tmp_path / "r.txt").write_text(RECORDS, "utf-8")
    return lambda line, **options: run_cli("why", "--rules", "my.dl", *line.split(), cwd=tmp_path, **options)


def test_json(run):
    done = run("r.txt --record a --check prefer-240 --format json")
    result = json.loads(done.stdout)
    assert (done.returncode, result["format_version"], result["check"]) == (0, 1, "prefer-240")
    [record] = result["records"]
    assert (record["id"], record["record"], record["fired"], record["failures"]) == ("a", 1, True, [])
    [finding] = record["findings"]
    assert (finding["tag"], finding["occurrence"], finding["message"]) == ("765", 1, "Move Mühle.")
    assert [step["text"] for step in finding["rests_on"]] == ["765[1] 0# $tMühle", "no 130 or 240"]
    [clause] = finding["proof"]
    assert (clause["kind"], clause["file"], clause["line"]) == ("clause", "my.dl", 5)
    assert clause["steps"][-1] == {
        "kind": "condition",
        "text": "not uniform_title(a, _)",
        "holds": True,
        "written": "not uniform_title(R, _)",
        "file": "my.dl",
        "line": 5,
        "values": {"R": "a"},
        "steps": [{"kind": "absent", "text": "no 130 or 240", "steps": []}],
    }


def test_json_of_a_check_that_did_not_fire(run):
    [record] = json.loads(run("r.txt --ordinal 2 --check prefer-240 --format json").stdout)["records"]
    [clause] = record["failures"]
    assert (record["fired"], record["findings"], clause["holds"]) == (False, [], False)
    assert [step["holds"] for step in clause["steps"]] == [True, True, False]


@pytest.mark.parametrize("check", ["prefer-240", "loop"])
def test_a_store_gives_what_its_file_does(run, tmp_path, monkeypatch, check):
    monkeypatch.chdir(tmp_path)
    logicmarc.load("s.duckdb", "r.txt")
    from_file, from_store = (run(f"{name} --record a --check {check}") for name in ("r.txt", "s.duckdb"))
    assert "✓" in from_file.stdout
    assert from_store.stdout == from_file.stdout


@pytest.mark.parametrize("format", ["text", "json"])
def test_a_record_cannot_drive_the_terminal(run, format):
    done = run(f"- --check prefer-240 --format {format}", stdin="765 0# $tMühle\x1b[2J\x9b\u202e")
    assert "Mühle" in done.stdout
    assert not {"\x1b", "\x9b", "\u202e"} & set(done.stdout)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("gone.txt --record a --check loop", "gone.txt"),
        ("r.txt --record a --ordinal 2 --check loop", "has the 001 `a` and the ordinal 2"),
    ],
)
def test_refusals(run, line, message):
    done = run(line)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
