"""Sets given side by side report one fault once, and hide no other."""

from functools import cache
from itertools import combinations

import pytest

import logicmarc
from logicmarc import Content, RuleText

SETS = ["handbook", "nkp-core", "marc21"]
COMBINATIONS = [chosen for size in (1, 2, 3) for chosen in combinations(SETS, size)]
SOUND = """\
LDR 00000nam#a2200000#i#4500
001 ex1
003 CZ-PrNK
005 20240101120000.0
008 240101s2024####xr############000#f#cze#d
020 ## $a978-80-00-00001-5
040 ## $aABA001$bcze$erda
041 1# $acze$hger
072 #7 $a821.112.2-3$xNěmecká próza$2Konspekt$925
100 1# $aTeich, Otto$7xx9000001$4aut
240 10 $aMühle am Teich.$lČesky$7aun9000001
245 10 $aMlýn u tůně
246 13 $aTůně a mlýn
264 #1 $aPraha :$bOlše,$c2024
300 ## $a120 stran
336 ## $atext$btxt$2rdacontent
338 ## $asvazek$bnc$2rdacarrier
655 #7 $aromány$7fd900001$2czenas
730 02 $aMlynářské písně.$lČesky$7unn9000001
765 08 $iNázev souboru:$tMüllerchronik$9Česky
787 08 $iZ cyklu:$tMlynářova kronika$g1
"""
# A change to the sound record, and the finding of each set that sees it, in the order of SETS.
FAULTS = [
    ("246 13", "246 53", "indicator-invalid", None, "indicator-undefined"),
    ("730 02", "730 01", "indicator-invalid", None, "indicator-obsolete"),
    ("a mlýn\n", "a mlýn$qx\n", "subfield-undefined", None, "subfield-unknown"),
    ("a mlýn\n", "a mlýn$cx\n", "subfield-undefined", None, "subfield-obsolete"),
    ("a mlýn\n", "a mlýn$9x\n", "subfield-undefined", None, "local-use-undeclared"),
    ("a mlýn\n", "a mlýn$aJez\n", "subfield-repeated", None, "subfield-not-repeatable"),
    ("a mlýn\n", "a mlýn$b\n", "subfield-empty", None, "subfield-without-text"),
    ("$g1", "$g1$z978-80-00-00001-4", "link-number-invalid", None, "isbn-invalid"),
    ("$g1", "$g1$x1234-5678", "link-number-invalid", None, "issn-invalid"),
    ("$7aun9000001", "$7aun-9000001", "authority-id-form", "heading-id-form", None),
    ("Teich.$lČesky", "Teich.$lNěmecky", "765-language-mismatch", "uniform-title-language-mismatch", None),
    ("041 1#", "041 0#", "765-not-a-translation", "041-translation-unmarked", None),
    ("041 1# $acze$hger\n", "", "765-not-a-translation", "041-translation-unmarked", None),
    ("a2200000#i", "a2200000#x", None, "leader-not-isbd", "position-code-undefined"),
    ("00001-5", "00001-4", None, "020-isbn-invalid", "isbn-invalid"),
    ("$bcze", "$bces", None, "040-language", "language-code-undefined"),
    ("$hger", "$hdeu", None, "041-code-invalid", "language-code-undefined"),
    ("072 #7", "072 17", None, "072-indicators", "indicator-undefined"),
    ("655 #7", "655 ##", None, "655-source", "indicator-undefined"),
    ("246 13", "245 10 $aJez\n246 13", None, "core-field-repeated", "field-not-repeatable"),
    ("245 10 $aMlýn u tůně\n", "", None, "245-missing", "field-required"),
    ("240 10", "130 0#", None, "130-with-author", "main-entry-repeated"),
    ("765 08", "740 32 $aSplav\n765 08", "740-nonfiling", "nonfiling-count", "nonfiling-count"),
    ("787 08", "787 05", "indicator-invalid", None, "indicator-undefined"),
    ("787 08", "787 0#", "link-label-needs-ind2-8", None, None),
    ("####xr#", "####zz#", None, "008-country", "country-code-undefined"),
    ("300 ## $a120 stran", "300 ##", None, "300-missing", "field-without-subfields"),
    ("$hger\n", "$hdeu\n500 ## $aPřeloženo z němčiny\n", None, "041-code-invalid", "language-code-undefined"),
]
# Two faults in one field, each of which only one set should report.
PAIRS = [
    ("246 13 $aTůně a mlýn", "246 53 $aTůně a mlýn$qx", {"indicator-invalid", "subfield-undefined"}),
    ("nam#a2200000#i", "xam#a2200000#a", {"leader-not-isbd", "position-code-undefined"}),
    ("655 #7 $aromány$7fd900001$2czenas", "655 57 $aromány", {"655-source", "indicator-undefined"}),
    ("020 ## $a978-80-00-00001-5", "020 1# $a978-80-00-00001-4", {"020-isbn-invalid", "indicator-undefined"}),
    ("$hger", "$hdeu$zx", {"041-code-invalid", "subfield-unknown"}),
]
RECORDS = [SOUND, *(SOUND.replace(old, new) for old, new, *_ in FAULTS + PAIRS)]


