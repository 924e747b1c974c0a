"""What the handbook promises beyond its single examples."""

import re
from pathlib import Path

import logicmarc
from logicmarc import Content, sets
from logicmarc.runtime.rules import compile_rules

WHOLE = (
    "LDR 00000na{level} a2200000 i 4500\n008 240101s2024    xr            000 0 cze d\n040 ## $aABA001$bcze"
)


def test_the_manual_places_every_check_and_no_other():
    page = (Path(__file__).parents[2] / "docs" / "handbook.md").read_text("utf-8")
    tables = page[page.index("## Scope") : page.index("## Initial articles")]
    named = set(re.findall(r"`([a-z0-9]+(?:-[a-z0-9]+)+)`", tables))
    assert named == {clause.id for clause in compile_rules("handbook").plan.program.checks}


def test_each_unchecked_record_is_counted_under_one_cause():
    records = [WHOLE.format(level=level) + rules for level in "mabis" for rules in ("", "$erda")]
    source = Content("records", "\n\n".join(records))
    assert logicmarc.check(source).summary.tallies == {
        "not-bibliographic": 0,
        "out-of-scope": 9,
        "out-of-scope-before-rda": 1,
        "out-of-scope-part": 4,
        "out-of-scope-serial": 4,
    }
    assert not any(logicmarc.check(source, logicmarc.Rules(params={"scope": "all"})).summary.tallies.values())


def test_the_pages_examples_are_no_faults_in_whole_records_either():
    pages = sorted((sets.examples_folder() / "handbook").glob("page-*.txt"))
    cases = [
        case for page in pages for case in page.read_text("utf-8").split("\n\n") if "withdraws" not in case
    ]
    records = [
        WHOLE.format(level="m")
        + "$erda\n"
        + ("041 1# $acze$heng\n" if "\n765" in case and "\n041" not in case else "")
        + re.sub(r"(?m)^#.*\n", "", case)
        for case in cases
    ]
    # The second example of 765 is translated from a translation, and does not show its 041.
    records = [text.replace("$heng", "$keng$hsan") if "Kámasútra" in text else text for text in records]
    report = logicmarc.check(Content("pages", "\n\n".join(records)))
    assert report.summary.records == len(cases) > 35
    assert [(f.record, f.check) for f in report if f.severity != "note"] == []


def test_a_safe_fix_never_takes_a_full_stop():
    parts = ["Díl 2.", "1. Suppl.", "To 300 B. C.", "Kniha 1.-2.", "Díl II.", "2. sv."]
    source = Content(
        "records", "\n\n".join(f"245 00 $aJez\n730 0# $aKronika.$n{part}$pZima" for part in parts)
    )
    changed = [str(item.added[0]) for item in logicmarc.fix(source)]
    assert changed == [f"730 0# $aKronika.$n{part},$pZima" for part in ("To 300 B. C.", "2. sv.")]
