import hashlib
import json

import lxml.html
import pytest

import logicmarc
from tests.support import run_cli

HOSTILE = "<script>alert(1)</script>\x1b[2J\u202e"
FILES = {
    "a.dl": 'param n = 1. error "note" at F "Has {T}" :- F = R.500, T = F$a, n(1). note "t" at R :- R.245.',
    "b.dl": 'error "note" at F :- F = R.500, R.100. warning "t" at R :- R.245, R.100.',
    "one.txt": f"040 ## $a{HOSTILE}\n500 ## $a{HOSTILE}\n\n001 2\n100 1# $aN\n245 10 $aT\n",
    "two.txt": "001 3\n040 ## $aX\n",
}


@pytest.fixture
def run(tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    return lambda line, **options: run_cli("compare", *line.split(), cwd=tmp_path, **options)


def test_json_is_repeatable_however_the_files_are_named(run):
    lines = ["--on one.txt two.txt", "--on one.txt --on two.txt", "--on=one.txt two.txt"]
    runs = [run(f"a.dl b.dl {on} --format json", PYTHONHASHSEED=str(n)) for n, on in enumerate(lines)]
    assert {(done.returncode, done.stdout) for done in runs} == {(0, runs[0].stdout)}
    result = json.loads(runs[0].stdout)
    assert (result["format_version"], result["version"], result["records"]) == (1, logicmarc.__version__, 3)
    expected = {"a": "a.dl", "b": "b.dl", "both": 1, "only_a": 1, "only_b": 0, "neither": 1, "jaccard": 0.5}
    assert (expected | {"kappa": 0.4}).items() <= result["pairs"][0].items()
    hashed = [*result["inputs"], *(file for side in result["sets"] for file in side["files"])]
    assert {item["name"]: item["sha256"] for item in hashed} == {
        name: hashlib.sha256(text.encode()).hexdigest() for name, text in FILES.items()
    }
    assert not {"\x1b", "\u202e"} & set(runs[0].stdout)


def test_standard_input_and_an_undefined_agreement(run):
    result = json.loads(run("a.dl b.dl --format json --on -", stdin=FILES["two.txt"]).stdout)
    assert result["inputs"] == [
        {"name": "-", "sha256": hashlib.sha256(FILES["two.txt"].encode()).hexdigest()}
    ]
    assert [result["pairs"][0][key] for key in ("neither", "jaccard", "kappa")] == [1, None, None]
    assert "-, record 1: Has" in run("a.dl b.dl --on -", stdin=FILES["one.txt"]).stdout


def test_findings_may_be_piped_in(run, tmp_path):
    findings = run_cli("check", "one.txt", "--rules", "a.dl", "--format", "jsonl", cwd=tmp_path).stdout
    assert (
        json.loads(run("- a.dl --on one.txt --format json", stdin=findings).stdout)["pairs"][0]["both"] == 2
    )


def test_text_leaves_out_what_says_nothing_about_the_difference(run, tmp_path):
    (tmp_path / "all.dl").write_text(
        'import "a.dl". note "any" at F :- F = _.245, subfield(G, _, _, _), G = F.'
    )
    (tmp_path / "any.dl").write_text('note "any" at F :- field(_, F, _), subfield(F, _, _, _), F$a.')
    text = run("a.dl all.dl --on one.txt").stdout
    assert "Checks with the same id on the same records: 2" in text
    assert [line.split()[0] for line in text.splitlines() if "is the same as" in line] == ["t"]
    assert f"LogicMARC {logicmarc.__version__}" in text
    assert "  Reads: every field and subfield\n" in run("a.dl any.dl").stdout


def test_logic_alone(run):
    done = run("a.dl b.dl")
    assert "Regraded (1): t (note → warning)" in done.stdout
    assert "Changed (2): note (its own clauses, n), t (its own clauses)" in done.stdout


def test_czech_text_cannot_drive_a_terminal(run):
    text = run("a.dl b.dl --on one.txt two.txt --by 040$a --lang cs").stdout
    assert "66,7\u00a0% (20,8–93,9)" in text
    assert "> 500 ## $a<script>" in text
    assert not {"\x1b", "\u202e"} & set(text)


@pytest.mark.parametrize(
    ("lang", "title"), [("en", "Comparison of rule sets"), ("cs", "Srovnání sad pravidel")]
)
def test_the_page_stands_alone_and_keeps_text_as_text(run, tmp_path, lang, title):
    run(f"a.dl b.dl --on one.txt two.txt --by 040$a --format html --lang {lang} -o page.html")
    page = lxml.html.fromstring((tmp_path / "page.html").read_text(encoding="utf-8"))
    assert (page.get("lang"), page.findtext(".//h1")) == (lang, title)
    assert not page.xpath("//script | //*[@src] | //*[@href and not(starts-with(@href, '#'))]")
    assert page.xpath("//code[@class='marked']")[0].text.startswith("500 ## $a<script>")
    assert page.xpath("//table[@class='heat']//td[@class]/text()") == ["1"]
    assert len(page.xpath("//table[@class='bars']//div")) == 3


def test_damage_belongs_to_no_set(run, tmp_path):
    (tmp_path / "bad.xml").write_text("<collection><record><leader>")
    done = run("a.dl b.dl --on two.txt bad.xml --format json")
    result = json.loads(done.stdout)
    assert result["input_findings"]
    assert [side["findings"] for side in result["sets"]] == [0, 0]
    assert "belong to no set" in done.stderr


def test_settings_go_to_the_sets_that_use_them(run, tmp_path):
    (tmp_path / "logicmarc.toml").write_text('[params]\nn = 2\nscope = "all"\n')
    assert [side["params"] for side in json.loads(run("a.dl b.dl --format json").stdout)["sets"]] == [
        {"n": 2},
        {},
    ]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("a.dl --on one.txt", "two sets or more"),
        ("--on one.txt a.dl b.dl", "before --on"),
        ("a.dl handbok", "handbook"),
        ("a.dl b.dl --on none.mrc", "none.mrc: No such file"),
        ("a.dl b.dl --on -", "no record could be read"),
        ("a.dl b.dl --by 040$a", "grouping needs records"),
        ("a.dl b.dl --on one.txt -o one.txt", "never overwritten"),
    ],
)
def test_refusals(run, line, message):
    done = run(line)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
