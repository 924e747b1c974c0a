import bz2
import gzip
import io
import lzma
import os
import subprocess
import sys
import tarfile
import threading
import zipfile

import pymarc
import pytest

from logicmarc.errors import InputError
from logicmarc.marcio import Content, batching, input_size, read_batches
from logicmarc.marcio.writing import FORMS
from tests.marcio.support import BOOKS, book, clean, read, written

ISO = written(BOOKS, "iso2709")
MANY = [book(number) for number in range(300)]


def zipped(files):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return output.getvalue()


def tarred(content):
    output = io.BytesIO()
    with tarfile.open(fileobj=output, mode="w:gz") as archive:
        entry = tarfile.TarInfo("a")
        entry.size = len(content)
        archive.addfile(entry, io.BytesIO(content))
    return output.getvalue()


PACKERS = [gzip.compress, bz2.compress, lzma.compress, lambda content: zipped({"a": content}), tarred]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("pack", PACKERS)
def test_packed_files(form, pack):
    assert clean(pack(written(BOOKS, form))) == BOOKS


@pytest.mark.parametrize("pack", PACKERS)
def test_a_cut_archive_says_so(pack):
    packed = pack(written(MANY, "iso2709"))
    reading = read(packed[: len(packed) * 3 // 4])
    assert "cannot be read to its end" in reading.messages
    assert reading.records[:-1] == MANY[: max(len(reading.records) - 1, 0)]


def test_what_precedes_the_damage_in_a_gzip_is_read():
    assert read(gzip.compress(ISO)[:-4]).records == BOOKS


def test_members_of_a_zip_are_files_of_their_own():
    reading = read(zipped({"b.gz": gzip.compress(ISO), "a/x": ISO, "__MACOSX/._x": b"?", "c": b"Hello"}))
    assert [(row["file"], row["ordinal"]) for row in reading.rows[2:4]] == [("test/a/x", 3), ("test/b.gz", 1)]
    assert [problem.file for problem in reading.problems] == ["test/c"]


def test_archives_nest_only_so_deep():
    packed = ISO
    for _ in range(5):
        assert clean(packed) == BOOKS
        packed = gzip.compress(packed)
    assert "nested" in read(packed).messages


def test_a_folder_is_walked_in_order(tmp_path):
    (tmp_path / "b").mkdir()
    (tmp_path / "b" / "loop").symlink_to(tmp_path)
    for name, record, form in zip(["a", "b/z", "c"], BOOKS, FORMS, strict=False):
        (tmp_path / name).write_bytes(gzip.compress(written([record], form)))
    (tmp_path / ".DS_Store").write_bytes(b"?")
    assert clean(tmp_path) == BOOKS
    (batch,) = read_batches([tmp_path])
    assert batch.input_bytes == input_size([tmp_path]) > 0


def test_an_empty_folder_is_not_clean(tmp_path):
    assert read(tmp_path).summary == [("input-file", "error", None)]


def test_a_missing_path_is_refused_before_anything_is_read(tmp_path):
    with pytest.raises(InputError, match="absent: No such file"):
        read_batches([Content("a", ISO), tmp_path / "absent"])


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="this system has no named pipes")
def test_a_zip_from_a_pipe(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_bytes, args=[zipped({"a": ISO})], daemon=True).start()
    assert input_size([pipe]) is None
    assert clean(pipe) == BOOKS


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(ISO)))
    (batch,) = read_batches(["-"])
    assert batch.records["file"].to_pylist() == ["-"] * 3


@pytest.mark.parametrize("to_unicode", [True, False])
def test_pymarc_records(to_unicode):
    first, second, _ = pymarc.MARCReader(ISO, to_unicode=to_unicode)
    reading = read(first, None, ISO, second)
    assert reading.records == [BOOKS[0], *BOOKS, BOOKS[1]]
    assert reading.summary == [("input-unreadable", "error", 2)]
    assert (reading.rows[-1]["file"], reading.rows[-1]["ordinal"]) == ("<records>", 3)


def test_small_files_fill_batches():
    batches = list(read_batches((Content("a", ISO) for _ in range(7)), batch_size=10))
    assert [len(batch) for batch in batches] == [10, 10, 1]
    assert [r for batch in batches for r in batch.records["r"].to_pylist()] == list(range(21))


def test_batches_are_bounded_in_bytes(monkeypatch, small_chunks):
    monkeypatch.setattr(batching, "BATCH_BYTES", 30_000)
    sizes = [len(batch) for batch in read_batches([Content("a", written(MANY, "iso2709"))])]
    assert sum(sizes) == len(MANY)
    assert max(sizes) < len(MANY) / 3


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    "options",
    [{"batch_size": 7}, {"workers": 3}, {"tags": frozenset(["650"])}],
    ids=lambda own: next(iter(own)),
)
def test_settings_change_nothing(form, options, both_paths, request):
    content = written(MANY, form).replace(b"kn10", b"kn\x010").replace(b"kn20", b"kn\xff0")
    whole = read(content)
    request.getfixturevalue("small_chunks")
    cut = read(content, **options)
    tags = options.get("tags")
    assert (cut.rows, cut.problems) == (whole.rows, whole.problems)
    assert cut.records == [
        [field for field in record if not tags or field.tag in tags] for record in whole.records
    ]
    assert len(whole.problems) == 22


def test_positions_and_occurrences_are_those_of_the_whole_record(both_paths):
    (batch,) = read_batches([Content("a", ISO)], tags=frozenset(["650"]))
    assert batch.fields["f"].to_pylist()[:3] == [6, 7, (1 << 20) + 6]
    assert batch.fields["occurrence"].to_pylist()[:3] == [1, 2, 1]
    assert batch.records["id"].to_pylist() == ["kn1", "kn2", "kn3"]


@pytest.mark.parametrize("form", ["iso2709", "line"])
def test_one_record_loads_no_slow_module(form):
    script = (
        "import sys; from logicmarc.marcio import read_batches; assert len(*read_batches(['-'])) == 3;"
        "print(*{'pymarc', 'lxml', 'pyarrow.compute', 'numpy.ma'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", script], input=written(BOOKS, form), capture_output=True)
    assert (done.returncode, done.stdout.strip()) == (0, b"")
