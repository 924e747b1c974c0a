import gzip
import resource
import subprocess
import sys
from pathlib import Path

import duckdb
import pyarrow.parquet as pq
import pytest

import logicmarc
from logicmarc import Content, InputError
from tests.support import ROOT, run_cli

EXAMPLES = ROOT / "fixtures" / "consistency"


@pytest.fixture
def store(tmp_path):
    return tmp_path / "o'kat alog.duckdb"


def lines(*records):
    """Each record is "003 001 title", with - for none."""
    blocks = []
    for agency, number, title in map(str.split, records):
        controls = [f"{tag} {text}\n" for tag, text in (("001", number), ("003", agency)) if text != "-"]
        blocks.append("".join(controls) + f"245 00 $a{title}\n")
    return Content("lines", "\n".join(blocks))


def harvest(*entries):
    """Each entry is an OAI identifier with a title, or with None for a deletion."""
    records = "".join(
        f'<record><header status="deleted"><identifier>{name}</identifier></header></record>'
        if title is None
        else f"<record><header><identifier>{name}</identifier></header><metadata>"
        '<record xmlns="http://www.loc.gov/MARC21/slim"><leader>00000nam a2200000 i 4500</leader>'
        f'<controlfield tag="001">{title}</controlfield>'
        f'<datafield tag="245" ind1="0" ind2="0"><subfield code="a">{title}</subfield></datafield>'
        "</record></metadata></record>"
        for name, title in entries
    )
    xml = f'<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/"><ListRecords>{records}</ListRecords></OAI-PMH>'
    return Content("harvest", xml)


def titles(store):
    return [title for _, title in logicmarc.query("record(R), T = R.245$a", store).rows]


def test_a_store_gives_the_same_findings_and_answers(store):
    sources = [EXAMPLES, Content("cut.mrc", b"00099nam a2200037 i 450024500"), Content("empty", b"")]
    logicmarc.load(store, sources)
    sets = ["consistency", "handbook", "marc21"]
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


def test_an_update_replaces_by_003_and_001_and_keeps_its_own_duplicates(store):
    logicmarc.load(store, lines("A 1 a", "A 1 b", "B 1 c", "- 1 d", "- - e"))
    loaded = logicmarc.load(store, lines("A 1 f", "A 1 g", "- - h"))
    assert titles(store) == list("cdefgh")
    assert (loaded.read, loaded.replaced, loaded.stored) == (3, 2, 6)
    assert logicmarc.query("N = count { F : subfield(F, _, _, _) }", store).rows == [(6,)]


def test_deletions_act_on_what_came_before_them(store):
    logicmarc.load(store, harvest(("oai:x:1", "a"), ("oai:x:2", "b"), ("oai:x:3", "c")))
    update = harvest(
        ("oai:x:1", None), ("oai:x:2", None), ("oai:x:2", "d"), ("oai:x:4", "e"), ("oai:x:4", None)
    )
    logicmarc.load(store, update)
    assert titles(store) == ["c", "d"]
    loaded = logicmarc.load(store, harvest(("oai:x:3", None), ("oai:x:9", None)))
    assert (titles(store), loaded.deleted, loaded.unknown_deletions) == (["d"], 1, 1)


def test_a_deletion_finds_a_record_from_a_dump_unless_it_is_ambiguous(store):
    logicmarc.load(store, lines("A 001 a", "A 002 b", "B 002 c"))
    logicmarc.load(store, harvest(("oai:x:SKC01-001", None), ("oai:x:002", None)))
    assert titles(store) == ["b", "c"]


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
    logicmarc.load(store, lines("CZ b Nový"))
    assert titles(store) == ["Žena", "Nový"]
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
