"""The commands in processes of their own, with each way of finding Spark."""

import os
import subprocess
import sys
from pathlib import Path

import pyarrow.parquet as pq
import pytest

import logicmarc
from tests.support import ROOT, run_cli

pytestmark = pytest.mark.usefixtures("spark_installed")

FILES = "fixtures/handbook"


def said(result):
    return result.returncode, result.stdout, result.stderr


def test_without_a_master_a_local_one_is_started():
    command = ["check", FILES, "--lang", "cs"]
    expected = run_cli(*command)
    assert expected.returncode == 1
    assert said(run_cli(*command, "--engine", "spark")) == said(expected)


def test_a_master_url(tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT)
    query = 'T = R.245$a, N = count { O : record(O) }, matches(concat(T, N), "[čř]")'
    options = ["--engine", "spark", "--master", "local[1]", "--format", "parquet", "-o", tmp_path / "out"]
    assert said(run_cli("query", query, FILES, *options)) == (0, "", "")
    expected = logicmarc.query(query, FILES).to_arrow()
    assert len(expected)
    assert pq.read_table(tmp_path / "out") == expected


def test_a_master_url_that_is_none():
    code, out, message = said(run_cli("check", FILES, "--engine", "spark", "--master", "head"))
    assert (code, out, message.count("\n")) == (2, "", 1)
    assert "Spark could not start on head: " in message


def test_spark_submit(tmp_path):
    import pyspark

    (tmp_path / "run.py").write_text("from logicmarc.cli.main import main; main()")
    (tmp_path / "scratch").mkdir()
    command = ["compare", "handbook", "nkp-core", "--on", FILES, "--format", "json", "--lang", "en"]
    home = Path(pyspark.__file__).parent
    submit = [home / "bin" / "spark-submit", "--master", "local[1]"]
    submit += ["--conf", f"spark.pyspark.python={sys.executable}", "--conf", "spark.ui.enabled=false"]
    submit += ["--conf", f"spark.checkpoint.dir={tmp_path / 'scratch'}", tmp_path / "run.py"]
    result = subprocess.run(
        [*submit, *command, "--engine", "spark", "-o", tmp_path / "out.json"],
        cwd=ROOT,
        env=os.environ | {"SPARK_HOME": str(home), "SPARK_LOCAL_IP": "127.0.0.1", "PYTHONPATH": str(ROOT)},
        capture_output=True,
        encoding="utf-8",
    )
    assert result.returncode == 0, result.stdout + result.stderr
    assert (tmp_path / "out.json").read_text("utf-8") == run_cli(*command).stdout
    assert not list((tmp_path / "scratch").rglob("logicmarc-*"))
