"""Harvests from a server that behaves."""

from datetime import timedelta

import pytest

import logicmarc
from logicmarc import InputError, LogicMarcError, RuleText, harvest
from logicmarc.features.harvest import run
from tests.harvest.server import DC, MARC
from tests.store.support import lines, titles
from tests.support import invoke

EVERY_TITLE = RuleText('warning "title" at F "{T}" :- F = _.245, T = F$a.')


def test_the_next_call_fetches_only_changes_and_deletions(server, store):
    assert (harvest(store, server.url).read, titles(store)) == (5, list("ABCDE"))
    assert server.lists[0] == {"verb": "ListRecords", "metadataPrefix": "m21"}
    server.catalogue.put("b", "CZ b B2")
    server.catalogue.put("c", None)
    server.catalogue.put("f", "CZ f F")
    done = harvest(store, server.url)
    assert server.lists[3]["from"] == "2026-03-01T12:10:00Z"
    assert (done.read, done.replaced, done.deleted, done.stored) == (2, 1, 1, 5)
    assert done.notices == [f"Deleted: {server.url}, record 3 (CZ c; oai:example.org:c; C)"]
    assert titles(store) == ["A", "D", "E", "B2", "F"]
    assert (harvest(store, server.url).read, len(titles(store))) == (0, 5)


def test_by_whole_days_a_record_comes_again_but_is_reported_once(server, store):
    server.catalogue.granularity = "YYYY-MM-DD"
    harvest(store, server.url)
    assert [finding.message for finding in logicmarc.check(store, EVERY_TITLE, since="last")] == list("ABCDE")
    server.catalogue.put("b", "CZ b B2")
    server.catalogue.now += timedelta(days=1)
    done = harvest(store, server.url)
    assert (server.lists[3]["from"], done.read, done.unchanged, done.replaced) == ("2026-03-01", 5, 4, 1)
    assert [finding.message for finding in logicmarc.check(store, EVERY_TITLE, since="last")] == ["B2"]


def test_a_record_that_changes_during_a_harvest_comes_with_the_next(server, store):
    server.fail(lambda page: server.catalogue.put("a", "CZ a A2") or page, 2, times=1)
    harvest(store, server.url)
    harvest(store, server.url)
    assert titles(store) == ["B", "C", "D", "E", "A2"]


def test_each_set_has_its_own_place_and_a_record_of_two_is_kept_once(server, store):
    server.catalogue.put("m", "CZ m Map", "maps")
    assert harvest(store, server.url, set="maps").stored == 1
    done = harvest(store, server.url)
    assert (done.read, done.unchanged, done.stored) == (6, 1, 6)
    assert harvest(store, server.url, set="maps").read == 0


def test_a_list_that_never_gave_a_record_is_told_from_a_quiet_night(server, store):
    for _ in range(2):
        [notice] = harvest(store, server.url, set="boks").notices
        assert notice.startswith("No record has ever come")
        assert harvest(store, server.url, set="books").notices == []


def test_the_same_date_again_does_not_start_over_but_another_does(server, store):
    assert harvest(store, server.url, since="2026-03-01T13:06+01:00").read == 2
    assert harvest(store, server.url, since="2026-03-01T13:06+01:00").read == 0
    assert harvest(store, server.url, since="2026-03-01").stored == 5
    assert "is left out, as --from asks" in harvest(store, server.url, since="2026-04-01").notices[0]


@pytest.mark.parametrize("seconds", [0, 30])
def test_two_records_with_one_number_stay_however_the_pages_are_saved(server, store, monkeypatch, seconds):
    monkeypatch.setattr(run, "SAVE_SECONDS", seconds)
    logicmarc.load(store, lines("CZ a Dumped", "CZ z Z"))
    server.catalogue.put("twin", "CZ a Twin")
    harvest(store, server.url)
    assert titles(store) == ["Z", *"ABCDE", "Twin"]


def test_a_deletion_finds_a_record_of_a_dump_when_asked_to(server, store):
    logicmarc.load(store, lines("CZ a A", "CZ z Z"))
    server.catalogue.put("z", None)
    assert harvest(store, server.url, since="2026-03-01T12:10", oai_ends_in_001=True).deleted == 1
    assert titles(store) == ["A"]


@pytest.mark.parametrize(
    ("formats", "chosen"),
    [
        ({"oai_dc": DC, "marcxml": MARC, "marc21": MARC}, "marc21"),
        ({"unimarc": MARC, "oai_marc": "http://www.openarchives.org/OAI/1.1/oai_marc", "x": MARC}, "x"),
        ({"oai_dc": DC, "MARC21": "https://example.org/own"}, "MARC21"),
    ],
)
def test_the_prefix_is_found(server, store, formats, chosen):
    server.catalogue.formats = formats
    harvest(store, server.url)
    assert server.lists[0]["metadataPrefix"] == chosen


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "known as MARC 21: oai_dc. Name one with --prefix"),
        ({"prefix": "oai_dc"}, "no record in the format `oai_dc` can be read as MARC 21"),
        ({"prefix": "mods"}, "refuses the request: cannotDisseminateFormat: The given"),
        ({"since": "1. 3. 2026"}, "--from takes a date"),
        ({"timeout": 0}, "more than 0 seconds"),
    ],
)
def test_a_wrong_request_makes_no_store(server, store, options, message):
    server.catalogue.formats = {"oai_dc": DC}
    with pytest.raises(LogicMarcError, match=message):
        harvest(store, server.url, **options)
    assert not list(store.parent.iterdir())


@pytest.mark.parametrize(
    "url", ["", "export.mrc", "file:///oai", "http://", "http://127.0.0.1:x/", "http://[/"]
)
def test_what_is_no_address_is_refused(store, url):
    with pytest.raises(InputError, match="no address of a repository"):
        harvest(store, url)


def test_an_address_from_a_browser_is_taken_and_a_password_is_not_kept(server, store):
    harvest(store, server.url.replace("//", "//reader:heslo@").replace("/oai", "/moved/oai?verb=Identify"))
    assert server.headers["Authorization"] == "Basic cmVhZGVyOmhlc2xv"
    assert b"heslo" not in store.read_bytes()
    with pytest.raises(InputError, match="without `set=`"):
        harvest(store, f"{server.url}?set=books")


def test_the_command(server, store):
    server.catalogue.deletions = "no"
    done = invoke("harvest", store, server.url, "--set", "books")
    assert (done.exit_code, done.stdout) == (0, "")
    assert done.stderr.splitlines() == [
        "The repository does not tell of deletions, so deleted records will stay in the store.",
        "Records read: 5, damaged: 0",
        "Unchanged: 0, replaced: 0, deleted: 0, now in the store: 5",
    ]


def test_progress_counts_toward_the_size_of_the_list(server, store):
    seen = []
    request = run.Request(server.url, None, None, None, False, 10)
    run.Harvesting(store, request, run.Run(), print, lambda *state: seen.append(state)).run()
    assert seen == [(2, 5), (4, 5), (5, 5)]


def test_a_file_that_is_no_store_is_left_alone(server, store):
    store.write_text("001 a\n")
    with pytest.raises(InputError, match="this is no store"):
        harvest(store, server.url)
    assert server.headers is None
