import gzip
import io
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support import ROOT
from tests.web.support import FAULTY, serving_within

ENDLESS = "A = range(1, 900000), B = range(1, 900000), (A * B) mod 1000003 = A + B + 1000003 - A mod 2"


@pytest.fixture(scope="module")
def strict():
    limits = {"upload_bytes": 100_000, "findings": 3, "rows": 5, "answer_bytes": 20_000, "seconds": 2}
    with serving_within(**limits) as server:
        yield server


def test_it_listens_on_loopback(server):
    assert server.address.startswith("http://127.0.0.1:")


@pytest.mark.parametrize(
    "host", ["library.test", "localhost.library.test:80", "127.0.0.1.test", "192.0.2.1", ""]
)
def test_other_hosts_are_refused(server, host):
    assert server.check(FAULTY, headers={"Host": host}).refusal == (403, "foreign-host")
    assert server.request("GET", "/", headers={"Host": host}).status == 403


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://library.test"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site", "Sec-Fetch-Mode": "navigate"},
    ],
)
def test_other_origins_are_refused(server, headers):
    assert server.check(FAULTY, headers=headers).refusal == (403, "foreign-origin")


def test_its_own_names_and_links_to_the_page_pass(server):
    for name in ("localhost", "LOCALHOST", "127.0.0.1", "[::1]"):
        host = f"{name}:{server.port}"
        assert server.check(FAULTY, headers={"Host": host, "Origin": f"http://{host}"}).status == 200
    page = server.request("GET", "/", headers={"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Mode": "navigate"})
    assert page.status == 200
    assert "default-src 'none'" in page.headers["Content-Security-Policy"]
    assert "unsafe" not in page.headers["Content-Security-Policy"]


def test_on_a_network_address_only_numbers_and_its_own_name_pass():
    from werkzeug.wrappers import Request

    from logicmarc.web.guards import refuse_strangers
    from logicmarc.web.limits import Refusal

    def ask(host, listening_on):
        refuse_strangers(Request.from_values(headers={"Host": host}), listening_on)

    ask("192.0.2.1:8246", "0.0.0.0")
    ask("katalog.test:8246", "katalog.test")
    with pytest.raises(Refusal):
        ask("library.test:8246", "0.0.0.0")


@pytest.mark.parametrize("name", [str(ROOT / "rules.dl"), "rules.dl", "./rules", "lib/../../../rules"])
def test_posted_rules_import_no_file(server, name):
    reply = server.page("try", text=FAULTY, rules=f'import "{name}".')
    assert reply.refusal == (422, "rule-error")
    assert "may import nothing else" in reply.json["error"]["message"]


def test_posted_text_is_never_a_path(server):
    assert server.page("try", text=FAULTY, rules="rules.dl").refusal == (422, "rule-error")
    assert server.page("check", text="fixtures/handbook/246.txt").refusal == (422, "no-records")


def test_posted_rules_import_bundled_sets(server):
    answer = server.page("try", text=FAULTY, rules='import "handbook".').json
    assert [kind["check"] for kind in answer["findings"]["kinds"]] == ["246-label-not-first"]


def test_uploads_are_limited_packed_or_not(strict):
    large = (FAULTY + "\n").encode() * 1000
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as members:
        for name in "abc":
            members.writestr(name, large[:50_000])
    for body in (large, gzip.compress(large), gzip.compress(archive.getvalue()), iter([large])):
        assert strict.check(body).refusal == (413, "too-large")
    assert strict.page("check", text=large.decode()).refusal == (413, "too-large")
    assert strict.page("try", rules="% " + "x" * 200_000).refusal == (413, "rules-too-large")


def test_answers_are_limited_and_say_so(strict):
    answer = strict.check((FAULTY + "\n") * 5).json
    assert (len(answer["findings"]), answer["truncated"], answer["ok"]) == (3, True, False)
    shown = strict.page("check", text=(FAULTY + "\n") * 5).json
    assert (shown["shown"], shown["total"], len(shown["cards"])) == (3, 5, 3)
    rows = strict.page("try", query="N = range(1, 50)").json["answers"]
    assert (len(rows["rows"]), rows["total"]) == (5, 50)
    assert strict.page("try", query=f'T = "{"x" * 30_000}"').refusal == (422, "size-limit")


def test_an_endless_query_is_stopped_and_holds_nobody_up(strict):
    with ThreadPoolExecutor() as threads:
        endless = threads.submit(strict.page, "try", query=ENDLESS)
        while not endless.done():
            assert strict.check(FAULTY).status == 200
    assert endless.result().refusal == (422, "time-limit")


def test_a_large_file_has_more_time_but_not_for_posted_rules():
    from logicmarc import Content
    from logicmarc.web.jobs import Call
    from logicmarc.web.limits import Limits
    from logicmarc.web.showing import show_findings

    def seconds(size, **posted):
        return Call(show_findings, Content("in", bytes(size)), "en", **posted).seconds(Limits())

    large = 2_000_000
    assert (seconds(2_000), seconds(large)) == (20, 180)
    assert (seconds(large, rules="p(1)."), seconds(large, query="X = 1")) == (20, 20)


def test_slow_parsing_is_stopped_too():
    with serving_within(seconds=1, rule_bytes=8_000_000) as server:
        rules = "".join(f"p{n + 1}(X) :- p{n}(X).\n" for n in range(150_000)) + "p0(1)."
        assert server.page("try", rules=rules).refusal == (422, "time-limit")
        assert server.page("try", query="N = 1").json["answers"]["rows"] == [["1"]]


def test_work_past_the_pool_is_turned_away():
    with serving_within(seconds=2, waiting_seconds=0.1) as server, ThreadPoolExecutor(5) as threads:
        replies = list(threads.map(lambda _: server.page("try", query=ENDLESS), range(5)))
    assert {reply.refusal for reply in replies} == {(422, "time-limit"), (503, "busy")}