def checks_by_record(records, rules):
    found = [[] for _ in records]
    # Each is a file of its own, or what they share would be reported once, as a trait of the export.
    for finding in logicmarc.check([Content(str(n), text) for n, text in enumerate(records)], rules):
        found[int(finding.file)].append(finding.check)
    return found


@cache
def found_by(chosen):
    return checks_by_record(RECORDS, list(chosen))


@pytest.mark.parametrize("chosen", [c for c in COMBINATIONS if c != ("marc21",)], ids="+".join)
def test_czech_practice_is_valid_beside_a_czech_set(chosen):
    assert found_by(chosen)[0] == []


def test_marc21_alone_knows_no_czech_practice():
    assert found_by(("marc21",))[0] == ["local-use-undeclared", "subfield-unknown", "local-use-undeclared"]


@pytest.mark.parametrize("chosen", COMBINATIONS, ids="+".join)
def test_one_fault_is_reported_once_by_the_first_set_that_sees_it(chosen):
    sound, *found = found_by(chosen)
    for (_, new, *checks), actual in zip(FAULTS, found, strict=False):
        seen = [check for name, check in zip(SETS, checks, strict=True) if check and name in chosen]
        assert sorted(actual) == sorted(sound + seen[:1]), new


def test_giving_way_hides_no_other_fault():
    found = found_by(tuple(SETS))[1 + len(FAULTS) :]
    assert [sorted(checks) for checks in found] == [sorted(checks) for *_, checks in PAIRS]


def test_the_order_of_sets_does_not_matter():
    assert found_by(tuple(reversed(SETS))) == found_by(tuple(SETS))


def test_a_local_policy_extends_drops_and_regrades():
    policy = """
        import "nkp-core". import "marc21".
        local_subfield("300", "x"). local_indicator("500", 1, "5"). local_tag("248"). local_code("LDR", 17, "m").
        drop "336-missing". regrade "338-missing" note.
    """
    record = (
        SOUND.replace("#i#", "mi#")
        .replace("336 ##", "248 12")
        .replace("338 ##", "500 5# $aX\n300 ## $xX\n590 ##")
    )
    report = logicmarc.check(Content("record", record), RuleText(policy))
    assert [(finding.check, finding.severity) for finding in report] == [("338-missing", "note")]


def test_a_konspekt_label_is_judged_once_where_there_is_a_table():
    records = [SOUND.replace("ex1", f"ex{n}") for n in range(3)]
    records[0] = records[0].replace("Německá próza", "Německá poezie")
    table = {"konspekt_group": [["821.112.2-3", "Německá próza", "25"]]}
    for facts, expected in (({}, "konspekt-label-conflict"), (table, "072-group")):
        rules = logicmarc.Rules("nkp-core", "consistency", facts=facts)
        report = logicmarc.check(Content("records", "\n".join(records)), rules)
        assert [(finding.id, finding.check) for finding in report] == [("ex0", expected)]
