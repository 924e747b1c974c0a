"""Proofs, scope, selection, fields, scores, and the records behind each count."""

import csv
import io
from pathlib import Path

import pytest
from lxml import etree

import logicmarc
from logicmarc import Content, LogicMarcError, RuleText, compare
from logicmarc.features.compare.statistics import wilson
from logicmarc.features.prove import run as prover
from tests.support import invoke

A = """
    @unchecked
    tally "serial" at R "serials" :- R.022.
    error "x" at F :- F = R.500, F$a = "x".
    note "t" at F :- F = R.245.
"""
B = 'warning "x" at F :- F = R.500, F$a = "y". error "n" at R :- R.100.'
HOSTILE = "=1+<b>&\x1b"
RECORDS = f"""001 1\n040 ## $aP\n500 ## $ax\n500 ## $ay\n650 #7 $akept

001 2\n040 ## $aP\n245 10 $aT\n500 ## $ax$ay

001 3\n022 ## $a1\n040 ## $a{HOSTILE}\n245 10 $aT

001 4\n100 1# $aN

001 5\n022 ## $a2

001 6
"""


def compared(**options):
    return compare([RuleText(A, "a"), RuleText(B, "b")], Content("r", RECORDS), prove_seconds=0, **options)


def counts(item):
    return item.both, item.only_a, item.only_b


@pytest.fixture(scope="module")
def result():
    return compared(by=["040$a"], truth="a", pair=["n:t"], batch_size=2)


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in {"a.dl": A, "b.dl": B, "r.txt": RECORDS}.items():
        Path(name).write_text(text, encoding="utf-8")
    return lambda line: invoke("compare", "a.dl", "b.dl", "--prove-seconds", "0", *line.split())


def test_rates_over_the_scope(result):
    a, b = result.sets
    assert (a.interval, a.scope, a.in_scope, b.in_scope) == (wilson(3, 6), 4, wilson(2, 4), wilson(3, 6))
    assert [(k.id, k.records, k.in_scope.flagged) for k in a.checks] == [("t", 2, 1), ("x", 2, 2)]
    assert (*counts(result.pairs[0].in_scope), result.pairs[0].in_scope.neither) == (2, 0, 1, 1)
    assert [(g.scope["a"], g.in_scope["a"]) for g in result.by[0].groups] == [
        (2, wilson(0, 2)),
        (2, wilson(2, 2)),
        (0, None),
    ]


def test_one_record_is_not_one_field(result):
    pair = result.pairs[0]
    assert (counts(pair), counts(pair.by_field), pair.by_field.unplaced_b) == ((2, 1, 1), (1, 3, 1), 1)
    assert {tag: counts(item) for tag, item in pair.by_field.tags.items()} == {
        "245": (0, 2, 0),
        "500": (1, 1, 1),
    }
    assert (pair.checks[0].relation, counts(pair.checks[0].by_field)) == ("same", (1, 1, 1))
    assert (result.matrix.both, result.matrix.jaccard) == ([[3, 2], [2, 3]], [[1, 0.5], [0.5, 1]])


def test_scores(result):
    whole, inside = result.scores
    assert [
        (s.check, s.counterpart, s.true_positives, s.false_positives, s.false_negatives) for s in whole.checks
    ] == [
        ("n", "t", 0, 1, 2),
        ("x", "x", 2, 0, 0),
    ]
    score = inside.whole
    assert (inside.records, score.precision.value, score.recall.value) == (4, 2 / 3, 1)
    assert score.precision.low == wilson(2, 3).low
    assert (score.f1.value, score.f1.low, score.f1.high) == pytest.approx((0.8, 0.3439, 0.9683), abs=1e-4)


@pytest.mark.parametrize(
    ("options", "left"),
    [
        ({"select": "x"}, [["x"], ["x"]]),
        ({"ignore": ["x", "t*"]}, [[], ["n"]]),
        ({"min_severity": "error"}, [["x"], ["n"]]),
    ],
)
def test_selection(options, left):
    found = compared(**options)
    assert [[check.id for check in side.checks] for side in found.sets] == left
    assert [side.findings for side in found.sets] == [sum({"x": 2, "n": 1}[id] for id in ids) for ids in left]
    assert "x" not in found.pairs[0].logic.removed


