import shutil
import subprocess

import pytest

from logicmarc.facts.field import Field
from tests.marcio.support import BOOKS, FIXED, LEADER, clean, data, read, written


@pytest.mark.parametrize(
    "line",
    [
        "246 1# $iNa obálce:$aMáj",
        "246 1  $i Na obálce: $a Máj",
        "246 1 $iNa obálce:$aMáj",
        "2461 $iNa obálce:$aMáj",
        "246\t1\t$i\tNa obálce:\t$a\tMáj\t\t",
        "246\t1\t\\$iNa obálce:\\$aMáj",
        "246\xa01_\xa0$i\xa0Na\xa0obálce:\xa0$a\xa0Máj",
        "246 1\\$iNa obálce:$aMáj",
        "246 1_ |i Na obálce: |a Máj",
        "2461 |iNa obálce:|aMáj",
        "246 1# $$iNa obálce:$$aMáj",
        "246 1# ‡i Na obálce: ‡a Máj",
        "246 1  _iNa obálce:\n       _aMáj",
        "246 1  \x1fiNa obálce:\x1faMáj",
        "  246 1# $iNa\n      obálce:\n  $aMáj",
        "<b>246</b>\t1\t<b>\\$i</b> Na obálce: <b>\\$a</b> Máj",
        "|246|1|$iNa obálce:$aMáj|",
        "# a comment\n246 1# $iNa obálce:$aMáj\n# another\n\n# and a block of them",
    ],
)
def test_one_field_in_many_notations(line):
    assert clean(line) == [[data("246", "1#", "iNa obálce:", "aMáj")]]


@pytest.mark.parametrize(
    ("start", "marks"),
    [
        ("765 0 ", "0#"),
        ("700\t1\t", "1#"),
        ("740 2 ", "02"),
        ("740\t2\t", "02"),
        ("740 2# ", "2#"),
        ("740 2  ", "2#"),
        ("740 0 ", "0#"),
        ("650 7 ", "#7"),
        ("246  4 ", "#4"),
        ("650 _7 ", "#7"),
        ("500 ", "##"),
        ("500 \\\\", "##"),
        ("24510", "10"),
        ("245\t1\t0\t", "10"),
        ("245 x0 ", "x0"),
    ],
)
def test_indicators(start, marks):
    assert clean(f"{start}$aX") == [[data(start[:3], marks, "aX")]]


def test_a_display_in_columns_keeps_its_blanks():
    (record,) = clean("245 10$aX\n650 0 $aY\n740 2 $aZ")
    assert [field.ind1 + field.ind2 for field in record] == ["10", "0#", "2#"]


@pytest.mark.parametrize(
    ("line", "subfields"),
    [
        ("020 ## $a123$c$25.00", ["a123", "c$25.00"]),
        ("020 ## $cUS$25$qbrož.", ["cUS$25", "qbrož."]),
        ("020 ## $a 123 $c $7.99 $q x", ["a123", "c$7.99", "qx"]),
        ("245 10 $aThe $64,000 question", ["aThe $64,000 question"]),
        ("245 10 $aEurope on $5 a day /$cX", ["aEurope on $5 a day /", "cX"]),
        ("245 10 $aCena v $ a €", ["aCena v $ a €"]),
        ("245 10 $aA{dollar}AP", ["aA$AP"]),
        ("245 10 $6880-01$aX$81.1\\x", ["6880-01", "aX", "81.1\\x"]),
        ("082 04 $a891.86$223", ["a891.86", "223"]),
        ("700 1# $aX $7jk01 $4aut", ["aX", "7jk01", "4aut"]),
        ("765 0# $t$9Česky$w", ["t", "9Česky", "w"]),
        ("245 10 Máj / ǂc Mácha", ["aMáj /", "cMácha"]),
    ],
)
def test_subfields(line, subfields):
    assert clean(f"001 x\n{line}")[0][1].subfields == data("", "##", *subfields).subfields


@pytest.mark.parametrize("start", ["LDR ", "LEADER ", "000    ", "LDR\t", ""])
def test_leaders(start):
    assert clean(f"{start}{LEADER}\n001     x ") == [[Field("LDR", LEADER), Field("001", "x")]]


def test_an_008_gets_back_the_blanks_that_an_editor_trimmed():
    assert clean(f"008 {FIXED.rstrip()}") == clean(f"008 {FIXED}   ") == [[Field("008", FIXED)]]


def test_text_that_is_no_field_is_reported_with_its_line():
    reading = read("Příklad 1\n\n245 10 $aX\n[poznámka]\n246 30 Y\n")
    assert reading.records == [[data("245", "10", "aX"), data("246", "30", "aY")]]
    assert [(problem.ordinal, problem.message.say("en")[:7]) for problem in reading.problems] == [
        (None, "Line 1:"),
        (1, "Line 4:"),
        (1, "Line 5:"),
    ]


@pytest.mark.skipif(not shutil.which("yaz-marcdump"), reason="yaz-marcdump is not installed")
@pytest.mark.parametrize("form", ["line", "marcxml", "marcxchange", "json"])
def test_what_yaz_writes(form, tmp_path):
    (tmp_path / "in").write_bytes(written(BOOKS, "iso2709"))
    dump = subprocess.run(["yaz-marcdump", "-o", form, tmp_path / "in"], capture_output=True, check=True)
    assert clean(dump.stdout) == BOOKS
