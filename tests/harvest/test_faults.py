"""Harvests from a server that fails, and harvests that are stopped."""

import gzip
import os
import re
import signal
import subprocess
import sys
import threading
from itertools import count

import pytest

import logicmarc
from logicmarc import InputError, RuleText, harvest
from logicmarc.features.harvest import client, run
from logicmarc.features.harvest.envelope import token_of
from tests.harvest.server import Reply, oai_error, with_token
from tests.store.support import lines, titles
from tests.support import ROOT, invoke

ALL = list("ABCDE")
HTML = b"<!DOCTYPE html><html><head><title>Proxy \x1b[2J Error</title></head><body>Sorry</body></html>"
PASSING = {
    "html": (lambda _: HTML, r"no OAI-PMH reply, but “Proxy \S+ Error”"),
    "status": (lambda _: Reply(HTML, 502), r"HTTP 502 \(Bad Gateway\)"),
    "empty": (lambda _: b"", "no OAI-PMH reply"),
    "cut": (lambda page: page[: page.index(b"<resumptionToken")], "cut short"),
    "dropped": (lambda page: Reply(page[:500], 200, (("Content-Length", "9000"),)), "connection broke"),
    "not gzip": (lambda page: Reply(page, 200, (("Content-Encoding", "gzip"),)), "connection broke"),
}


def damage(store):
    return [(finding.id, finding.severity) for finding in logicmarc.check(store, RuleText(""))]


def without_fields(page):
    return re.sub(rb"(?s)<leader>.*?</datafield>", b"", page, count=1)


@pytest.mark.parametrize("name", PASSING)
def test_a_passing_fault_is_outlasted(server, store, pauses, name):
    server.fail(PASSING[name][0], 2, times=2)
    assert (harvest(store, server.url).read, titles(store), pauses) == (5, ALL, [2, 10])


@pytest.mark.parametrize("name", PASSING)
def test_a_lasting_fault_ends_the_run_and_the_next_goes_on(server, store, pauses, name):
    logicmarc.load(store, lines("CZ z Z"))
    server.fail(PASSING[name][0], 3)
    with pytest.raises(
        InputError, match=f"(?s)^{server.url}: .*{PASSING[name][1]}.*Run the same command"
    ) as error:
        harvest(store, server.url)
    assert "\x1b" not in str(error.value)
    assert (titles(store), pauses) == (list("ZABCD"), [2, 10, 30])
    server.faults.clear()
    server.catalogue.put("a", "CZ a A2")
    assert harvest(store, server.url).read == 2
    assert titles(store) == [*"ZBCDE", "A2"]
    every = RuleText('note "any" at F :- F = _.245.')
    assert len(logicmarc.check(store, every, since="last")) == 5


@pytest.mark.parametrize(
    ("status", "said", "seconds"),
    [(503, "7", 7), (429, "Sun, 01 Mar 2026 12:11:30 GMT", 90), (503, "soon", 2)],
)
def test_retry_after_is_honoured(server, store, pauses, status, said, seconds):
    server.fail(lambda _: Reply(b"", status, (("Retry-After", said),)), 2, times=1)
    assert (harvest(store, server.url).stored, pauses) == (5, [seconds])


@pytest.mark.parametrize(
    ("said", "waits", "message"), [("5", 10, "HTTP 503"), ("86400", 0, "for 86400 seconds")]
)
def test_waiting_has_a_bound(server, store, pauses, said, waits, message):
    server.fail(lambda _: Reply(b"", 503, (("Retry-After", said),)), 1)
    with pytest.raises(InputError, match=message):
        harvest(store, server.url)
    assert (len(pauses), store.exists()) == (waits, False)


def test_a_refusal_is_not_tried_again(server, store, pauses):
    server.fail(lambda _: Reply(HTML, 403), 1)
    done = invoke("harvest", store, server.url, "--lang", "cs")
    assert (done.exit_code, pauses) == (2, [])
    assert "server vrací stav HTTP 403" in done.stderr


def test_a_server_that_is_gone(server, store):
    server.shutdown()
    server.server_close()
    with pytest.raises(InputError, match="cannot be reached"):
        harvest(store, server.url)


@pytest.mark.parametrize("drips", [False, True])
def test_a_server_that_stalls(server, store, monkeypatch, drips):
    def drip(_):
        return Reply(b" " for _ in iter(lambda: server.released.wait(0.01), True))

    harvest(store, server.url)
    monkeypatch.setattr(client, "PAUSES", ())
    server.fail(drip if drips else server.stall, 1)
    with pytest.raises(InputError, match=r"(?s)no whole reply came within 0\.3 seconds.*as it was"):
        harvest(store, server.url, timeout=0.3)
    assert titles(store) == ALL


def test_a_packed_reply_is_read_up_to_the_limit(server, store, monkeypatch):
    monkeypatch.setattr(client, "REPLY_BYTES", 1 << 20)
    server.fail(
        lambda page: Reply(
            gzip.compress(page + b" " * (b">E<" in page) * 2**21), 200, (("Content-Encoding", "gzip"),)
        ),
        1,
    )
    with pytest.raises(InputError, match="past the limit of 1 MB"):
        harvest(store, server.url)
    assert titles(store) == list("ABCD")


