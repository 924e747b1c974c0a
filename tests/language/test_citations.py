"""A source follows the language, and links to its page."""

import json
import re

import openpyxl
import pytest

from logicmarc import sets
from logicmarc.errors import RuleError
from logicmarc.language.source import RuleText
from logicmarc.runtime.rules import Rules, compile_rules
from tests.support import ROOT, invoke

DECLARED = """
@cs("Domácí pravidla") @link("https://a.example/{}.html") source "House rules".
@cs("Domácí pravidla, příloha") @link("https://a.example/annex") source "House rules, annex".
@cs("Domácí pravidla, bod") source "House rules, item".
@cs("Zvyk") source "Custom".
"""
CHECK = 'note "own" at R "Found." :- record(R).\n'
EXAMPLE = ROOT / "fixtures/example.txt"


def cited(*rules):
    clause = compile_rules(Rules(*rules)).clauses[-1]
    return clause.source_in("cs"), clause.link


@pytest.mark.parametrize(
    ("annotations", "czech", "link"),
    [
        ('@source("House rules, 245, 246")', "Domácí pravidla, 245, 246", "https://a.example/245.html"),
        ('@source("House rules, 6XX")', "Domácí pravidla, 6XX", None),
        ('@source("House rules, annex 2")', "Domácí pravidla, příloha 2", "https://a.example/annex"),
        ('@source("House rules, item 7")', "Domácí pravidla, bod 7", "https://a.example/7.html"),
        ('@source("Custom; House rules, 1")', "Zvyk; Domácí pravidla, 1", "https://a.example/1.html"),
        ('@source("Customs {x}")', "Customs {x}", None),
        ('@source("House rules, 1") @source_cs("Jinak")', "Jinak", "https://a.example/1.html"),
        ('@source("House rules, 1") @link("http://b.example")', "Domácí pravidla, 1", "http://b.example"),
        ('@source_cs("Jen česky")', "Jen česky", None),
        ('@link("http://b.example")', "http://b.example", "http://b.example"),
        ('@source("https://b.example/x")', "https://b.example/x", "https://b.example/x"),
        ('@source("file:///rules.pdf")', "file:///rules.pdf", None),
        (f'@source("House rules, 1") {CHECK}', "Domácí pravidla, 1", "https://a.example/1.html"),
        ("", None, None),
    ],
)
def test_what_a_check_cites(annotations, czech, link):
    assert cited(RuleText(f"{DECLARED} {annotations} {CHECK}")) == (czech, link)


def test_an_importer_cites_the_bundled_works_and_may_move_them():
    check = f'import "std/all". @source("MARC 21 Bibliographic, 245") {CHECK}'
    czech = "MARC 21, bibliografický formát, 245"
    assert cited(RuleText(check)) == (czech, "https://www.loc.gov/marc/bibliographic/bd245.html")
    moved = '@link("http://intranet/{}") source "MARC 21 Bibliographic".'
    assert cited(RuleText(check + moved)) == (czech, "http://intranet/245")


def test_source_is_still_free_as_the_name_of_a_predicate():
    assert cited(RuleText('source("a"). @source("b") note "own" at R :- record(R), source(_).')) == (
        "b",
        None,
    )


@pytest.mark.parametrize("statement", [CHECK, 'source "A".'])
@pytest.mark.parametrize(
    "address",
    [
        "javascript:alert(1)",
        "file:///a",
        "www.a.cz",
        "https://",
        "https://a b",
        "https://a/<b>",
        "https://a\\n",
        "http://" + "a" * 2001,
    ],
)
def test_only_a_web_address_is_a_link(statement, address):
    with pytest.raises(RuleError, match="not the address of a web page"):
        cited(RuleText(f'@link("{address}") {statement}'))


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ('@mark("$a") source "A".', "There are @cs, @link"),
        ('source "".', 'source "Name of a work"'),
        ('source "A" note.', 'source "Name of a work"'),
    ],
)
def test_a_faulty_declaration(text, fault):
    with pytest.raises(RuleError, match=fault):
        cited(RuleText(text))


@pytest.mark.parametrize(("language", "source"), [("en", "House rules, 5"), ("cs", "Domácí pravidla, 5")])
def test_every_output_has_the_source_in_its_language(tmp_path, language, source):
    (tmp_path / "own.dl").write_text(f'{DECLARED} @source("House rules, 5") {CHECK}', "utf-8")
    link = "https://a.example/5.html"

    def run(*words):
        return invoke(*words, "--rules", tmp_path / "own.dl", "--lang", language).stdout

    assert json.loads(run("check", EXAMPLE, "--format", "jsonl").splitlines()[0])["source"] == source
    assert f'"source":"{source}","link":"{link}"' in run("check", EXAMPLE, "--format", "html")
    run("check", EXAMPLE, "-o", tmp_path / "out.xlsx")
    cell = openpyxl.load_workbook(tmp_path / "out.xlsx").worksheets[0]["K2"]
    assert (cell.value, cell.hyperlink.target) == (source, link)
    assert f"{source}\n{link}\n" in run("rules", "own")
    assert f"[{source}]({link})" in run("rules", "own", "--format", "markdown")
    why = ("why", EXAMPLE, "--check", "own", "--ordinal", 1)
    assert f"{source} <{link}>" in run(*why)
    for data in (run("rules", "own", "--format", "jsonl"), run(*why, "--format", "json")):
        assert json.loads(data).items() >= {("source", source), ("link", link)}


def test_why_gives_the_grounds_of_the_clause_that_fired(tmp_path):
    (tmp_path / "record.txt").write_text("001 a\n245 10 $aB\n250 ## $aC\n")
    clauses = {
        tag: f'%% Reason {tag}.\n@source("Page {tag}") note "own" at F "In {tag}." :- F = _.{tag}.\n'
        for tag in ("100", "245", "250")
    }

    def why(*tags):
        (tmp_path / "own.dl").write_text("".join(map(clauses.get, tags)))
        shown = invoke(
            "why", tmp_path / "record.txt", "--check", "own", "--rules", tmp_path / "own.dl"
        ).stdout
        return re.findall(r"(?:Reason|Page|(?<=: )In) \d+", shown)

    assert why("100", "245") == ["Reason 245", "Page 245", "In 245"]
    assert why(*clauses) == ["In 245", "Reason 245", "Page 245", "In 250", "Reason 250", "Page 250"]


@pytest.mark.parametrize("name", sets.set_names())
def test_bundled_sources_do_not_mix_the_languages(name):
    for clause in compile_rules(Rules(name)).clauses:
        english, czech = clause.source_in("en"), clause.source_in("cs")
        assert english, clause.id
        assert not re.search(r"(?i)\b(the|of|and|or|for|examples?|case|query|bibliographic|codes?)\b", czech)
        assert english.replace("Katalogizace monografií", "").isascii()


def test_rows_past_the_linked_ones_keep_their_source(tmp_path, monkeypatch):
    monkeypatch.setattr("logicmarc.reports.workbook.SHEET_LINKS", 1)
    (tmp_path / "own.dl").write_text(f'{DECLARED} @source("House rules, 5") {CHECK}', "utf-8")
    invoke("check", EXAMPLE, "--rules", tmp_path / "own.dl", "-o", tmp_path / "out.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx").worksheets[0]
    assert sheet["K2"].hyperlink
    assert (sheet["K3"].value, sheet["K3"].hyperlink) == ("House rules, 5", None)
