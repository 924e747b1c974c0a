import json

import pytest

from tests.support import ROOT, run_cli

RULES = """\
%% A title | is *needed*.
@reason_cs("Název je nutný.")
@source("House rules")
error "no-title" at R :- record(R), not R.245.
warning "no-title" at R :- R.245, not R.245$a.
note "noted" at F "Has {T}." :- F = _.500, T = F$a.
tally "serials" at R :- R.LDR/07 = "s".
"""


@pytest.fixture
def run(tmp_path):
    (tmp_path / "my.dl").write_text(RULES, "utf-8")
    return lambda line: run_cli("rules", *line.split(), cwd=tmp_path)


def test_the_page_of_checks_is_current():
    written = run_cli("rules", "--format", "markdown", "--config", "none").stdout
    remedy = "run: logicmarc rules --format markdown --lang en > docs/checks.md"
    assert (ROOT / "docs" / "checks.md").read_text("utf-8") == written, remedy


def test_the_list(run):
    assert run("--rules my.dl").stdout.splitlines() == [
        "no-title  error/warning  A title | is *needed*.",
        "noted     note           Has ….",
    ]
    assert (
        run("--rules my.dl --ignore noted --lang cs").stdout == "no-title  chyba/varování  Název je nutný.\n"
    )


def test_one_check_with_all_its_clauses(run):
    assert run("no-title --rules my.dl").stdout.splitlines() == [
        "no-title (error/warning)",
        "A title | is *needed*.",
        "Source: House rules",
        "",
        "my.dl:4",
        "    " + RULES.splitlines()[3],
        "",
        "my.dl:5",
        "    " + RULES.splitlines()[4],
    ]


def test_a_tally_and_a_fault_of_the_input_can_be_looked_up(run):
    assert run("serials --rules my.dl").stdout.startswith("serials (tally)\n")
    assert "comes from no rule" in run("input-encoding").stdout


def test_markdown_keeps_text_as_text(run):
    row = r"| `no-title` | error/warning | A title \| is \*needed\*. | House rules |"
    assert row in run("--rules my.dl --format markdown").stdout.splitlines()


def test_every_check_of_the_handbook_has_examples_of_both_kinds(run):
    rows = [json.loads(line) for line in run("--format jsonl").stdout.splitlines()]
    assert "740-cycle" in {row["check"] for row in rows}
    for row in rows:
        assert row.keys() == {"check", "severity", "reason", "source", "link", "clauses", "examples"}
        assert {example["fires"] for example in row["examples"]} == {True, False}


def test_a_check_of_another_bundled_set_is_found(run):
    done = run("isbn-invalid")
    assert "comes with --rules marc21" in done.stderr
    assert "Reported (fixtures/marc21/" in done.stdout
    assert "Not reported (fixtures/marc21/" in done.stdout


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("notde --rules my.dl", "Did you mean `noted`?"),
        ("740-cycle --rules handbook-before-704", "drop the check"),
    ],
)
def test_refusals(run, line, message):
    done = run(line)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
