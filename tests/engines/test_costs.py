"""Limits on time and memory, and the profile."""

import re

import pytest

import logicmarc
from logicmarc import Content, RuleError, RuleText
from logicmarc.analysis.passes import make_plan
from logicmarc.engines.columns import limits
from logicmarc.engines.workspace import derived_rows
from logicmarc.language.builtins import BUILTINS
from logicmarc.marcio import read_batches
from logicmarc.runtime.evaluation import workspace_maker
from tests.engines.ways import WAYS, working
from tests.support import ask, invoke

NOTES = "001 a\n" + "".join(f"500 ## $aNote {n}\n" for n in range(300))
TRIPLES = 'note "triples" at R "{A}{B}{C}" :- A = R.500$a, B = R.500$a, C = R.500$a.'


@pytest.mark.parametrize("way", WAYS)
def test_a_long_step_hears_an_interruption(way, monkeypatch):
    calls = []

    def distance(one, other):
        calls.append(one)
        workspace.interrupt()
        return 0

    monkeypatch.setitem(BUILTINS, "edit_distance", BUILTINS["edit_distance"]._replace(python=distance))
    plan = make_plan([RuleText('p(edit_distance(text(range(1, 5000)), "a")).')], None, {})
    with working(way) as engine:
        workspace = workspace_maker(engine)(plan, {}, 1)
        with pytest.raises(RuleError, match="stopped before it finished"):
            workspace.derive(["p"])
        workspace.close()
    assert 0 < len(calls) <= limits.CALLS_AT_ONCE


def test_a_kernel_works_in_parts(monkeypatch):
    query = 'U = upper(concat(R.500$a, ["", "\u019b"])), matches(U, "9")'
    expected = ask(query, records=NOTES)
    monkeypatch.setattr(limits, "BYTES_AT_ONCE", 100)
    assert ask(query, records=NOTES) == expected


@pytest.mark.parametrize("engine", ["duckdb", "pydatalog"])
def test_a_timeout_names_the_check(engine):
    rules = RuleText(
        TRIPLES.replace("C = R.500$a.", 'C = R.500$a, D = R.500$a, contains(concat(A, B, C, D), "x").')
    )
    with pytest.raises(RuleError, match=r"limit of 0.7 s(, in the check “triples” \(<rules>:1\))?$"):
        logicmarc.check(Content("notes", NOTES), rules, engine=engine, timeout=0.7)


@pytest.mark.parametrize("engine", ["duckdb", "pydatalog"])
def test_what_cannot_spill_stops_with_the_name_of_the_check(engine):
    plan = make_plan([RuleText('note "many" at R "{N}" :- record(R), N = range(1, 200000).')], None, {})
    (batch,) = read_batches([Content("notes", "001 a")])
    workspace = workspace_maker(engine)(plan, {}, 1, 20_000_000)
    workspace.load(batch)
    with pytest.raises(
        RuleError, match=r"<rules>:1:.* the check “many” needs more than the memory limit of 20 MB"
    ):
        derived_rows(workspace, [plan.program.checks[0].predicate])
    workspace.close()


def test_a_text_that_balloons_is_stopped():
    query = '_T = pad_left("", 90000, "a"), _N = range(1, 9), length(replace(_T, "a", concat(_T, _N))) = 0'
    with pytest.raises(RuleError, match="the query needs more than the memory limit of 100 MB"):
        ask(query, memory_limit=100)


@pytest.mark.parametrize("engine", ["duckdb", "pydatalog"])
def test_profile(engine, tmp_path):
    (tmp_path / "notes.txt").write_text("001 a\n500 ## $aX\n500 ## $aY\n\n001 b\n500 ## $aX\n")
    (tmp_path / "own.dl").write_text("""word(["X", "Y", "Z"]).
        noted(R, T) :- T = R.500$a, word(T).
        note "again" at R :- noted(R, T), noted(Other, T), Other < R.
    """)
    options = "--rules", tmp_path / "own.dl", "--engine", engine, "--batch-size", 1, "--profile"
    lines = re.findall(
        r"\d\.\d+ +[\d.]+% +(\d+)  the (.*) \(.*own.dl:(\d)",
        invoke("check", tmp_path / "notes.txt", *options).stderr,
    )
    assert sorted(lines) == [
        ("1", "check “again”", "3"),
        ("3", "predicate `noted`", "2"),
        ("3", "predicate `word`", "1"),
    ]
