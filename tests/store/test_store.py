import gzip
import os
import re
import resource
import subprocess
import sys
from pathlib import Path
from unittest.mock import Mock

import duckdb
import pyarrow.parquet as pq
import pytest

import logicmarc
from logicmarc import Content, InputError, RuleText
from logicmarc.marcio import read_batches
from logicmarc.store.format import is_store
from logicmarc.store.load import load_batches
from tests.store.support import harvest, lines, titles
from tests.support import ROOT, run_cli

EXAMPLES = ROOT / "fixtures" / "consistency"


def test_a_store_gives_the_same_findings_and_answers(store):
    # A store does not keep a record that is marked as deleted.
    files = [
        path for path in sorted(EXAMPLES.glob("*.txt")) if not re.search(rb"LDR .{5}d", path.read_bytes())
    ]
    sources = [*files, Content("cut.mrc", b"00099nam a2200037 i 450024500"), Content("empty", b"")]
    sources += [Content("bad", "245 00 $aŽluťoučký kůň\n500 ## $aA\n500 ## $aB".encode() + b"\xff")]
    logicmarc.load(store, sources)
    sets = logicmarc.Rules("consistency", "handbook", "marc21")
    direct, stored = logicmarc.check(sources, sets), logicmarc.check(store, sets, batch_size=50)
    assert (stored.findings, stored.summary) == (direct.findings, direct.summary)
    assert any(finding.check.startswith("input-") for finding in stored)
    for body in ["F = R.7XX, indicator(F, N, V)", "A.020$a = B.020$a, A < B", "N = count { R : record(R) }"]:
        answers = logicmarc.query(body, sources)
        assert logicmarc.query(body, store) == answers == logicmarc.query(body, store, engine="pydatalog")
        assert answers.rows


def test_stores_and_files_mix(store):
    logicmarc.load(store, lines("- 1 old", "- 2 kept"))
    logicmarc.load(store, lines("- 1 new"))
    assert titles([lines("- 1 first"), store, store, lines("- 1 last")]) == [
        "first",
        *["kept", "new"] * 2,
        "last",
    ]


@pytest.mark.parametrize("existing", [True, False])
def test_an_interrupted_load_leaves_things_as_they_were(store, existing):
    def interrupted():
        yield from [lines("- 1 new")] * 3
        raise KeyboardInterrupt

    if existing:
        logicmarc.load(store, lines("- 1 old"))
    with pytest.raises(KeyboardInterrupt):
        logicmarc.load(store, interrupted())
    assert list(store.parent.iterdir()) == [store] * existing
    assert not existing or titles(store) == ["old"]


def many_records(count):
    """In Aleph's form, which is read fast."""
    texts = (" ".join(str(hash((n, part))) for part in range(5)) for n in range(count))
    record = "{0:09} LDR   L 00000nam-a2200000-i-4500\n{0:09} 001   L {0}\n{0:09} 24500 L $$a{1}\n"
    return "".join(record.format(n, text) for n, text in enumerate(texts, 1)).encode()


def test_a_killed_load_leaves_the_store_as_it_was(store):
    logicmarc.load(store, lines("- 1 old"))
    command = [sys.executable, "-m", "logicmarc", "load", store, "-"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, cwd=ROOT) as process:
        process.stdin.write(many_records(200_000))  # returns once most has been read; the input stays open
        process.stdin.flush()
        with pytest.raises(InputError, match="in use by another program"):
            titles(store)
        process.kill()
    assert titles(store) == ["old"]


@pytest.mark.parametrize("existing", [True, False])
def test_a_full_disk_leaves_things_as_they_were(store, existing):
    if existing:
        logicmarc.load(store, lines("- 1 old"))
    room = 1_500_000
    result = subprocess.run(
        [sys.executable, "-m", "logicmarc", "load", store, "-"],
        input=many_records(70_000),
        capture_output=True,
        cwd=ROOT,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
    )
    assert (result.returncode, b"Traceback" in result.stderr) == (2, False)
    assert titles(store) == ["old"] if existing else not list(store.parent.iterdir())


@pytest.mark.parametrize("begins_as", ["nothing", "an empty file", "a store"])
@pytest.mark.parametrize("links", [True, False])
def test_of_two_loads_at_once_one_is_refused(store, begins_as, links, monkeypatch):
    def batches():
        yield from read_batches([lines("- 1 slow")])
        try:
            logicmarc.load(store, lines("- 2 quick"))
        except InputError as error:
            refusals.append(str(error))

    refusals = []
    if not links:
        monkeypatch.setattr(os, "link", Mock(side_effect=PermissionError))
    if begins_as == "a store":
        logicmarc.load(store, lines("- 1 old"))
        load_batches(store, batches(), 1)
        assert (titles(store), "in use by another program" in refusals[0]) == (["slow"], True)
    else:
        if begins_as == "an empty file":
            store.touch()
        with pytest.raises(InputError, match="another load made this store meanwhile"):
            load_batches(store, batches(), 1)
        assert (titles(store), refusals) == (["quick"], [])
    assert list(store.parent.iterdir()) == [store]


