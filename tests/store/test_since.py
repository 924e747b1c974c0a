"""`check --since`, and the times that a store keeps for it."""

import gzip
import os
from datetime import date, datetime
from pathlib import Path

import duckdb
import pytest

import logicmarc
from logicmarc import Content, LogicMarcError, RuleText
from logicmarc.store import load
from tests.store.support import lines, titles, viewed
from tests.support import ENGINES, invoke

EVERY = 'warning "title" at F "{T}" :- F = _.245, T = F$a.'
TWINS = 'error "twin" at F "{Other}" :- F = R.245, Other.245$a = F$a, Other != R.'


@pytest.fixture
def load_on(tmp_path, monkeypatch):
    def load_on(day, *sources):
        monkeypatch.setattr(load, "now", datetime(2026, 3, day, 2).timestamp)
        logicmarc.load(tmp_path / "store.duckdb", sources)
        return tmp_path / "store.duckdb"

    return load_on


def reported(store, since, rules=EVERY, **options):
    return [finding.message for finding in logicmarc.check(store, RuleText(rules), since=since, **options)]


def test_only_the_records_that_came_since(load_on):
    load_on(1, lines("CZ a A", "CZ b B"), Content("junk", "junk"))
    load_on(2, lines("CZ c C", "CZ a A2"))
    store = load_on(3, lines("CZ d D"))
    assert reported(store, "2026-03-02") == reported(store, date(2026, 3, 2)) == ["C", "A2", "D"]
    assert reported(store, "2026-03-02T02:01") == reported(store, "last") == ["D"]
    assert reported(store, "2026-03-04") == []
    assert reported(store, "1900-01-01") == reported(store, None)


def test_a_record_in_the_place_of_deleted_ones_is_as_new_as_it_is(load_on):
    load_on(1, lines("CZ a A", "CZ b B", "CZ c C"))
    load_on(2, lines("CZ b B d", "CZ c C d"))
    assert reported(load_on(3, lines("CZ d D")), "2026-03-02") == ["D"]


@pytest.mark.parametrize("engine", ENGINES)
def test_a_new_record_is_still_compared_with_the_old(load_on, engine):
    load_on(1, lines("CZ a Same", "CZ b Old", "CZ c Old"))
    store = load_on(2, lines("CZ d Same", "CZ e New"))
    report = logicmarc.check(store, RuleText(f"{EVERY}\n{TWINS}"), since="last", engine=engine, batch_size=2)
    assert sorted((finding.id, finding.message) for finding in report) == [
        ("d", "Same"),
        ("d", "a"),
        ("e", "New"),
    ]
    assert report.summary.records == 2


def test_version_1_is_read_as_it_is_and_migrates_whole(tmp_path, load_on):
    store = tmp_path / "store.duckdb"
    store.write_bytes(gzip.decompress(Path(__file__).with_name("format-1.duckdb.gz").read_bytes()))
    os.utime(store, (datetime(2026, 2, 10).timestamp(),) * 2)
    before, old = logicmarc.check(store).findings, reported(store, None)
    assert "Žena" in old
    rows = viewed(store)
    assert (reported(store, "2026-02-09"), reported(store, "2026-02-11")) == (old, [])
    load_on(1, lines("CZ new Nový"))
    with duckdb.connect(store, read_only=True) as connection:
        assert connection.sql("FROM logicmarc_store").fetchall() == [(2,)]
    assert [new[: len(kept)] for new, kept in zip(viewed(store), rows, strict=True)] == rows
    assert [finding for finding in logicmarc.check(store) if finding.id != "new"] == before
    assert (reported(store, "2026-02-09"), reported(store, "2026-02-11")) == ([*old, "Nový"], ["Nový"])
    assert titles(store) == ["Žena", "Muž", "Nový"]


def test_a_nightly_job(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("every.dl").write_text(EVERY)
    logicmarc.load("store.duckdb", lines("CZ a A"))
    check = ["check", "store.duckdb", "--rules", "every.dl", "--baseline", "accepted.jsonl"]
    invoke(*check, "--update-baseline")
    logicmarc.load("store.duckdb", lines("CZ b B"))
    done = invoke(*check, "--since", "last", "-o", "report.html", "--flagged", "new.txt")
    assert (done.exit_code, "stale" in done.stderr) == (1, False)
    assert Path("new.txt").read_text() == "001 b\n003 CZ\n245 00 $aB\n\n"
    assert "Records read: 2" in invoke(*check, "--since", "yesterday").stderr
    assert invoke(*check, "--since", "2999-01-01").exit_code == 0
    assert invoke(*check, "--since", "last", "--prune-baseline").exit_code == 2


@pytest.mark.parametrize("since", ["", "1. 3. 2026", "2026-13-01", "20260301"])
def test_what_is_no_date_is_refused(load_on, since):
    with pytest.raises(LogicMarcError, match="--since takes a date"):
        reported(load_on(1, lines("CZ a A")), since)


def test_a_file_has_no_times():
    with pytest.raises(LogicMarcError, match="needs one store"):
        reported(lines("CZ a A"), "today")
