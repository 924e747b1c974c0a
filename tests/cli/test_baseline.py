import json
from functools import partial

import pytest

import logicmarc
from tests.support import run_cli

FIRST = "001 a\n245 10 $aŽena\n765 0# $tWoman$9Česky\n"
SECOND = "245 10 $aMuž\n500 ## $aPoznámka\n765 0# $tMan$9Česky\n"
# Format 1, as released: it must open for ever.
VERSION_1 = """\
{"logicmarc_baseline": 1}
{"title": "Muž", "check": "765-prefer-uniform-title", "field": "765 0# $tMan$9Česky", "reason": "nejistý název"}
{"id": "a", "check": "765-prefer-uniform-title", "field": "765 0# $tWoman$9Česky", "reason": "nejistý název"}
"""


@pytest.fixture
def baseline(tmp_path):
    (tmp_path / "accepted.jsonl").write_text(VERSION_1, "utf-8")
    return tmp_path / "accepted.jsonl"


@pytest.fixture
def check(baseline):
    return partial(run_cli, "check", "-", "--format", "jsonl", "--baseline", baseline)


def test_an_update_writes_the_format(baseline, check):
    baseline.unlink()
    assert check(stdin=FIRST).returncode == 2
    assert check("--update-baseline", "--reason", "nejistý název", stdin=f"{FIRST}\n{SECOND}").returncode == 0
    assert baseline.read_text("utf-8") == VERSION_1.replace(": 1}", ": 2}")


def test_entries_survive_reordering_and_windows(baseline, check):
    baseline.write_bytes(VERSION_1.replace("\n", "\r\n").encode("utf-8-sig"))
    result = check(stdin="\n".join(reversed(SECOND.splitlines())) + f"\n\n{FIRST}")
    assert (result.returncode, result.stdout, "stale" in result.stderr) == (0, "", False)
    assert "accepted and not shown: 2" in result.stderr


def test_an_entry_lapses_when_its_field_changes(baseline, check):
    records = f"{FIRST.replace('Woman', 'Lady')}\n{SECOND}"
    result = check(stdin=records)
    assert (result.returncode, json.loads(result.stdout)["id"]) == (1, "a")
    assert (
        "stale entries: 1\n  a 765-prefer-uniform-title 765 0# $tWoman$9Česky: the finding is gone"
        in result.stderr
    )
    summary = logicmarc.check(logicmarc.Content("r", records), baseline=baseline).summary
    assert (summary.accepted, summary.stale, summary.count("warning")) == (1, 1, 1)


def test_an_update_on_a_part_keeps_the_rest_until_it_is_pruned(baseline, check):
    check("--update-baseline", stdin=FIRST.replace("Woman", "Lady"))
    entries = [json.loads(line) for line in baseline.read_text("utf-8").splitlines()[1:]]
    assert [(entry["field"][9:13], entry.get("reason")) for entry in entries] == [
        ("Man$", "nejistý název"),
        ("Lady", None),
    ]
    check("--prune-baseline", "--select", "label-colon", stdin=FIRST)
    assert baseline.read_text("utf-8").count("\n") == 3
    check("--prune-baseline", stdin=FIRST)
    assert baseline.read_text("utf-8").count("\n") == 1


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"logicmarc_baseline": 3}\n', "has format 3"),
        (VERSION_1 + "<<<<<<< HEAD\n", "accepted.jsonl:4: the line is not JSON"),
        (VERSION_1 + '{"id": 5, "check": "x"}\n', "accepted.jsonl:4: an entry has"),
        ('{"check": "x"}\n', "this is no baseline"),
    ],
)
def test_a_faulty_baseline_is_refused_and_left_as_it_is(baseline, check, text, words):
    baseline.write_text(text, "utf-8")
    result = check("--update-baseline", stdin=FIRST)
    assert (result.returncode, words in result.stderr, baseline.read_text("utf-8")) == (2, True, text)
