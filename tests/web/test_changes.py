"""What the page's requests do to the bytes of the input."""

import base64
import gzip
import io
import json
import tarfile
import zipfile

import pytest

import logicmarc
from logicmarc.marcio.writing import FORMS
from tests.web.support import CLEAN, EXPORT, FAULTY, copies, serving


class Work:
    """Holds the input as the page does."""

    def __init__(self, server, data, name="in"):
        self.server, self.data, self.name = server, data, name

    def post(self, route, baseline=b"", **asked):
        return self.server.page(
            route, file=self.data, baseline=baseline, asked=json.dumps({"name": self.name} | asked)
        )

    def record(self, id):
        answer = self.post("check").json
        pairs = zip(answer["cards"], answer["records"], strict=True)
        return next({"place": card[:2], "fields": fields} for card, fields in pairs if card[2] == id)

    def change(self, route, **asked):
        reply = self.post(route, **asked)
        assert reply.status == 200, reply.body
        start, end, middle = reply.json["splice"]
        self.data = self.data[:start] + base64.b64decode(middle) + self.data[len(self.data) - end :]
        return reply.json

    def edit(self, id, old, new):
        record = self.record(id)
        text = self.post("text", **record).json["text"]
        assert old in text
        return self.change("edit", **record, text=text.replace(old, new))


def converted(data, form, folder):
    logicmarc.fix(data, logicmarc.RuleText("none(1)."), output=folder / "converted", to=form)
    return (folder / "converted").read_bytes()


def zipped(files):
    with zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files:
            archive.writestr(name, data)
    return out.getvalue()


@pytest.mark.parametrize("form", FORMS)
def test_only_what_was_edited_changes(server, tmp_path, form):
    before = converted(EXPORT.read_bytes(), form, tmp_path)
    work = Work(server, before)
    work.edit("uk20240104", "$c2042", "$c2024")
    assert work.data == before.replace(b"2042", b"2024")
    alone = work.post("download/changed", changed=[["in", 4]]).body
    assert [row["Year"] for row in logicmarc.query("Year = _.264$c", alone)] == ["2024"]


@pytest.mark.parametrize("form", FORMS)
def test_all_safe_fixes_give_what_the_command_gives(server, tmp_path, form):
    work = Work(server, converted(EXPORT.read_bytes(), form, tmp_path))
    logicmarc.fix(work.data, output=tmp_path / "fixed")
    assert work.change("fix_all")["fixes"] == 2
    assert work.data == (tmp_path / "fixed").read_bytes()


def test_damaged_records_stay_in_the_file(server, tmp_path):
    records = [
        part + b"\x1d" for part in converted(EXPORT.read_bytes(), "iso2709", tmp_path).split(b"\x1d")[:-1]
    ]
    records[0] = records[0].replace(b"Mloci", b"Ml\xffci")
    records[2] = records[2][:40] + b"\x1d"
    work = Work(server, before := b"".join(records))
    answer = work.edit("uk20240101", "2023", "2020")
    assert (answer["held_back"], answer["changed"], work.data) == (1, [], before)
    assert answer["remarks"] == [
        "in, record 1 (uk20240101) was not fixed: it has bytes that cannot be decoded."
    ]
    work.edit("uk20240104", "$c2042", "$c2024")
    assert work.data == before.replace(b"2042", b"2024")


def test_one_fix_is_that_of_its_own_field(server):
    work = Work(server, (FAULTY + "246 1# $aOř$iNázev na pásce:\n").encode())
    record = work.record("kniha1")
    answer = work.change("fix", **record, check="246-label-not-first", position=6)
    assert work.data.decode() == FAULTY + "246 1# $iNázev na pásce:$aOř\n"
    assert [finding[2] for finding in answer["preview"]["cards"][0][4]] == [5]
    stale = work.post("fix", **record, check="246-label-not-first", position=5)
    assert stale.json["error"]["message"].startswith("The record has changed meanwhile.")


