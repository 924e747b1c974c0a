"""Files of cases, and the `test` command."""

import unicodedata

import pytest

from logicmarc import LogicMarcError
from logicmarc.features.cases.run import run_cases
from logicmarc.runtime.run import Run
from tests.support import run_cli

RULES = """\
param strict = "no".
table banned(Name).
uniform_title(R) :- R.130.
uniform_title(R) :- R.240.
warning "prefer-240" at F "Move {T}." :- F = R.765, T = F$t, not uniform_title(R).
note "no-title" at R :- record(R), strict("yes"), not R.245.
error "banned" at F :- F = R.700, banned(F$a).
error "twice" at R :- R.020$a = Other.020$a, Other < R.
"""
CASES = """\
# Žádný unifikovaný název.
# expect: prefer-240 at 765
765 0# $tPříliš žluťoučký kůň

# expect: none
# near: prefer-240
240 10 $aMühle
765 0# $tMühle
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my.dl").write_text(RULES, "utf-8")
    return tmp_path


def outcome(cases, rules="my.dl"):
    with open("c.txt", "wb") as file:
        file.write(cases if isinstance(cases, bytes) else cases.encode())
    return run_cases(rules, ["c.txt"], Run())


def test_the_command_shows_what_differs_and_what_no_case_reaches(folder):
    wrong = "\n# The second.\n# expect: prefer-240 at 765[2], twice\n765 0# $tA\n765 0# $tB\n"
    (folder / "c.txt").write_text(CASES + wrong, "utf-8")
    done = run_cli("test", "my.dl", "c.txt", cwd=folder)
    assert (done.returncode, done.stderr) == (1, "Cases: 3, differing: 1. Clauses not reached: 4.\n")
    others = ["  my.dl:6: no-title", "  my.dl:7: banned", "  my.dl:8: twice", ""]
    assert done.stdout.splitlines() == [
        "c.txt:10: The second.",
        "  missing: twice",
        "  unexpected: prefer-240 at 765[1]: Move A.",
        "    765 0# $tA",
        "    765 0# $tB",
        "",
        "Checks that no case gives:",
        *others,
        "Checks without a near miss:",
        *others,
        "Clauses that no case reaches:",
        "  my.dl:3: uniform_title(R) :- R.130.",
        '  my.dl:6: note "no-title" at R',
        '  my.dl:7: error "banned" at F',
        '  my.dl:8: error "twice" at R',
        "",
    ]


def test_gaps_alone_do_not_fail_and_slips_are_told(folder):
    (folder / "my.dl").write_text(RULES + "spare(1).", "utf-8")
    (folder / "c.txt").write_text(CASES, "utf-8")
    done = run_cli("test", "my.dl", ".", "--lang", "cs", cwd=folder)
    assert done.returncode == 0
    assert "Kontroly, které žádný příklad nevyvolá:" in done.stdout
    assert done.stderr.count("predikát `spare` se nikde nepoužívá") == 1


@pytest.mark.parametrize(
    "data",
    [
        CASES.encode("utf-8-sig"),
        CASES.encode("utf-16"),
        CASES.replace("\n", " \r\n").encode("cp1250"),
        unicodedata.normalize("NFD", CASES).encode(),
    ],
    ids=["bom", "utf-16", "windows", "nfd"],
)
def test_cases_as_people_save_them(data):
    result = outcome(data)
    assert (result.cases, result.differences) == (2, [])


def test_a_file_sets_its_own_parameters_and_tables(folder):
    (folder / "sub").mkdir()
    (folder / "sub" / "names.csv").write_text("Name\nX\n")
    marks = "# param: strict=yes\n# facts: banned=names.csv\n\n# expect: no-title at record, banned\n"
    (folder / "sub" / "a.txt").write_text(marks + "700 1# $aX")
    (folder / "sub" / "b.txt").write_text("# expect: none\n700 1# $aX")
    result = run_cases("my.dl", ["sub"], Run())
    assert (result.cases, result.differences) == (2, [])


def test_the_cases_of_one_file_meet_and_those_of_two_do_not(folder):
    first = "# expect: none\n020 ## $a1\n"
    (folder / "a.txt").write_text(first + "\n# expect: twice\n020 ## $a1")
    (folder / "b.txt").write_text(first)
    result = run_cases("my.dl", ["a.txt", "b.txt"], Run())
    assert (result.cases, result.differences) == (3, [])


def test_a_near_miss_that_fires_is_a_difference():
    [difference] = outcome("# expect: none\n# near: prefer-240\n765 0# $tA").differences
    assert [finding.check for finding in difference.unexpected] == ["prefer-240"]


def test_only_ones_own_rules_need_cases(folder):
    (folder / "own.dl").write_text('import "handbook".\nnote "mine" at R :- R.500.')
    result = outcome("# expect: none\n245 10 $aT", "own.dl")
    assert (list(result.unfired), [span.place for span in result.unreached]) == (["mine"], ["own.dl:2"])


@pytest.mark.parametrize(
    ("cases", "message"),
    [
        ("", "c.txt: the file has no case"),
        ("245 10 $aT", "c.txt:1: the record has no mark"),
        ("# expect: twise\n245 10 $aT", "c.txt:1: the set has no check `twise`. Did you mean `twice`?"),
        ("# expct: twice\n245 10 $aT", "c.txt:1: unknown mark `expct`. Did you mean `expect`?"),
        ("# expect: twice\n\n245 10 $aT", "c.txt:1: no record follows the mark"),
        ("# expect: none\n245 10 $aT\n# expect: none\n245 10 $aU", "c.txt:3: `# expect:` belongs above"),
        ("# expect: none, twice\n245 10 $aT", "c.txt:1: cannot read `none`"),
        ("# param: strict=a\n# param: strict=b", "c.txt:2: `strict` has another value above"),
        ("# param: strct=yes\n# expect: none\n245 10 $aT", "strct"),
        ("# expect: none\nsome prose", "c.txt:1: this is no record in line notation"),
        ("<collection/>", "c.txt: cases are records in line notation"),
        ("00026nam a2200025 i 4500\x1e\x1d", "c.txt: cases are records in line notation"),
    ],
)
def test_faulty_cases(cases, message):
    with pytest.raises(LogicMarcError) as raised:
        outcome(cases)
    assert message in str(raised.value)


def test_only_a_bundled_set_has_cases_of_its_own():
    with pytest.raises(LogicMarcError, match="has no bundled examples"):
        run_cases("my.dl", [], Run())
