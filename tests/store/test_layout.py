import random

import duckdb
import pyarrow as pa
import pytest

from logicmarc import Content
from logicmarc.facts.combine import concatenate
from logicmarc.facts.tags import TagsAndCodes
from logicmarc.marcio import read_batches
from logicmarc.store.layout import by_field
from logicmarc.store.load import load_batches
from logicmarc.store.read import read_store
from tests.store.support import viewed


def odd_records(seed):
    """Later records bring tags, indicators and codes that earlier ones lack."""
    choice = random.Random(seed).choice

    def field():
        subfields = "".join(f"${choice('ab7ž')}{choice(['x', 'Řím'])}" for _ in range(choice([1, 2, 5])))
        return f"{choice(['245', '100', '650', 'CAT', '999'])} {choice('#01')}{choice('#7')} {subfields}\n"

    records = (f"001 {seed}-{n}\n" + "".join(field() for _ in range(choice([0, 1, 4]))) for n in range(20))
    return Content(f"{seed}.txt", "\n".join(records))


@pytest.fixture
def sources(store):
    sources = [odd_records(seed) for seed in range(3)]
    for source, size in zip(sources, (1, 7, 100), strict=True):
        load_batches(store, read_batches([source], batch_size=size), 2)
    return sources


@pytest.mark.parametrize("tags", [None, frozenset(["001", "650", "CAT"]), frozenset(["123"])])
def test_the_rows_come_back_as_they_were_read(store, sources, tags):
    stored, direct = concatenate(read_store(store, tags, 9)), concatenate(read_batches(sources, tags=tags))
    assert (stored.records, stored.fields, stored.subfields) == (
        direct.records,
        direct.fields,
        direct.subfields,
    )


def test_only_the_wanted_codes_are_read(store, sources):
    tags = TagsAndCodes(["100", "245", "650"])
    tags.codes = {"100": frozenset("7ž"), "245": frozenset()}
    batch = concatenate(read_store(store, tags, 100))
    every = concatenate(read_batches(sources)).subfields.to_pylist()
    wanted = [row for row in every if row["tag"] == "650" or row["tag"] + row["code"] in ("1007", "100ž")]
    assert batch.subfields.to_pylist() == wanted != []
    assert set(batch.fields["tag"].to_pylist()) == tags


def test_a_copy_for_an_older_duckdb_has_the_views(store, sources, tmp_path):
    older = tmp_path / "older.duckdb"
    quoted = str(store).replace("'", "''")
    with duckdb.connect() as connection:
        connection.execute(
            f"ATTACH '{quoted}' AS store (READ_ONLY); ATTACH '{older}' AS older (STORAGE_VERSION 'v1.0.0');"
            "COPY FROM DATABASE store TO older"
        )
    assert viewed(older) == viewed(store)


@pytest.mark.parametrize("far", [2, 2**58, 2**61])
def test_rows_are_put_in_order_however_far_apart_their_keys_are(far):
    rows = [{"f": f, "n": n} for f in (0, 1, far) for n in (1, 2, 9)]
    assert by_field(pa.Table.from_pylist(random.Random(1).sample(rows, 9))).to_pylist() == rows


def test_dropping_cached_blocks_loses_nothing(store, monkeypatch):
    # No room can be made for so low a limit, which must not end the load either.
    for limit in (40_000_000, 1):
        monkeypatch.setattr("logicmarc.store.format._SHED_ABOVE", -1)
        monkeypatch.setattr("logicmarc.store.format._SHED_TO", limit)
        load_batches(store, read_batches([odd_records(limit)], batch_size=7), 2)
    stored = concatenate(read_store(store, None, 9))
    assert stored.subfields == concatenate(read_batches(map(odd_records, (40_000_000, 1)))).subfields
