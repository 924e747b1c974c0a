"""A plain file is cut without being read, and each job reads its own stretch."""

import codecs
from random import Random

import pytest

from logicmarc.errors import InputError
from logicmarc.marcio import Content
from logicmarc.marcio.jobs import jobs_of
from logicmarc.marcio.streams import chunks
from tests.marcio.support import book, written

ISO = written([book(number) for number in range(900)], "iso2709")
BLOCK = 40_000


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setattr(chunks, "CHUNK_BYTES", BLOCK)
    monkeypatch.setattr(chunks, "HEAD_BYTES", 2000)
    return tmp_path / "books.mrc"


def damaged(seed):
    random, data = Random(seed), ISO
    for _ in range(30):
        at = random.randrange(2000, len(data))
        data = data[:at] + random.choice([b"", b"\x1d", b"\r\n", b"\xff"]) + data[at + random.randrange(40) :]
    return data


FILES = {
    "clean": ISO,
    "with a byte-order mark": codecs.BOM_UTF8 + ISO,
    "a scrap after the last block": ISO[: 2000 + 3 * BLOCK + BLOCK // 4 - 1],
    "just more than a scrap": ISO[: 2000 + 3 * BLOCK + BLOCK // 4],
    "no record near a cut": ISO[:50_000] + b"x" * 90_000 + ISO,
    "no record near the first cut": ISO[:3000] + b"x" * 90_000 + ISO,
    "damaged": damaged(0),
}


@pytest.mark.parametrize("name", FILES)
def test_a_file_is_cut_where_a_stream_is(path, name):
    path.write_bytes(FILES[name])
    own, streamed = (
        list(jobs_of([source], None, None)) for source in (path, Content(str(path), FILES[name]))
    )
    assert len(own) > 2
    assert [(job.light().work(), job.last) for job in own] == [(job.work(), job.last) for job in streamed]
    assert sum(job.input_bytes for job in own) == len(FILES[name])


@pytest.mark.parametrize(
    "new", [ISO[:9000], ISO.replace(b"kn1", b"kn2"), None], ids=["cut", "edited", "gone"]
)
def test_a_file_that_changes_meanwhile_is_refused(path, new):
    path.write_bytes(ISO)
    first, *_ = jobs_of([path], None, None)
    path.write_bytes(new) if new else path.unlink()
    with pytest.raises(InputError, match=r"books\.mrc: .*(changed while|such file)"):
        first.work()
