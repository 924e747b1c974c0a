import gzip
import json
import re
from concurrent.futures import ThreadPoolExecutor

import pytest

from logicmarc import Content
from logicmarc.facts.lookup import records_of
from logicmarc.marcio import read_batches
from logicmarc.marcio.writing import encode_record
from tests.support import ROOT, run_cli
from tests.web.support import CLEAN, FAULTY


def checks(reply):
    return [finding["check"] for finding in reply.json["findings"]]


def test_the_answer_is_that_of_the_command(server):
    path = ROOT / "fixtures/handbook/246.txt"
    expected = [json.loads(line) for line in run_cli("check", path, "--format", "jsonl").stdout.splitlines()]
    found = server.check(path.read_bytes()).json["findings"]
    assert expected
    assert [{key: finding[key] for key in expected[0]} for finding in found] == [
        finding | {"file": "request"} for finding in expected
    ]


def test_the_documented_example(server):
    page = (ROOT / "docs/serve.md").read_text(encoding="utf-8")
    record = re.search(r"```text\n(.*?)```", page, re.DOTALL)[1]
    assert server.check(record, "?lang=en").json == json.loads(
        re.search(r"```json\n(.*?)```", page, re.DOTALL)[1]
    )


def test_a_clean_record(server):
    answer = server.check(CLEAN).json
    assert (answer["ok"], answer["findings"], answer["summary"]["records"]) == (True, [], 1)


@pytest.mark.parametrize("form", ["iso2709", "marcxml", "aleph", "mrk", "json"])
def test_any_form_whatever_the_content_type(server, form):
    [fields] = records_of(next(read_batches([Content("record", FAULTY)])))
    body = encode_record(fields, form, 1)
    for data in (body, gzip.compress(body)):
        reply = server.check(data, headers={"Content-Type": "application/x-www-form-urlencoded"})
        assert checks(reply) == ["246-label-not-first"]


def test_language_encoding_and_sets(server):
    [finding] = server.check(FAULTY.encode("cp852"), "?lang=cs&encoding=cp852").json["findings"]
    assert finding["field"] == "246 1# $aKůň$iNázev na přebalu:"
    assert finding["message"] != server.check(FAULTY).json["findings"][0]["message"]
    core, both = (
        checks(server.check(FAULTY, s)) for s in ("?rules=nkp-core", "?rules=nkp-core&rules=handbook")
    )
    assert core
    assert sorted(both) == sorted([*core, "246-label-not-first"])


@pytest.mark.parametrize("name", ["rules.dl", str(ROOT / "rules.dl"), "../sets/marc21", "lib/scope", "-", ""])
def test_a_set_is_never_a_path(server, name):
    assert server.check(FAULTY, f"?rules={name}").refusal == (400, "unknown-set")


@pytest.mark.parametrize("search", ["?lang=de", "?rule=marc21", "?encoding=nonsense"])
def test_bad_parameters(server, search):
    assert server.check(FAULTY, search).refusal == (400, "bad-request")


@pytest.mark.parametrize("body", [b"", b"Dear colleague,", bytes(range(256)), b"\x1f\x8b\x08 cut"])
def test_no_record_is_never_ok(server, body):
    assert server.check(body).refusal == (422, "no-records")


def test_other_failures_are_json_too(server):
    assert server.request("GET", "/api/v1/check").refusal == (405, "bad-request")
    assert server.request("POST", "/api/v2/check").refusal == (404, "bad-request")
    form = {"Content-Type": "multipart/form-data; boundary=x"}
    assert server.check(FAULTY, headers=form).refusal == (400, "bad-request")


def test_concurrent_requests_get_their_own_answers(server):
    def ask(n):
        if n % 8 == 0:
            return server.page("try", rules=f"own({n}).", query="own(N)").json["answers"]["rows"]
        record = (FAULTY if n % 2 else CLEAN).replace("kniha1", f"kniha{n}")
        found = server.check(record, "?lang=cs" if n % 3 else "").json["findings"]
        return [(finding["id"], finding["message"]) for finding in found]

    one_by_one = list(map(ask, range(16)))
    assert (one_by_one[8], one_by_one[5][0][0], one_by_one[6]) == ([["8"]], "kniha5", [])
    with ThreadPoolExecutor(16) as threads:
        assert list(threads.map(ask, range(16))) == one_by_one
