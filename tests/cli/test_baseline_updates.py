"""An update drops an entry only where the run has shown that it lapsed."""

import json

import pytest

import logicmarc
from logicmarc import Content
from logicmarc.results.baseline import Baseline
from tests.support import invoke

RULES = """
param scope = "new".
table exempt(Title).
looked_at(R) :- record(R), (R.264 ; scope("all")).
tally "old" at R "old records" :- record(R), not R.264.
warning "short" at F :- looked_at(R), F = R.246, length(F$a) < 4, not R.500, not exempt(F$a).
warning "twin" at F :- F = R.020, Other.020$a = F$a, Other != R.
@replaces("short")
error "tiny" at F :- F = R.246, length(F$a) < 4, R.590.
"""
NEW = "001 a\n003 CZ-A\n020 ## $a1\n246 3# $aJez\n264 #1 $c2020\n"
OLD = NEW.replace("264 #1", "260 ##")
TWIN = "\n001 b\n020 ## $a1\n"


@pytest.fixture
def update(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "own.dl").write_text(RULES)
    (tmp_path / "exempt.csv").write_text("Title\nJez\n")

    def run(records, *options):
        (tmp_path / "in.txt").write_text(records)
        result = invoke(
            "check", "in.txt", "--rules=own.dl", "--baseline=b.jsonl", "--update-baseline", *options
        )
        assert result.exit_code < 2, result.stderr
        return [json.loads(line) for line in (tmp_path / "b.jsonl").read_text().splitlines()[1:]]

    return run


@pytest.mark.parametrize(
    ("before", "options", "after", "later", "stays"),
    [
        (NEW, [], NEW.replace("Jez", "Splav"), [], False),
        (NEW, [], NEW + "500 ## $aNote\n", [], False),
        (OLD, ["--param=scope=all"], OLD.replace("Jez", "Splav"), [], False),
        (NEW + TWIN, ["--select=twin"], NEW.replace("$a1", "$a2"), ["--select=twin"], False),
        (OLD, ["--param=scope=all"], OLD, [], True),
        (NEW, [], OLD, [], True),
        (NEW, [], NEW, ["--facts=exempt=exempt.csv"], True),
        (NEW, [], NEW + "590 ## $aLocal\n", [], True),
        (NEW, [], NEW.replace("CZ-A", "CZ-B").replace("Jez", "Splav"), [], True),
        (NEW, [], NEW.replace("246 3# $aJez", "?? broken"), [], True),
        (NEW + TWIN, ["--select=twin"], NEW, ["--select=twin"], True),
    ],
    ids=[
        *(
            "field corrected",
            "finding gone",
            "corrected out of scope",
            "corrected in a part",
            "another scope",
        ),
        *("left the scope", "another table", "replaced", "another 003", "damaged", "a part"),
    ],
)
def test_what_an_update_drops(update, before, options, after, later, stays):
    entry = update(before, "--reason=Agreed", *options)[0]
    assert (entry["id"], entry["agency"], entry["reason"]) == ("a", "CZ-A", "Agreed")
    assert (entry in update(after, *later)) == stays


def test_an_entry_is_for_one_librarys_record(update):
    update(NEW)
    both = Content("both", f"{NEW}\n{NEW.replace('CZ-A', 'CZ-B')}")
    report = logicmarc.check(both, logicmarc.Rules("own.dl", select="short"), baseline="b.jsonl")
    assert ([finding.record for finding in report], report.summary.accepted) == ([2], 1)


def test_format_1_keeps_every_entry_and_reason(update, tmp_path):
    entries = [{"id": id, "check": "short", "field": "246 3# $aJez", "reason": f"for {id}"} for id in "ac"]
    (tmp_path / "b.jsonl").write_text("\n".join(map(json.dumps, [{"logicmarc_baseline": 1}, *entries])))
    other = "\n001 c\n003 CZ-B\n264 #1 $c2020\n"
    assert update(NEW + other) == [entries[0] | {"agency": "CZ-A"}, entries[1] | {"agency": "*"}]


def test_an_update_keeps_what_another_added_meanwhile(update, tmp_path):
    slow = Baseline(tmp_path / "b.jsonl", must_exist=False)
    slow.add_new("First", None)
    assert slow.accepts(logicmarc.Finding("f", 1, "z", "short", "warning", None, None, "", None), None)
    update(NEW, "--reason=Second")
    assert slow.save(()) == 2
    assert {item.reason for item in Baseline(slow.path).entries.values()} == {"First", "Second"}
    assert not list(tmp_path.glob(".*"))
