"""What is done for speed changes no result."""

import io

import pytest

import logicmarc
from logicmarc import Content, RuleText
from logicmarc.facts.lookup import records_of
from logicmarc.marcio import batching, read_batches
from logicmarc.marcio.streams import chunks
from logicmarc.marcio.writing import write_records
from logicmarc.runtime.checking import Checking
from logicmarc.runtime.executors import read
from logicmarc.runtime.rules import compile_rules
from logicmarc.runtime.run import Run
from tests.engines.ways import without_sql, working
from tests.support import ROOT

EXAMPLE = ROOT / "fixtures" / "example.txt"


def export(source, copies=1):
    """As ISO 2709, which the fast reader takes."""
    out = io.BytesIO()
    write_records(records_of(*read_batches([source])), "iso2709", out)
    return Content("export", out.getvalue() * copies)


def test_subfields_that_no_rule_reads_are_left_out_except_in_what_is_shown():
    rules = compile_rules(RuleText('note "n" at F :- F = R.264, F$c = "2020", subfield(R.040, 3, "e", _).'))
    checking, records = Checking(rules, Run()), export(EXAMPLE, 100)
    (batch,) = read(checking.run, records, checking._task(None).tags)
    kept = {(row["tag"], row["code"]) for row in batch.subfields.to_pylist()}
    assert kept == {("040", "e"), ("245", "a"), ("245", "c"), ("264", "a"), ("264", "b"), ("264", "c")}
    assert [str(finding.field) for finding in checking.findings(records)] == [
        "264 #1 $aBrno :$bJez,$c2020"
    ] * 100


@pytest.mark.parametrize("name", ["handbook", "marc21", "nkp-core", "consistency"])
def test_real_records_give_the_findings_of_sql_on_whole_records(name, real_records):
    source, rules = real_records / "czech" / "SeznamDNNT", compile_rules(name)
    with working("sql"):
        plain = Checking(rules, Run())
        expected = [
            found for _, placed in plain.by_batch(read(plain.run, source, None)) for _, found in placed
        ]
    assert list(Checking(rules, Run(batch_size=200, workers=1)).findings(source)) == expected != []


@pytest.mark.parametrize("way", ["columns", "kernels"])
def test_the_bundled_checks_of_single_records_need_no_database(way):
    sources, sets = [ROOT / "fixtures"], ["handbook", "nkp-core", "marc21"]
    with working("sql"):
        expected = logicmarc.check(sources, sets)
    with working(way), without_sql():
        assert logicmarc.check(sources, sets) == expected
    assert len(expected.summary.findings) > 100


def test_workers_get_equal_batches(tmp_path, monkeypatch):
    monkeypatch.setattr(chunks, "CHUNK_BYTES", 40_000)
    monkeypatch.setattr(batching, "_WORTH_A_BATCH", 1)
    (tmp_path / "a.mrc").write_bytes(export(EXAMPLE, 8000).data)
    first, second = map(len, read(Run(workers=2), tmp_path / "a.mrc", None))
    assert first + second == 24_000
    assert 0.9 < first / second < 1.2


def test_a_spare_workspace_remembers_no_record():
    rules = logicmarc.Rules()
    spare = compile_rules(rules).spare = []
    sources = [EXAMPLE, Content("clean", "245 10 $aA\n"), Content("other", "740 42 $aThe B\n"), EXAMPLE]
    kept = []
    for source in sources:
        assert logicmarc.check(source, rules) == logicmarc.check(source)
        kept += spare
    assert kept == [spare[0]] * len(sources)
    spare[0].close()
