"""The standard library: every exported name is documented, and its examples hold on both engines."""

import json
import re
from functools import cache
from io import StringIO

import pytest

import logicmarc
from logicmarc import Content, RuleText, sets
from logicmarc.cli.rules import rules
from logicmarc.features.catalogue import library, library_report
from tests.support import ENGINES, ROOT, ask

NAMES = [name for topic in library.topics() for name in topic.names]
EXAMPLES = [example for name in NAMES for example in name.examples]


def exported(path):
    lists = re.findall(r"(?m)^export ([^.]*)\.", path.read_text("utf-8"))
    return set(re.findall(r"\w+", " ".join(lists)))


def test_every_exported_name_has_one_line_and_an_example():
    names = {name for file in library.files() for name in exported(sets.bundled()[file])}
    assert sorted(name.doc.name for name in NAMES) == sorted(names)
    for name in NAMES:
        assert name.doc.text == name.doc.lines[0], name.doc.name
        assert re.fullmatch(r"\w+\([A-Z]\w*(, [A-Z]\w*)*\)", name.head)
        assert name.examples, name.doc.name
        assert all(f"{name.doc.name}(" in example.query for example in name.examples), name.doc.name


@cache
def example_rules():
    more = dict.fromkeys(rule for example in EXAMPLES for rule in example.rules)
    checks = (f'note "e{n}" at R :- R.999$a = "{n}", {example.query}.' for n, example in enumerate(EXAMPLES))
    return logicmarc.Rules(RuleText("\n".join(['import "std/all".', *more, *checks])))


@pytest.mark.parametrize("engine", ENGINES)
def test_the_examples_hold(engine):
    records = "\n\n".join("\n".join([*e.fields, f"999 ## $a{n}"]) for n, e in enumerate(EXAMPLES))
    held = {f.check for f in logicmarc.check(Content("examples", records), example_rules(), engine=engine)}
    assert [example.query for n, example in enumerate(EXAMPLES) if f"e{n}" not in held] == []
    assert len(held) == len(EXAMPLES)


def test_the_library_reports_nothing_of_its_own():
    report = logicmarc.check(Content("record", "LDR 00000nz##a2200000n##4500\n100 1# $aTeich"), "std/all")
    assert (list(report), dict(report.summary.tallies)) == ([], {})


def test_a_released_name_has_no_guard():
    """The record has no 765, 700 or 246, is a serial, and was made before RDA."""
    imports = 'import "lib/translations". import "lib/printed-titles".'
    record = "LDR 00000nas#a2200000#a#4500\n040 ## $aDLC\n041 1# $acze$hger\n245 00 $aSplav /$cOtto Teich"
    query = "translation(_R), text_language(_R, A), original_language(_R, B), title_proper(_R, C)"
    assert ask(query, imports, record) == [("cze", "ger", "splav")]


def test_the_reference_page_is_current():
    page = StringIO()
    library_report.write_markdown(library.topics(), page, "en")
    remedy = "run: logicmarc rules std --format markdown --lang en > docs/library.md"
    assert (ROOT / "docs" / "library.md").read_text("utf-8") == page.getvalue(), remedy


def test_a_name_is_shown_with_its_import_and_examples(capsys):
    rules("original_language", lang="en")
    lines = capsys.readouterr().out.splitlines()
    assert lines[:2] == ["original_language(R, Code) (predicate)", "A language of the original, by 041 $h."]
    assert {'    import "std/languages".', "    041 1# $acze$keng$hjpn"} <= set(lines)


def test_a_topic_is_listed(capsys):
    rules("std/dates", lang="en")
    listed = capsys.readouterr().out
    assert "\n  year_in(Text) " in listed
    assert "translation" not in listed


def test_a_users_own_name_comes_first(tmp_path, capsys):
    (tmp_path / "my.dl").write_text('%% Ours.\nbook(R) :- R.020.\nnote "b" at R :- book(R).', "utf-8")
    rules("book", rules=[str(tmp_path / "my.dl")], format="jsonl")
    row = json.loads(capsys.readouterr().out)
    assert (row["meaning"], row["import"], row["examples"]) == ("Ours.", None, [])


def test_a_misspelt_name_gets_a_suggestion():
    with pytest.raises(logicmarc.LogicMarcError, match="`original_language`"):
        rules("orignal_language")