def test_a_look_at_a_store_does_not_give_up_its_lock(store):
    def batches():
        assert is_store(store)
        assert "in use by another program" in run_cli("query", "record(R)", store).stderr
        yield from ()

    logicmarc.load(store, lines("- 1 old"))
    load_batches(store, batches(), 1)


def test_the_log_of_a_removed_store_is_not_taken_over(store):
    Path(f"{store}.wal").write_bytes(b"log")
    with pytest.raises(InputError, match=r"\.wal: this is the log of a store"):
        logicmarc.load(store, lines("- 1 a"))
    assert not store.exists()


@pytest.mark.parametrize(
    "error",
    [
        duckdb.IOException(
            "Cannot open file: The process cannot access the file because it is being used by another process."
        ),
        duckdb.IOException(
            "Cannot open file: Proces nemá přístup k souboru.\n\nFile is already open in\npython.exe"
        ),
        UnicodeDecodeError(
            "utf-8", "Proces nemá přístup.\nFile is already open in".encode("cp1250"), 10, 11, ""
        ),
    ],
    ids=["English", "Czech", "code page"],
)
def test_a_store_that_is_locked_as_on_windows(store, error, monkeypatch):
    def execute(statement):
        if statement.startswith("ATTACH"):
            raise error

    logicmarc.load(store, lines("- 1 old"))
    monkeypatch.setattr("logicmarc.store.format.open", Mock(side_effect=PermissionError), raising=False)
    monkeypatch.setattr(duckdb, "connect", lambda **_: Mock(execute=execute))
    for use in (
        lambda: logicmarc.load(store, lines("- 1 new")),
        lambda: logicmarc.export(store, store.parent),
    ):
        with pytest.raises(InputError, match="in use by another program"):
            use()


def test_other_files_are_not_taken_for_a_store(store, tmp_path):
    (tmp_path / "records.txt").write_text("245 00 $aA\n")
    with pytest.raises(InputError, match="this is no store"):
        logicmarc.load(tmp_path / "records.txt", lines("- 1 a"))
    duckdb.connect(tmp_path / "other.duckdb").close()
    with pytest.raises(InputError, match="no LogicMARC store"):
        logicmarc.check(tmp_path / "other.duckdb")
    logicmarc.load(store, lines("- 1 a"))
    with duckdb.connect(store) as connection:
        connection.execute("UPDATE logicmarc_store SET version = 99")
    with pytest.raises(InputError, match="has format 99"):
        titles(store)
    store.write_bytes(store.read_bytes()[:5000])
    with pytest.raises(InputError, match="cannot be used"):
        titles(store)


def test_a_store_of_format_1_opens_and_takes_updates(store):
    store.write_bytes(gzip.decompress(Path(__file__).with_name("format-1.duckdb.gz").read_bytes()))
    assert [finding.check for finding in logicmarc.check(store, "handbook")] == [
        "765-prefer-uniform-title",
        "input-file",
    ]
    logicmarc.load(
        store,
        Content("bad", "245 00 $aVadný\n500 ## $aČíž".encode() + b"\xff"),
        encoding="utf-8",
    )
    logicmarc.load(store, lines("CZ b Nový"))
    assert titles(store) == ["Žena", "Vadný", "Nový"]
    damage = [(f.check, f.tag) for f in logicmarc.check(store, RuleText("")) if f.severity != "note"]
    assert damage == [("input-file", None), ("input-encoding", "500")]
    with duckdb.connect(store, read_only=True) as connection:
        select = "SELECT id, agency, position, ind1, s.text FROM records"
        select += " JOIN fields USING (r) JOIN subfields s USING (f)"
        assert connection.execute(f"{select} WHERE code = 't'").fetchall() == [("a", None, 3, "0", "Woman")]


def test_export(tmp_path):
    xml = harvest(("oai:x:1", "a&#9;b")).data.replace('tag="001">a&#9;b', 'tag="001">7')
    assert run_cli("export", "-", "-o", tmp_path, stdin=xml).returncode == 0
    result = run_cli("export", "-", "-o", tmp_path, "--format", "souffle", stdin=xml)
    counts = {
        "record": 1,
        "field": 3,
        "position": 3,
        "control": 2,
        "indicator": 2,
        "subfield": 1,
        "origin": 1,
    }
    for name, count in counts.items():
        rows = [
            list(map(str, row.values())) for row in pq.read_table(tmp_path / f"{name}.parquet").to_pylist()
        ]
        written = [line.split("\t") for line in (tmp_path / f"{name}.facts").read_text().splitlines()]
        assert [[cell.replace("\\t", "\t") for cell in row] for row in written] == rows
        assert len(rows) == count
        assert f".input {name}\n" in (tmp_path / "declarations.dl").read_text()
    assert "line break" in result.stderr
