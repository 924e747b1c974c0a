"""A query's whole fields, order, limit, counts and workbook."""

import openpyxl
import pytest

import logicmarc
from logicmarc import Content, LogicMarcError, RuleText
from logicmarc.reports import sheet
from tests.support import ENGINES, invoke

BOOKS = [("chata", "cze"), ("hora", "ger"), ("Čáp", "cze"), ("=1+1", "eng"), ("dům", "cze"), ("cena", "ger")]
TEXT = "\n".join(f"001 b{n}\n041 1# $a{code}\n245 10 $a{title}\n" for n, (title, code) in enumerate(BOOKS, 1))


def rows(body, **options):
    return logicmarc.query(body, Content("books", TEXT), **options).rows


@pytest.mark.parametrize("engine", ENGINES)
def test_whole_fields(engine):
    assert rows(
        'R.001 = "b2", field(R, F, _), (F = R.001 ; F$a != "%.")', whole_fields=True, engine=engine
    ) == [
        ("b2", "001 b2"),
        ("b2", "041 1# $ager"),
        ("b2", "245 10 $ahora"),
    ]
    rules = RuleText('error "whole" at R :- R.001 = "b1".\nerror "part" at F :- F = _.245, F$a = "hora".')
    found = rows("violation(C, _, _, F)", rules=rules, whole_fields=True, engine=engine)
    assert found == [("whole", None), ("part", "245 10 $ahora")]


def test_whole_fields_of_a_store(tmp_path):
    logicmarc.load(tmp_path / "s.duckdb", Content("books", TEXT))
    answers = logicmarc.query("F = _.245, N = 1", tmp_path / "s.duckdb", whole_fields=True, limit=1)
    assert list(answers) == [{"F": "245 10 $achata", "N": 1}]


def test_texts_are_sorted_by_the_alphabet_of_the_language():
    assert [t for (t,) in rows("T = _.245$a", sort="T", lang="cs")] == [
        "=1+1",
        "cena",
        "Čáp",
        "dům",
        "hora",
        "chata",
    ]
    assert [t for (t,) in rows("T = _.245$a", sort="T:desc", limit=4)] == ["hora", "dům", "chata", "cena"]


def test_ties_stay_in_input_order_and_numbers_sort_as_numbers():
    assert rows("N = length(R.245$a) * 3", sort="N:desc", limit=4, batch_size=2) == [
        (15, "b1"),
        (12, "b2"),
        (12, "b4"),
        (12, "b6"),
    ]


def test_a_limit_alone_gives_the_first_rows():
    assert rows("record(R)", limit=2, batch_size=1) == [("b1",), ("b2",)]


def test_counts_come_commonest_first():
    answers = logicmarc.query("L = R.041$a", Content("books", TEXT), count_by="L")
    assert answers.to_arrow().to_pydict() == {"L": ["cze", "ger", "eng"], "count": [3, 2, 1]}
    assert rows("L = R.041$a", count_by="L", sort="count", limit=2) == [("eng", 1), ("ger", 2)]
    assert rows("L = R.999$a", count_by="L", limit=2) == []


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"count_by": "Lang"}, "every count would be 1"),
        ({"sort": "Lnag"}, "Did you mean `Lang`"),
        ({"sort": "Lang:up"}, "Lang:desc"),
        ({"limit": 0}, "1 or more"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(LogicMarcError, match=message):
        rows("Lang = _.041$a", **options)


@pytest.mark.parametrize(("sheet_rows", "sizes"), [(100, [6]), (4, [3, 3]), (5, [4, 2])])
def test_a_workbook_has_text_as_text_and_every_row(tmp_path, monkeypatch, sheet_rows, sizes):
    monkeypatch.setattr(sheet, "SHEET_ROWS", sheet_rows)
    monkeypatch.setattr(sheet, "_MEASURED_ROWS", 5)
    (tmp_path / "in.txt").write_text(TEXT, "utf-8")
    invoke("query", "T = R.245$a, N = length(T)", tmp_path / "in.txt", "-o", tmp_path / "out.xlsx")
    sheets = [list(each.rows) for each in openpyxl.load_workbook(tmp_path / "out.xlsx")]
    assert [len(each) - 1 for each in sheets] == sizes
    cells = [[(cell.value, cell.data_type) for cell in row] for each in sheets for row in each[1:]]
    assert cells == [[(t, "s"), (f"b{n}", "s"), (len(t), "n")] for n, (t, _) in enumerate(BOOKS, 1)]