@pytest.mark.parametrize(
    ("conditions", "ids"),
    [
        ({"flagged_by": ["a", "b"]}, "12"),
        ({"flagged_by": "a:t", "passed_by": "b"}, "3"),
        ({"passed_by": ["a", "b"], "in_scope": "a"}, "6"),
        ({"flagged_by": "a:serial"}, "35"),
        ({"flagged_by": "b", "group": "040$a="}, "4"),
        ({"flagged_by": "a", "passed_by": "b", "field": "500"}, "1"),
        ({"flagged_by": ["a", "b"], "field": "any"}, "2"),
    ],
)
def test_the_records_behind_a_count(conditions, ids):
    assert "".join(item.id for item in compared(**conditions, batch_size=4).listed) == ids


def test_records_are_listed_or_written_whole(run):
    assert run("--on r.txt --flagged-by b.dl --passed-by a.dl").stdout == "file,record,id\nr.txt,4,4\n"
    assert "Records read: 6" in run("--on r.txt --flagged-by a.dl:x --records x.xml").stdout
    assert logicmarc.query("T = _.650$a", "x.xml").rows == [("kept",)]
    assert len(logicmarc.query("record(R)", "x.xml").rows) == 2


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--on r.txt --flagged-by a.dl --records r.txt", "never overwritten"),
        ("--on r.txt --flagged-by a.dl --records b.dl --to line", "never overwritten"),
        ("--on . --save out", "inside the input folder"),
        ("--on r.txt --save r.txt", "takes a folder"),
        ("--on r.txt --records o.csv -o o.csv", "two outputs"),
        ("--on r.txt --flagged-by a.dl:y", "no check or tally `y`"),
        ("--on r.txt --truth c", "none of the sides"),
        ("--on r.txt --truth a.dl --pair t:n", "--pair takes"),
        ("--select z", "no side has a check `z`"),
        ("--truth a.dl", "need records"),
    ],
)
def test_refusals(run, line, message):
    done = run(line)
    assert (done.exit_code, done.stdout, Path("r.txt").read_text()) == (2, "", RECORDS)
    assert message in done.stderr


def test_tables_and_plots_keep_text_as_text(run):
    assert run("--on r.txt --by 040$a --truth a.dl --save out --lang cs").exit_code == 0

    def rows(name):
        return list(csv.DictReader(io.StringIO(Path("out", name).read_text("utf-8-sig")), delimiter=";"))

    assert [rows("pairs.csv")[0][key] for key in ("both", "jaccard", "by_field_only_a")] == ["2", "0,5", "3"]
    assert rows("groups.csv")[-1]["value"].startswith("'=1+<b>&")
    plots = {path.name: "".join(etree.parse(path).getroot().itertext()) for path in Path("out").glob("*.svg")}
    assert plots.keys() >= {"sets.svg", "matrix.svg", "checks-1.svg", "relations-1-2.svg", "scores-2.svg"}
    assert "=1+<b>&" in plots["groups-1.svg"]


BEFORE = 'error "same" at R :- record(R), not R.100, not R.110. error "less" at F :- F = R.500.'
AFTER = """
    named(R) :- (R.100 ; R.110).
    error "same" at R :- record(R), not named(R).
    error "less" at F :- F = R.500, F$a.
"""


@pytest.mark.skipif(not prover.is_installed(), reason="needs Z3")
def test_a_rewritten_check_is_told_from_a_changed_one(run):
    Path("a.dl").write_text(BEFORE)
    Path("b.dl").write_text(AFTER)
    text = run("--prove-seconds 20").stdout
    assert "proved to fire at the same places (1): same\n  Changed (1): less" in text
    assert "less: wider" in text
    assert "only a.dl fires:" in text
    late = compare(["a.dl", "b.dl"], prove_seconds=1e-9).pairs[0].logic
    assert [(proof.verdict, "ran out" in proof.reason) for proof in late.proofs] == [("unknown", True)] * 2


def test_without_the_solver_nothing_is_proved(run, monkeypatch):
    monkeypatch.setattr(prover, "is_installed", lambda: False)
    assert "changed checks were not proved" in run("--prove-seconds 20").stdout


def test_an_unknown_severity_is_refused():
    with pytest.raises(LogicMarcError, match="least severity"):
        compared(min_severity="fatal")
