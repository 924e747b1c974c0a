"""A comparison on the cluster is that of one machine, and the driver reads no record."""

import hashlib

import pytest

from logicmarc import InputError, RuleText, compare
from logicmarc.runtime.executors.threads import ThreadExecutor
from tests.support import ROOT

TWINS = RuleText("""
    title(R, T) :- T = R.245$a.
    warning "twin" at R "Like {First}." :- title(R, T), First = min { O : title(O, T) }, First != R.
""")


def test_comparison(on_spark, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # not the executors' working folder
    (tmp_path / "twin.txt").write_text("245 00 $aKůň\n040 ## $aABA001\n500 ## $aNote", encoding="utf-8")
    (tmp_path / "junk.txt").write_text("no records here")
    sets = ["handbook", TWINS]
    files = ["twin.txt", ROOT / "fixtures" / "example.txt", "junk.txt", "twin.txt"]
    expected = compare(sets, files, by="040$a")
    assert expected.input_findings
    assert {"twin"} < {item.check for item in expected.pairs[0].disagreements if item.witness}

    monkeypatch.delattr(ThreadExecutor, "batches")
    monkeypatch.delattr(hashlib, "file_digest")
    assert compare(sets, files, by="040$a", **on_spark).to_dict() == expected.to_dict()


def test_input_without_a_record(on_spark, tmp_path):
    with pytest.raises(InputError, match="no record could be read"):
        compare(["handbook", TWINS], tmp_path, **on_spark)
