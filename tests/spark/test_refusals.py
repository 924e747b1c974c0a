"""What is refused before Spark is started."""

import sys

import pytest

import logicmarc
from logicmarc import Content, InputError, LogicMarcError
from tests.support import ROOT, run_cli

FILE = ROOT / "fixtures" / "handbook" / "246.txt"


def assert_refused(result, words):
    assert (result.returncode, result.stdout) == (2, "")
    assert words in result.stderr
    assert result.stderr.count("\n") == 1


def test_without_pyspark(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyspark", None)
    advice = r'needs PySpark and Java 17: in a clone of LogicMARC, run pip install "\.\[spark\]"'
    with pytest.raises(LogicMarcError, match=advice):
        logicmarc.check(FILE, engine="spark")


def test_without_java(spark_installed, tmp_path):
    result = run_cli("check", FILE, "--engine", "spark", PATH=str(tmp_path), JAVA_HOME="")
    assert_refused(result, "Spark needs Java 17, and none was found: install it")


def test_with_an_old_java(spark_installed, tmp_path):
    java = tmp_path / "bin" / "java"
    java.parent.mkdir()
    java.write_text("#!/bin/sh\necho 'openjdk version \"1.8.0_402\"' >&2\n")
    java.chmod(0o755)
    assert_refused(run_cli("check", FILE, "--engine", "spark", JAVA_HOME=str(tmp_path)), f"{java} is 8")


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("-", "not a stream"),
        (Content("a", "245 00 $aA"), "not records in memory"),
        ("none.mrc", "none.mrc: No such"),
    ],
)
def test_input_that_executors_cannot_read(source, words):
    with pytest.raises(InputError, match=words):
        logicmarc.check(source, engine="spark")


@pytest.mark.parametrize("out", [".", "kept.txt"])
def test_parquet_overwrites_nothing(out, tmp_path):
    (tmp_path / "kept.txt").write_text("kept")
    result = run_cli("check", FILE, "--engine", "spark", "--format", "parquet", "-o", tmp_path / out)
    assert_refused(result, "never overwritten")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["kept"]