def test_an_expired_token_restarts_the_list_and_doubles_nothing(server, store):
    server.fail(oai_error(b"badResumptionToken"), 3, times=1)
    assert (harvest(store, server.url).stored, titles(store)) == (5, ALL)


@pytest.mark.parametrize(
    "fault", [oai_error(b"badResumptionToken"), oai_error(b"badArgument"), lambda _: Reply(HTML, 400)]
)
def test_a_token_that_was_forgotten_overnight(server, store, fault):
    server.fail(lambda _: HTML, 2)
    with pytest.raises(InputError):
        harvest(store, server.url)
    server.fail(fault, 1, times=1)
    assert (harvest(store, server.url).unchanged, titles(store)) == (2, ALL)


def test_tokens_that_always_expire(server, store):
    server.fail(with_token(b"nonsense"), 1)
    with pytest.raises(InputError, match="keeps refusing its own tokens"):
        harvest(store, server.url)
    assert titles(store) == ["A", "B"]


@pytest.mark.parametrize("fresh_tokens", [False, True])
def test_a_list_that_goes_round_is_stopped(server, store, fresh_tokens):
    first, numbers = server.catalogue.reply({"verb": "ListRecords", "metadataPrefix": "m21"}), count()
    again = with_token(token_of(first)[0].encode())
    server.fail((lambda _: with_token(b"%d" % next(numbers))(first)) if fresh_tokens else again, 2)
    with pytest.raises(InputError, match="repeats a token or a page"):
        harvest(store, server.url)
    assert titles(store) == ["A", "B"]
    server.faults.clear()
    assert (harvest(store, server.url).stored, titles(store)) == (5, ALL)


def test_empty_pages_are_followed_but_not_for_ever(server, store, monkeypatch):
    monkeypatch.setattr(run, "MOST_EMPTY_PAGES", 5)
    page = b"<OAI-PMH><ListRecords><resumptionToken>%d</resumptionToken></ListRecords></OAI-PMH>"
    server.fail(lambda _: page % len(server.lists), 2)
    with pytest.raises(InputError, match="5 empty pages in a row"):
        harvest(store, server.url)


def test_a_page_that_is_no_sound_xml_costs_no_record(server, store):
    server.fail(lambda page: b"Warning: line 7<br>\n" + page.replace(b">C<", b">C & \x0b\xff<"), 1)
    done = invoke("harvest", store, server.url)
    assert (done.exit_code, [title[0] for title in titles(store)]) == (1, ALL)
    assert f"{server.url}, record 3 (c): " in done.stderr
    assert {id for id, _ in damage(store)} == {"c"}


def test_damage_on_the_way_is_mended_by_asking_again(server, store):
    server.fail(without_fields, 2, times=1)
    assert (harvest(store, server.url).damaged, titles(store)) == (0, ALL)


@pytest.mark.parametrize("then", ["CZ c C2", None])
def test_a_lost_record_is_reported_until_it_comes_whole_or_is_deleted(server, store, then):
    for since in ("2026-01-01", "2026-01-02"):
        server.fail(without_fields, 2, times=2)
        assert harvest(store, server.url, since=since).damaged == 1
        assert (titles(store), damage(store)) == (list("ABDE"), [("oai:example.org:c", "error")])
    server.catalogue.put("c", then)
    harvest(store, server.url)
    assert damage(store) == []


def test_of_two_harvests_at_once_one_stops(server, store):
    def overtake(page):
        harvest(store, server.url)
        return page

    server.fail(overtake, 2, times=1)
    with pytest.raises(InputError, match="another harvest"):
        harvest(store, server.url)
    assert titles(store) == ALL


@pytest.mark.parametrize(
    ("text", "token"),
    [
        (b'<resumptionToken completeListSize="9" cursor="0">\n a&amp;b \n</resumptionToken>', ("a&b", 9)),
        (b"<oai:resumptionToken><![CDATA[a&amp;<b]]></oai:resumptionToken>", ("a&amp;<b", None)),
        (b'<resumptionToken cursor="0"/>text', (None, None)),
        (b'<request resumptionToken="old"/><!-- <resumptionToken>a</resumptionToken> -->', (None, None)),
        (b"<resumptionToken>a</resumptionToken>".center(200_000), ("a", None)),
    ],
    ids=range(5),
)
def test_tokens_as_servers_write_them(text, token):
    assert token_of(text) == token


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="signals are sent as on POSIX")
@pytest.mark.parametrize(("name", "status"), [("SIGINT", 130), ("SIGKILL", -9)])
def test_after_ctrl_c_or_a_crash_nothing_is_lost_or_doubled(server, store, tmp_path, name, status):
    reached = threading.Event()
    server.fail(lambda page: reached.set() or server.stall(page), 3, times=1)
    env = os.environ | {"PYTHONPATH": str(ROOT), "TMPDIR": str(tmp_path)}
    command = [sys.executable, "-m", "logicmarc", "harvest", store, server.url]
    with subprocess.Popen(
        command,
        env=env,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert reached.wait(60)
        process.send_signal(getattr(signal, name))
        assert (process.wait(30), process.stderr.read()) == (status, b"")
    assert (harvest(store, server.url).read, titles(store)) == (3, ALL)
