"""Verdicts of the handbook on real records, each of them read against the record."""

import json
import subprocess
import sys

import pytest

CHECK = [sys.executable, "-c", "from logicmarc.cli.main import main; main()", "check", "--format", "jsonl"]


def findings(*arguments):
    run = subprocess.run([*CHECK, *map(str, arguments)], capture_output=True, encoding="utf-8", check=False)
    assert run.returncode in (0, 1), run.stderr
    return [json.loads(line) for line in run.stdout.splitlines()]


def faults(found):
    """The errors and warnings of the rules, without notes or damage."""
    return {
        (finding["id"], finding["check"])
        for finding in found
        if finding["severity"] != "note" and not finding["check"].startswith("input-")
    }


@pytest.fixture(scope="module")
def union_catalogue(real_records):
    return real_records / "czech" / "SeznamDNNT"


def test_the_union_catalogue_has_exactly_these_faults(union_catalogue):
    assert faults(findings(union_catalogue)) == {
        ("000050013", "765-prefer-uniform-title"),
        ("990004833110106986", "765-prefer-uniform-title"),
        ("000004137", "765-repeats-uniform-title"),
        ("000004139", "initial-article"),
        ("000002685", "765-not-a-translation"),
        ("000052585", "765-not-a-translation"),
        ("000644839", "indicator-invalid"),
    }


def test_scope_all_brings_in_serials_and_older_records(union_catalogue):
    found = faults(findings(union_catalogue, "--param", "scope=all"))
    assert ("000000291", "787-specific-field") in found
    assert ("000052585", "765-prefer-uniform-title") in found
    # The only variant like its title proper differs in the characters that file.
    assert "246-same-as-title" not in {check for _, check in found}


def test_foreign_articles_are_told_from_czech_words(real_records):
    """These Greek translations have many Czech uniform titles that open with A, I, O or To."""
    translations = real_records / "czech" / "Bibliografie-prekladu" / "marc_gre.mrc"
    found = findings(translations, "--select", "initial-article", "--param", "scope=all")
    articles = {
        finding["message"].split("“")[2].split("”")[0] for finding in found if finding["tag"] == "240"
    }
    assert articles == {"Der", "Die", "L'", "La", "Le", "Les", "The", "Une"}


def test_a_swapped_label_and_title_are_found_in_an_english_record(real_records):
    file = real_records / "world" / "gpo" / "utf8" / "covid19_online_records_20250428_1063_utf8.mrc"
    assert faults(findings(file)) == {
        ("001115976", "246-label-not-first"),
        ("001118012", "246-portion-not-in-title"),
        ("001118791", "uniform-title-punctuation"),
        ("001165006", "initial-article"),
        ("001166303", "initial-article"),
    }
