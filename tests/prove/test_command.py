"""The command, the audit of one set, and changed checks of the handbook."""

import json
from itertools import islice
from pathlib import Path

import pytest

import logicmarc
from logicmarc import Content, Rules
from logicmarc.features.prove import run
from tests.prove.mutations import sound_mutations
from tests.support import invoke

pytest.importorskip("z3", reason="the extra `prove` is not installed")

A = 'error "title" at F :- F = R.245, not F$a.\nnote "old" at F :- F = R.260.\nnote "a:b" at F :- F = R.440.'
B = 'untitled(F) :- F = _.245, not F$a.\nerror "title" at F :- untitled(F).\nnote "new" at F :- F = R.[260, 264].'
AUDITED = """
param strict = "no".
table wanted(Title).
note "never" at F :- F = R.245, F.ind1 = "0", F.ind1 = "1".
note "partly" at F :- F = R.246, F$a, not F$a.
note "partly" at F :- F = R.246, F$i.
note "idle" at F :- F = R.250, F$a, starts_with(F$a, "2").
note "one" at F :- F = R.500, not (F$a ; F$b).
note "other" at F :- F = R.500, not F$a, not F$b.
note "set" at F :- F = R.020, strict("no"), not wanted(F$a).
note "unset" at F :- F = R.022, (strict("yes") ; wanted(F$a)).
note "quoted" at F "{Code}" :- F = R.700, F$a, subfield(F, _, Code, _), Code != "b".
"""


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in (("a.dl", A), ("b.dl", B), ("audited.dl", AUDITED)):
        Path(name).write_text(text)


def test_the_status_guards_a_rewriting():
    assert invoke("prove", "a.dl", "b.dl", "--check", "title").exit_code == 0
    result = invoke("prove", "a.dl", "b.dl")
    assert (result.exit_code, result.stdout.splitlines()) == (
        1,
        ["title: equal", "Only in a.dl: old, a:b", "Only in b.dl: new", "Pairs of checks: 1, equal: 1"],
    )


def test_json_and_named_pairs():
    assert (
        invoke("prove", "a.dl", "b.dl", "--check=old:new", "--check=a:b:new", "-o", "p.json").exit_code == 1
    )
    data = json.loads(Path("p.json").read_text())
    found = [[pair[key] for key in ("a", "b", "verdict", "a_only", "b_only")] for pair in data["checks"]]
    assert (data["format_version"], found[0]) == (1, ["old", "new", "narrower", None, "264 ## $aTitle\n"])
    assert found[1][:3] == ["a:b", "new", "disjoint"]
    assert "Did you mean" in invoke("prove", "a.dl", "b.dl", "--check=titel").stderr


def test_a_record_that_line_notation_cannot_hold():
    Path("a.dl").write_text('note "c" at F :- F = R.245, ends_with(F$a, "x ").')
    Path("b.dl").write_text('note "c" at F :- F = R.245, F$a, not F$a.')
    (pair,) = logicmarc.prove("a.dl", "b.dl", timeout=60).checks
    assert (pair.verdict, "<subfield" in pair.a_only) == ("wider", True)
    assert [finding.check for finding in logicmarc.check(Content("w", pair.a_only), "a.dl")][-1] == "c"


def test_without_z3(monkeypatch):
    monkeypatch.setattr(run, "find_spec", lambda _: None)
    result = invoke("prove", "a.dl", "b.dl")
    assert (result.exit_code, 'pip install ".[prove]"' in result.stderr) == (2, True)


def test_an_audit_holds_for_any_parameters_and_tables():
    result = invoke("prove", "audited.dl", "--format=json", "--timeout=60")
    data = json.loads(result.stdout)
    assert [list(flaw.values()) for flaw in data["flaws"]] == [
        ["never-fires", ["never"], "audited.dl:4", None],
        ["dead-clause", ["partly"], "audited.dl:5", None],
        ["idle-condition", ["idle"], "audited.dl:7", "F$a"],
        ["fire-together", ["one", "other"], "audited.dl:9", None],
    ]
    assert (result.exit_code, data["unsettled"]) == (1, ["unset"])


def test_an_audit_leaves_room_for_other_checks():
    Path("a.dl").write_text("""
    note "general" at F :- F = R.245, not F$a, not F$b.
    @replaces("general") note "special" at F :- F = R.245, not F$a.
    note "polite" at F :- F = R.246, not violation("of-another-set", _, R, F).
    note "echo" at F :- F = R.250, violation("of-another-set", _, R, F).""")
    data = json.loads(invoke("prove", "a.dl", "--format=json").stdout)
    assert (data["flaws"], data["unsettled"]) == ([], ["general", "echo"])


def test_the_older_handbook_shares_its_checks():
    proof = logicmarc.prove("handbook-before-704", "handbook")
    assert ({pair.verdict for pair in proof.checks}, proof.only_in_a) == ({"equal"}, ["740-cycle-missing"])


def test_changed_checks_on_the_librarys_predicates():
    text = """import "std/languages". import "std/kinds".
    warning "c" at F :- F = R.765, translation(R), monograph(R), F.ind1 in ["0", "1"], not R.240, F$t."""
    original, changes = Rules(logicmarc.RuleText(text)), list(islice(sound_mutations(text), 4))
    for _, change, changed in changes:
        (pair,) = logicmarc.prove(original, changed, timeout=60).checks
        assert (
            pair.verdict == "narrower"
            if change.startswith("without")
            else pair.verdict not in ("equal", "unknown")
        )
    assert len(changes) == 4
