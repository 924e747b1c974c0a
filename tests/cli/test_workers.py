"""A check in worker processes says just what one process says."""

import gzip
import io
import multiprocessing
import os
import subprocess
import sys

import pytest

import logicmarc
from logicmarc import LogicMarcError, RuleError, RuleText
from logicmarc.cli.formats import write_findings
from logicmarc.facts.lookup import records_of
from logicmarc.marcio import read_batches
from logicmarc.marcio.jobs import Job
from logicmarc.marcio.streams import chunks
from logicmarc.marcio.writing import write_records
from logicmarc.results.baseline import Baseline
from logicmarc.runtime.checking import Checking
from logicmarc.runtime.executors import processes as workers
from logicmarc.runtime.executors.processes import channels, dispatch
from logicmarc.runtime.rules import compile_rules
from logicmarc.runtime.run import Run
from tests.support import ROOT, run_cli

EXAMPLE = ROOT / "fixtures" / "example.txt"


def export(form, copies):
    out = io.BytesIO()
    write_records(list(records_of(*read_batches([EXAMPLE]))) * copies, form, out)
    return out.getvalue()


@pytest.fixture(autouse=True)
def small_partitions(monkeypatch):
    monkeypatch.setattr(chunks, "HEAD_BYTES", 5_000)
    monkeypatch.setattr(chunks, "CHUNK_BYTES", 20_000)
    monkeypatch.setattr(workers, "WORTH_PROCESSES", 1)
    monkeypatch.setattr(dispatch, "PARTITION_BYTES", 50_000)
    monkeypatch.setattr(channels, "start_method", lambda: "spawn")  # other tests leave threads behind


@pytest.fixture
def files(tmp_path):
    """Every kind of thing that one partition has to know of the partitions before it."""
    sound = export("iso2709", 150)
    contents = {
        "damaged.mrc": sound[:30_000] + b"broken" * 500 + sound[40_000:-100],
        "empty.mrc": b"",
        "packed.xml.gz": gzip.compress(export("marcxml", 40)),
        "legacy.txt": ((EXAMPLE.read_text("utf-8") + "\n") * 100).encode("cp1250"),
        "records.json": export("json", 20),
        "records.seq": export("aleph", 50),
        "records.mrk": export("mrk", 20),
        "no-marc.txt": b"nothing to read here",
    }
    for name, data in contents.items():
        (tmp_path / name).write_bytes(data)
    return [str(tmp_path / name) for name in contents]


def written(files, tmp_path, format="text", rules=None, baseline=None, **options):
    progress = []
    run = Run(progress=lambda *done: progress.append(done), processes=True, **options)
    checking = Checking(compile_rules(rules), run, format == "text", baseline)
    write_findings(checking, files, format, str(tmp_path / "out"))
    return (
        (tmp_path / "out").read_text("utf-8"),
        checking.summary,
        list(map(sum, zip(*progress, strict=True))),
    )


@pytest.mark.parametrize(
    ("format", "count", "size"), [("text", 2, None), ("text", 3, 40), ("jsonl", 2, None)]
)
def test_the_output_the_counts_and_the_progress_are_the_same(
    files, tmp_path, format, count, size, monkeypatch
):
    expected = written(files, tmp_path, format, workers=1)
    assert {"input-encoding", "input-file"} < {check for check, _ in expected[1].findings}
    assert expected[1].damaged
    monkeypatch.setattr(Job, "run", None)  # in this process
    assert written(files, tmp_path, format, workers=count, batch_size=size) == expected
    assert not multiprocessing.active_children()


def test_queries_and_fixes_use_them_too(files, tmp_path, monkeypatch):
    slow = [file for file in files if file.endswith((".txt", ".json", ".mrk"))]
    answers, fixed = logicmarc.query("T = R.245$a", files, workers=1), logicmarc.fix(slow, workers=1)
    monkeypatch.setattr(Job, "run", None)  # in this process
    assert logicmarc.query("T = R.245$a", files, workers=2, processes=True) == answers
    assert logicmarc.fix(slow, workers=2, processes=True) == fixed
    assert answers.problems
    assert fixed.changed


def test_a_baseline_is_applied(files, tmp_path):
    path = tmp_path / "accepted.jsonl"
    run_cli("check", EXAMPLE, "--select", "246-*", "--baseline", path, "--update-baseline")
    one, two = Baseline(path), Baseline(path)
    expected = written(files, tmp_path, baseline=one, workers=1)
    assert written(files, tmp_path, baseline=two, workers=2) == expected
    assert expected[1].accepted
    assert two.sightings == one.sightings != {}


def test_a_rule_that_fails_in_a_worker_is_named(files, tmp_path):
    rules = RuleText('note "n" at F "{N}" :- F = R.245, N = length(F$a) * 9223372036854775807.', "big.dl")
    with pytest.warns(RuntimeWarning, match=r"big.dl:1.*64 bits"):
        written(files, tmp_path, rules=rules, workers=2)
    rules = RuleText('note "n" at F "{N}" :- F = R.245, N = range(1, length(F$a) * 9999999).', "big.dl")
    with pytest.raises(RuleError, match=r"(?s)big.dl:1.*a range is past"):
        written(files, tmp_path, rules=rules, workers=2)
    assert not multiprocessing.active_children()


def die(task, run, channel):
    channel.receive()
    os._exit(9)


def test_a_worker_that_dies_is_reported(files, tmp_path, monkeypatch):
    monkeypatch.setattr(dispatch, "serve", die)
    with pytest.raises(LogicMarcError, match=r"ended before its work was done \(status 9\)"):
        written(files, tmp_path, workers=2)


def test_the_real_command_on_a_large_file(tmp_path):
    (tmp_path / "large.mrc").write_bytes(export("iso2709", 100) * 100)
    assert (tmp_path / "large.mrc").stat().st_size > 9_000_000
    one, two = (run_cli("check", tmp_path / "large.mrc", "--format", "csv", "--workers", n) for n in (1, 2))
    assert (two.returncode, two.stderr, two.stdout) == (1, one.stderr, one.stdout)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
def test_a_plain_script_gets_workers_and_runs_once(tmp_path):
    (tmp_path / "many.mrc").write_bytes(export("iso2709", 30))
    (tmp_path / "script.py").write_text(
        "import multiprocessing, logicmarc\n"
        "from logicmarc.runtime.executors import processes\n"
        "processes.WORTH_PROCESSES = 1\n"
        "print('started')\n"
        "findings = logicmarc.iter_findings('many.mrc', workers=2)\n"
        "first = next(findings)\n"
        "print(len(multiprocessing.active_children()))\n"
        "print([first, *findings] == list(logicmarc.iter_findings('many.mrc', processes=False)))\n"
        "print(len(multiprocessing.active_children()))\n"
    )
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True)
    assert (done.stdout.split(), done.stderr) == (["started", "2", "True", "0"], "")
