"""What was not checked is said first, and is never shown as clean."""

from pathlib import Path
from random import Random

import openpyxl
import pytest

import logicmarc
from logicmarc import Content, Rules, RuleText
from logicmarc.reports.notation import marked_parts
from logicmarc.runtime.rules import compile_rules
from tests.support import invoke

RULES = """
required table allowed(Title).
%% Add a 264 to have them checked.
@unchecked
tally "old" at R "old records" :- record(R), not R.264.
error "empty" at F :- R.264, F = R.245, not F$a.
error "unlisted" at F :- F = R.245, T = F$a, not allowed(T).
@once_per_file
note "trimmed" at F "Trimmed." :- F = R.008, F/01-02 = "ab".
"""
NEW, OLD, TRIMMED = (
    "001 n\n245 00 $aJez\n264 #1 $c2020\n",
    "001 o\n245 00 $aJez\n",
    "008 xaby\n264 #1 $c2020\n",
)
CAUSE = "Old records: 1. Add a 264 to have them checked. To list them, add --select old."
NOT_RUN = "Not run, for want of a table: unlisted. Supply it with --facts allowed=FILE."


@pytest.fixture
def check(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("own.dl").write_text(RULES)

    def run(records, *options):
        Path("in.txt").write_text("\n".join(records))
        return invoke("check", "in.txt", "--rules=own.dl", *options)

    return run


def test_the_summary_and_a_text_file_open_with_it(check):
    expected = ["Records that were not fully checked: 1 of 2.", f"  {CAUSE}", NOT_RUN]
    assert check([NEW, OLD], "-o", "r.txt").stderr.splitlines()[:3] == expected
    assert Path("r.txt").read_text().splitlines()[:3] == expected
    assert check([OLD], "--lang=cs").stderr.startswith("Žádný záznam nebyl zkontrolován úplně.")
    assert check([NEW], "--select=empty").stderr.startswith("Records read: 1")


def test_the_records_can_be_listed(check):
    assert (
        check([NEW, OLD], "--select=old").stdout == "in.txt, record 2 (o): Jez\n  note old: old records\n\n"
    )
    assert check([NEW, OLD], "--select=*").stdout == ""


@pytest.mark.parametrize(
    ("records", "options", "green"),
    [([NEW], [], True), ([OLD], [], False), ([NEW], ["--select=unlisted"], False)],
)
def test_only_what_was_checked_is_green(check, records, options, green):
    check(records, "-o", "r.html", *options)
    check(records, "-o", "r.xlsx", *options)
    page = Path("r.html").read_text("utf-8")
    assert ('<p class="all-clear">' in page, CAUSE in page) == (green, records == [OLD])
    assert page.index(NOT_RUN) < page.index('<dl class="totals">')
    book = openpyxl.load_workbook("r.xlsx")
    assert book.active.title == ("Findings" if green else "Summary")
    assert NOT_RUN in [cell.value for cell in book["Summary"]["A"][:3]]


def test_python_sees_it_too():
    summary = logicmarc.check(Content("r", f"{NEW}\n{OLD}"), RuleText(RULES)).summary
    assert (summary.unchecked, summary.not_run) == (1, {"unlisted": ("allowed",)})
    report = logicmarc.check(Content("r", NEW), Rules(RuleText(RULES), facts={"allowed": [["Splav"]]}))
    assert ([finding.check for finding in report], report.summary.not_run) == (["unlisted"], {})


@pytest.mark.parametrize("size", [3, None])
def test_a_trait_is_told_once_for_each_file_and_a_rare_fault_each_time(size):
    common, rare = "\n".join([TRIMMED] * 20), "\n".join(([NEW] * 9 + [TRIMMED]) * 2)
    sources = [Content("a", common), Content("b", common), Content("c", rare)]
    report = logicmarc.check(sources, RuleText(RULES), batch_size=size)
    assert [(finding.file, finding.record) for finding in report] == [
        ("a", 1),
        ("b", 1),
        ("c", 10),
        ("c", 20),
    ]
    assert (report.summary.count("note"), report.summary.folded) == (4, {"trimmed": 38})
    assert len(logicmarc.check(sources, Rules(RuleText(RULES), select="trimmed"))) == 42


def test_the_first_record_with_a_trait_keeps_all_its_findings(check):
    result = check(["008 xaby\n008 yabx\n264 #1 $c2020\n"] * 3)
    assert result.stdout.count("Trimmed.") == 2
    assert "Further cases: 4" in result.stderr


def test_folding_does_not_depend_on_batches():
    random = Random(0)
    records = [TRIMMED if random.random() < (0.22 if n < 900 else 0.03) else NEW for n in range(1500)]
    source, rules = Content("r", "\n".join(records)), Rules(RuleText(RULES))
    whole, cut = (logicmarc.check(source, rules, batch_size=size) for size in (None, 130))
    assert (whole, len(whole) + whole.summary.folded["trimmed"]) == (cut, records.count(TRIMMED))
    assert 1 < len(whole) < records.count(TRIMMED) / 2


def test_text_folds_too_and_marks_the_positions(check):
    result = check([TRIMMED] * 9)
    assert result.stdout.endswith("Trimmed.\n    008 xaby\n         ^^\n\n")
    assert result.stdout.count("Trimmed.") == 1
    assert "Further cases: 8" in result.stderr
    (finding,) = logicmarc.check(Content("r", TRIMMED), RuleText(RULES))
    assert (finding.marks, marked_parts(finding.field, finding.marks)[3]) == (("/01-02",), ("ab", True))


def test_all_commas_and_the_default(check):
    assert Rules("all", "marc21, own.dl")._sets == ("handbook", "nkp-core", "marc21", "own.dl")
    Path("a,b.dl").touch()
    assert not compile_rules("a,b.dl").clauses
    assert "--rules all" not in check([NEW]).stderr
    assert "five fields" in invoke("check", "in.txt").stderr


def test_a_selection_that_can_match_nothing_is_said(check):
    said = check([NEW], "--select=empty", "--ignore=e*").stderr
    assert "--select empty matches only checks that are ignored" in said
    assert "The rules have no check to run" in said
    assert "kontrola `emty` neexistuje" in check([NEW], "--select=emty", "--lang=cs").stderr