def test_one_record_is_not_previewed_under_rules_that_read_others(server):
    work = Work(server, FAULTY.encode())
    asked = work.record("kniha1") | {"check": "246-label-not-first", "position": 5}
    assert work.post("fix", **asked, sets=["handbook", "consistency"]).json["preview"] is None


def test_an_archive_keeps_its_other_files(server):
    others = {"čti mě.txt": b"Dear colleague", "z/b.txt": CLEAN.replace("kniha1", "kniha2").encode()}
    with tarfile.open(fileobj=(tar := io.BytesIO()), mode="w:gz") as archive:
        for name, data in {"a.txt": FAULTY.encode(), **others}.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    work = Work(server, tar.getvalue())
    work.change("fix_all")
    assert work.record("kniha2")["place"] == ["in/z/b.txt", 1]
    with zipfile.ZipFile(io.BytesIO(work.data)) as archive:
        assert {name: archive.read(name) for name in archive.namelist()} == {
            "a.txt": CLEAN.encode(),
            **others,
        }


@pytest.mark.parametrize(
    "data",
    [
        zipped([("a.txt", FAULTY), ("b.txt", CLEAN)]).replace(b"b.txt", b"a.txt"),
        gzip.compress(copies(30))[:-200],
    ],
    ids=["one name twice", "cut short"],
)
def test_what_cannot_be_packed_again_whole_is_not_changed(server, data):
    assert Work(server, data).post("fix_all").refusal == (422, "not-done")


@pytest.mark.parametrize(
    "asked",
    [
        "[]",
        "{",
        '{"path": "x"}',
        '{"sets": "handbook"}',
        '{"place": ["a"]}',
        '{"position": 3}',
        '{"fields": [[1]]}',
        "{}",
    ],
)
@pytest.mark.parametrize("route", ["edit", "accept"])
def test_a_misshapen_request(server, route, asked):
    assert server.page(route, text=FAULTY, asked=asked).refusal == (400, "bad-request")


def test_a_set_is_never_a_path(server):
    assert Work(server, FAULTY.encode()).post("check", sets=["rules.dl"]).refusal == (400, "unknown-set")


def test_the_servers_own_rules_tables_and_baseline_stay_and_nothing_is_written(tmp_path):
    (tmp_path / "own.dl").write_text(
        'table wanted(Tag).\nnote "wanted" at F :- field(_, F, Tag), wanted(Tag).\n'
    )
    (tmp_path / "tags.csv").write_text("245\n040\n")
    (tmp_path / "logicmarc.toml").write_text('rules = ["own.dl"]\nbaseline = "accepted.jsonl"\n')
    lines = '{"logicmarc_baseline": 2}\n{"id": "kniha1", "check": "wanted", "field": "040 ## $aABA001$bcze$erda"}\n'
    (tmp_path / "accepted.jsonl").write_text(lines)
    (tmp_path / "scratch").mkdir()

    def files():
        return {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}

    before = files()
    with serving("--facts", "wanted=tags.csv", cwd=tmp_path, TMPDIR=str(tmp_path / "scratch")) as server:
        assert str(tmp_path).encode() not in server.request("GET", "/").body
        work, sets = Work(server, FAULTY.encode()), ["handbook", "own-4"]
        assert work.post("check", sets=sets).json["by_check"] == [
            ["246-label-not-first", "error", 1],
            ["wanted", "note", 1],
        ]
        asked = work.record("kniha1") | {
            "id": "kniha1",
            "check": "wanted",
            "position": 4,
            "text": " Tak to je ",
        }
        entry = work.post("accept", **asked).json["entry"]
        assert (entry["reason"], entry["settings"]) == ("Tak to je", "wanted")
        posted = f'{{"logicmarc_baseline": 2}}\n{json.dumps(entry)}'.encode()
        saved = work.post("download/baseline", posted).body.decode()
        assert saved.startswith(lines)
        assert "245 10 $aŽluťoučký kůň" in saved
        work.change("fix_all", sets=sets)
        assert work.post("download/xlsx", posted).body.startswith(b"PK")
        assert files() == before
