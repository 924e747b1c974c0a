import io
import subprocess
import sys

import openpyxl
import pytest
from openpyxl.utils.escape import unescape

from logicmarc.reports import xlsx
from tests.reports.support import ODD_TITLES, QUOTE_TITLES, RECORDS, titled, write_report
from tests.support import ROOT


@pytest.fixture
def workbook(tmp_path):
    def written(*arguments, **options):
        return openpyxl.load_workbook(write_report(tmp_path / "list.xlsx", *arguments, **options))

    return written


def rows(sheet):
    heading, *others = sheet.values
    return [dict(zip(heading, row, strict=True)) for row in others]


def test_the_work_list(workbook):
    sheet = workbook()["Findings"]
    assert [row["Check"] for row in rows(sheet)] == ["added-entry", "small-letter", "no-author"]
    assert rows(sheet)[1] == {
        "Done": None,
        "001": "000123",
        "Title": "Válka s mloky",
        "Severity": "error",
        "Check": "small-letter",
        "Field": "246",
        "Occurrence": 2,
        "Content of the field": "246 3# $iNa obálce:$aboj s mloky",
        "Message": "“boj s mloky” starts with a small letter.",
        "Reason": "A title is capitalised.",
        "Source": "House rules, 1",
        "File": "books.txt",
        "Record": 1,
    }
    assert (sheet.auto_filter.ref, sheet.freeze_panes) == ("A1:M4", "C2")


def test_the_faulty_part_is_bold(tmp_path):
    sheet = openpyxl.load_workbook(write_report(tmp_path / "list.xlsx"), rich_text=True).active
    assert [part.text for part in sheet["H3"].value if not isinstance(part, str) and part.font.b] == [
        "$aboj s mloky"
    ]


def test_the_summary_in_czech(workbook):
    book = workbook(lang="cs")
    assert book.sheetnames == ["Nálezy", "Souhrn"]
    summary = list(book["Souhrn"].values)
    assert {("Přečtené záznamy", 3), ("Chyby", 1)} <= {row[:2] for row in summary}
    assert ("small-letter", 1, "chyba", "Název začíná velkým písmenem.") in summary


def test_clauses_of_one_check_keep_their_own_reasons(workbook):
    rules = """
    %% First reason.
    error "both" at F "Main: {T}" :- F = R.245, T = F$a.
    %% Second reason.
    error "both" at F "Other: {T}" :- F = R.246, T = F$a.
    """
    found = rows(workbook("245 00 $aA\n246 3# $aB", rules).active)
    assert [row["Reason"] for row in found] == ["First reason.", "Second reason."]


def test_odd_titles_stay_text(workbook):
    sheet = workbook(titled(ODD_TITLES), QUOTE_TITLES, ["input-*"]).active
    assert [(row["Title"], row["Message"], row["Content of the field"]) for row in rows(sheet)] == [
        (shown, shown, f"245 00 $a{shown}") for shown in ODD_TITLES.values()
    ]
    assert {(cell.data_type, cell.hyperlink, cell.quotePrefix) for cell in sheet["C"][1:]} == {
        ("s", None, True)
    }


@pytest.mark.parametrize("title", ["a _x0041_ b", "<r>_x0041_</r>", "a\uffffb", "<r>a\ufffeb</r>"])
def test_excels_own_escapes(workbook, title):
    row = rows(workbook(titled([title]), QUOTE_TITLES).active)[-1]
    assert (unescape(row["Title"]).rstrip(), unescape(row["Content of the field"])) == (
        title,
        f"245 00 $a{title}",
    )


@pytest.mark.parametrize("letter", ["č", "𝄞"])
def test_text_past_the_cell_limit_is_cut_and_says_so(workbook, letter):
    row = rows(workbook(titled([letter * 40_000]), QUOTE_TITLES).active)[-1]
    for column in ("Title", "Message", "Content of the field"):
        assert row[column].endswith(f"{letter}… [cut short: too long for a cell]")
        assert 32_760 < len(row[column].encode("utf-16-le")) // 2 <= 32_767


def test_rows_past_the_sheet_limit_go_on_further_sheets(workbook, monkeypatch):
    monkeypatch.setattr(xlsx, "SHEET_ROWS", 4)
    book = workbook(titled("abcdefg"), QUOTE_TITLES)
    lists = [book[name] for name in ("Findings", "Findings 2", "Findings 3")]
    assert ["".join(row["Title"] for row in rows(sheet)) for sheet in lists] == ["abc", "def", "g"]
    assert [sheet.auto_filter.ref for sheet in lists] == ["A1:M4", "A1:M4", "A1:M2"]
    assert ("Sheets that the work list fills", 3, None, None) in book["Summary"].values


def test_no_findings(workbook):
    assert rows(workbook(RECORDS.split("\n\n")[2]).active) == []


def test_the_command_writes_into_a_pipe():
    command = [sys.executable, "-m", "logicmarc", "check", "fixtures/handbook/246.txt", "--format", "xlsx"]
    result = subprocess.run([*command, "--lang", "en"], capture_output=True, cwd=ROOT)
    assert result.returncode == 1
    found = rows(openpyxl.load_workbook(io.BytesIO(result.stdout))["Findings"])
    assert "246-label-not-first" in {row["Check"] for row in found}
