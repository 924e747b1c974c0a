"""Parquet, limits, progress, and what a run leaves behind."""

import os
import tempfile

import pyarrow.parquet as pq
import pytest

import logicmarc
from logicmarc import LogicMarcError, RuleError, RuleText
from logicmarc.cli.formats import write_answers, write_findings
from logicmarc.runtime.checking import Checking
from logicmarc.runtime.querying import Querying
from logicmarc.runtime.rules import compile_rules
from logicmarc.runtime.run import Run
from tests.support import ROOT

FILES = sorted(map(str, ROOT.glob("fixtures/handbook/*.txt")))
RECORDS = "N = count { R : record(R) }"


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    """A temporary folder with a name that Hadoop would take for a pattern."""
    folder = tmp_path / "dočasná [1] {a,b} %20"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


def test_findings_as_parquet(on_spark, tmp_path):
    checking, expected = (
        Checking(compile_rules(None), Run(**on_spark), detailed=False),
        logicmarc.check(FILES),
    )
    write_findings(checking, FILES, "parquet", str(tmp_path / "out"))
    assert os.listdir(tmp_path) == ["out"]
    assert len(os.listdir(tmp_path / "out")) > 1
    assert pq.read_table(tmp_path / "out") == expected.to_arrow()
    assert checking.summary == expected.summary


@pytest.mark.parametrize("query", [f"F = R.765, {RECORDS.replace('R', 'X')}", f"{RECORDS}, N < 0"])
def test_answers_as_parquet(query, on_spark, tmp_path, scratch):
    write_answers(
        Querying(compile_rules(None, query), Run(**on_spark)), FILES, "parquet", str(tmp_path / "out")
    )
    assert pq.read_table(tmp_path / "out") == logicmarc.query(query, FILES).to_arrow()
    assert os.listdir(scratch) == []


@pytest.mark.parametrize(
    "query",
    [
        "T = R.245$a, X = length(T) * 9223372036854775807",
        f"{RECORDS}, K = [0, 9223372036854775807], X = N * K",
        f'{RECORDS}, K = [0, 9223372036854775807], X = concat("<", abs(N * K))',
        f"{RECORDS}, K = [1, 9223372036854775807], X = sum {{ K, M : M = [N, 0] }}",
    ],
    ids=["in a record", "in Spark's arithmetic", "in a function", "in a sum"],
)
def test_an_overflow_is_as_on_one_machine(query, on_spark):
    answers = []
    for options in ({}, on_spark):
        with pytest.warns(RuntimeWarning, match="past 64 bits"):
            answers.append(logicmarc.query(query, FILES, **options).rows)
    assert answers[0] == answers[1]


@pytest.mark.parametrize(
    ("query", "rules"),
    [
        (f"{RECORDS}, X = range(N, 5000000)", ""),
        ("long(_)", f'long(T) :- {RECORDS}, T = concat(N, "{"x" * 30_000}"). long(concat(T, T)) :- long(T).'),
    ],
    ids=["range", "recursion"],
)
def test_limits_are_worded_as_on_one_machine(query, rules, on_spark, scratch, capfd, caplog):
    with pytest.raises(RuleError) as expected:
        logicmarc.query(query, FILES, RuleText(rules))
    with pytest.raises(RuleError) as found:
        logicmarc.query(query, FILES, RuleText(rules), **on_spark)
    assert str(found.value) == str(expected.value)
    assert (*capfd.readouterr(), caplog.text) == ("", "", "")


def test_a_timeout_stops_the_jobs(on_spark, cluster):
    endless = RuleText(f"n(N) :- {RECORDS}. n(N + 1) :- n(N).")
    with pytest.raises(RuleError, match="limit of 3 s"):
        logicmarc.query("n(N)", FILES, endless, timeout=3, **on_spark)
    cluster.sparkContext._jsc.sc().listenerBus().waitUntilEmpty()
    assert not cluster.sparkContext.statusTracker().getActiveJobsIds()


def test_the_running_session_is_used_and_left_as_it_was(cluster):
    settings, steps = cluster.conf.getAll, []
    found = logicmarc.query(RECORDS, FILES, engine="spark", progress=lambda *step: steps.append(step))
    assert found.rows == logicmarc.query(RECORDS, FILES).rows
    assert [sum(column) for column in zip(*steps, strict=True)] == [
        found.rows[0][0],
        sum(map(os.path.getsize, FILES)),
    ]
    assert cluster.conf.getAll == settings
    assert cluster.sparkContext.parallelize([1, 2]).sum() == 3


def test_a_second_master_is_refused(cluster):
    with pytest.raises(LogicMarcError, match=r"already runs Spark on local-cluster"):
        logicmarc.check(FILES, engine="spark", spark="local[1]")


def test_an_executor_without_python_is_explained(on_spark, cluster, monkeypatch, tmp_path):
    monkeypatch.setenv("PYSPARK_PYTHON", str(tmp_path / "python"))
    monkeypatch.setattr(cluster.sparkContext, "pythonExec", str(tmp_path / "python"))
    with pytest.raises(LogicMarcError, match=r"^Spark could not finish.*name that Python in PYSPARK_PYTHON$"):
        logicmarc.check(FILES, **on_spark)
