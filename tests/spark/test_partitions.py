"""Partitions of the input, read apart, give what one reader gives. Only the last test needs Spark."""

import gzip
import zipfile
from dataclasses import replace
from random import Random

import pytest

import logicmarc
from logicmarc import RuleText, load
from logicmarc.facts.batch import POSITION_MASK
from logicmarc.facts.field import Field
from logicmarc.marcio import limits
from logicmarc.marcio.streams import chunks
from logicmarc.marcio.writing import encode_record
from logicmarc.runtime.executors import read
from logicmarc.runtime.executors.spark.partitions import deal, inputs_of
from logicmarc.runtime.run import Run


def record(number, padding=0):
    fields = [
        Field("LDR", "00000nam a2200000 i 4500"),
        *([Field("001", str(number))] if number % 7 else []),
        Field("245", None, "1", "0", (("a", f"Žluťoučký kůň {number % 1000}"),)),
        Field("500", None, "#", "#", (("a", "x" * (padding + number % 50 + 1)),)),
    ]
    return encode_record(fields, "iso2709")


def damaged(data, rng):
    place = rng.randrange(len(data))
    return rng.choice(
        [
            data[:place],
            data[:-1],
            data + b"\r\n",
            b"00007" + data[5:],
            data[:place] + b"\x1d" + data[place + 1 :],
            data[:9] + b" " + data[10:],
            data.replace("ů".encode(), b"\xf9\xf9"),
            rng.randbytes(300),
        ]
    )


def contents(batches):
    """All that batches hold, with a record's place in the input instead of its key."""
    batches = list(batches)
    keys = [r for batch in batches for r in batch.records["r"].to_pylist()]
    assert keys == sorted(set(keys))
    return {
        "records": [row for batch in batches for row in batch.records.drop_columns("r").to_pylist()],
        "subfields": [
            (row["f"] & POSITION_MASK, row["text"])
            for batch in batches
            for row in batch.subfields.to_pylist()
        ],
        "problems": [replace(problem, r=0) for batch in batches for problem in batch.problems],
    }


def read_apart(sources, slots=8, **options):
    """The number of partitions, and what was read."""
    run = Run(**options)
    partitions = deal(inputs_of(sources, run), run, slots, lambda work, items: list(map(work, items)))
    found = contents(batch for partition in partitions for batch in partition.batches(None))
    assert found == contents(read(run, sources, None))
    return len(partitions), found


@pytest.fixture
def small_chunks(monkeypatch, tmp_path):
    monkeypatch.setattr(chunks, "CHUNK_BYTES", 1 << 15)
    monkeypatch.setattr(chunks, "HEAD_BYTES", 1 << 12)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("seed", range(8))
def test_a_damaged_file_in_splits(seed, small_chunks, tmp_path):
    rng = Random(seed)
    records = [record(number, 200) for number in range(rng.randint(900, 1100))]
    data = b"".join(
        damaged(item, rng) if n and rng.random() < 0.1 else item for n, item in enumerate(records)
    )
    (tmp_path / "a.mrc").write_bytes(b"\xef\xbb\xbf" * (seed % 2) + data)
    partitions, found = read_apart(["a.mrc"], encoding="cp1250" if seed == 6 else None)
    assert partitions > 3
    assert len(found["problems"]) > 20


def test_a_note_on_the_file_is_made_once(small_chunks, tmp_path):
    mislabelled = [item[:9] + b" " + item[10:] for item in (record(n, 200) for n in range(1000))]
    (tmp_path / "a.mrc").write_bytes(b"".join(mislabelled))
    partitions, found = read_apart(["a.mrc"])
    assert partitions > 3
    assert [(problem.check, problem.ordinal) for problem in found["problems"]] == [("input-encoding", None)]


def test_nothing_is_read_after_a_refusal(small_chunks, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "CHUNK_PROBLEMS", 20)
    records = [record(number, 200) for number in range(1500)]
    records[700:760] = [b"00007" + item[5:] for item in records[700:760]]
    (tmp_path / "a.mrc").write_bytes(b"".join(records))
    partitions, found = read_apart(["a.mrc"])
    assert partitions > 1
    assert 500 < len(found["records"]) < 760


def test_a_file_is_read_whole_where_splits_would_not_meet(small_chunks, tmp_path):
    records = b"".join(record(number, 200) for number in range(300))
    (tmp_path / "a.mrc").write_bytes(records + b"x" * 200_000 + records)
    assert read_apart(["a.mrc"])[0] == 1


def test_folders_archives_and_stores(small_chunks, tmp_path):
    data = b"".join(record(number, 200) for number in range(500))
    for folder in ("empty", "plain", "odd"):
        (tmp_path / folder).mkdir()
    (tmp_path / "plain/a.gz").write_bytes(gzip.compress(data, 0))
    with zipfile.ZipFile(tmp_path / "plain/b.zip", "w") as archive:
        archive.writestr("in/c.mrc", data)
    (tmp_path / "odd/a.mrc").write_bytes(record(1))
    (tmp_path / "odd/gone.mrc").symlink_to("nowhere")
    load("s.duckdb", "plain/a.gz")
    sources = ["./plain", "empty", "empty/", "odd", "odd/", "s.duckdb", tmp_path / "odd/a.mrc", "odd/a.mrc"]
    partitions, found = read_apart(sources, batch_size=100)
    assert partitions > 5
    assert len(found["records"]) == 1504


def test_a_large_file_and_a_store_on_the_cluster(on_spark, tmp_path):
    rng, file, store = Random(0), tmp_path / "large.mrc", tmp_path / "s.duckdb"
    records = (record(number, 8000) for number in range(3000))
    file.write_bytes(b"".join(damaged(item, rng) if rng.random() < 0.01 else item for item in records))
    (tmp_path / "small.mrc").write_bytes(b"".join(map(record, range(20))))
    load(store, tmp_path / "small.mrc")
    rules = RuleText("""
        title(R, T) :- T = R.245$a.
        warning "twin" at R "Like {First}." :- title(R, T), First = min { O : title(O, T) }, First != R.
    """)
    steps = []
    found = logicmarc.check([file, store], rules, progress=lambda *step: steps.append(step), **on_spark)
    assert found == logicmarc.check([file, store], rules)
    assert found.summary.damaged
    assert any("large.mrc#" in finding.message for finding in found)
    assert sum(records for records, _ in steps) == found.summary.records
    assert read_apart([file], slots=2)[0] == 2
