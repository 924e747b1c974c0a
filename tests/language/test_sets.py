"""Imports, names, parameters and supplied tables."""

import unicodedata

import pytest

import logicmarc
from logicmarc import Content, InputError, LogicMarcError, RuleError, Rules, RuleText

RECORD = Content("record", "245 10 $aŽena\n765 0# $tThe woman\n")


@pytest.fixture
def write(tmp_path):
    def write(name, text, encoding="utf-8"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return write


def rows(body, *sets, **arguments):
    return logicmarc.query(body, (), Rules(*sets, **arguments)).rows


def found(*sets, **arguments):
    return [
        (finding.check, finding.severity) for finding in logicmarc.check(RECORD, Rules(*sets, **arguments))
    ]


def test_an_importer_extends_a_table_even_in_a_ring(write):
    write("lib/base.dl", 'import "../main.dl". word("a"). long(concat(W, W)) :- word(W).')
    assert rows("long(W)", write("main.dl", 'import "lib/base". word("b").')) == [("aa",), ("bb",)]


def test_private_names_and_sets_side_by_side_do_not_meet(write):
    write("base.dl", 'export shown. helper("base"). shown(X) :- helper(X).')
    main = write("main.dl", 'import "base". helper(1, 2).')
    assert rows("shown(X), helper(Y, _)", main) == [("base", 1)]
    assert rows("a(X), b(Y)", RuleText("own(1). a(X) :- own(X)."), RuleText('own("x"). b(X) :- own(X).')) == [
        (1, "x")
    ]


def test_a_name_that_a_set_lacks_is_found_in_the_others():
    assert rows("b(X)", RuleText("b(X) :- a(X)."), RuleText("a(1).")) == [(1,)]


def test_a_library_drops_and_regrades():
    policy = RuleText('import "handbook". drop "765-language-missing". regrade "initial-article" error.')
    assert found(policy) == [("765-prefer-uniform-title", "warning"), ("initial-article", "error")]
    assert found("handbook", policy) == found(policy)


def test_selection():
    assert found(select=["765-*"], ignore="765-language-missing") == [("765-prefer-uniform-title", "warning")]
    with pytest.raises(LogicMarcError, match="Did you mean `initial-article`"):
        found(select=["initial-artcle"])


def test_only_rule_files_are_imported(write, tmp_path):
    (tmp_path / "link.dl").symlink_to(write("secret.txt", "hidden(1)."))
    for name in ("secret.txt", "link.dl"):
        with pytest.raises(RuleError, match=r"\.dl file") as caught:
            rows("hidden(X)", write("main.dl", f'import "{name}".'))
        assert "hidden(1)" not in str(caught.value)
    with pytest.raises(RuleError, match="may import nothing else"):
        rows("1 = 1", RuleText(f'import "{write("other.dl", "")}".'))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1250", "iso8859-2"])
def test_a_rule_file_as_people_save_it(write, encoding):
    text = '% Šťastná žena\r\nword(Název) :-\u00a0Název = "Žluťoučký šíp".\r\n'
    assert rows("word(W)", write("a.dl", text, encoding)) == [("Žluťoučký šíp",)]
    assert rows("word(W)", write("b.dl", unicodedata.normalize("NFD", text))) == [("Žluťoučký šíp",)]


def test_a_changed_import_is_not_served_from_the_cache(write):
    main = write("main.dl", 'import "base".')
    for number in (1, 2):
        write("base.dl", f"p({number}).")
        assert rows("p(X)", main) == rows("p(X)", main) == [(number,)]


def test_parameters():
    rules = RuleText('param size = 3. param mode = "a" in ["a", "b"].')
    assert rows("size(N), mode(M)", rules) == [(3, "a")]
    assert rows("size(N), mode(M)", rules, params={"size": "-4", "mode": "b"}) == [(-4, "b")]
    for params, words in [
        ({"size": "x"}, "whole number"),
        ({"mode": "c"}, "one of a, b"),
        ({"sise": 1}, "`size`"),
    ]:
        with pytest.raises(LogicMarcError, match=words):
            rows("size(N)", rules, params=params)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ('"Čapek, Karel",1\nŽáček,20\n', "utf-8"),
        ("Čapek, Karel;1\r\n;\r\n\r\nŽáček;20\r\n;\r\n", "cp1250"),
        ("Čapek, Karel\t1\r\nŽáček\t20\r\n", "utf-16"),
        ("sep=;\nJméno;Díl\n Čapek, Karel ;1;;\nŽáček;20", "utf-8-sig"),
        ("part;note;name\n1;x;Čapek, Karel\n20;;Žáček\n", "utf-8"),
    ],
)
def test_a_table_as_spreadsheets_save_it(write, text, encoding):
    facts = {"author": write("t.csv", text, encoding)}
    answer = rows("author(A, N), N > 0", RuleText("table author(Name, Part)."), facts=facts)
    assert answer == [("Čapek, Karel", 1), ("Žáček", 20)]


def test_a_single_column_keeps_its_commas_and_zeros(write):
    assert rows("t(X)", facts={"t": write("t.csv", "Čapek, Karel\nNovák, Jan\n007\n")}) == [
        ("007",),
        ("Novák, Jan",),
        ("Čapek, Karel",),
    ]


def test_quotation_marks_typed_into_a_table_are_text(write):
    table = write("t.csv", 'a;1\n"Ano" a ne;"x;y" \n"b\nc";"d ""e"""\n')
    assert rows("t(A, B)", facts={"t": table}) == [('"Ano" a ne', "x;y"), ("a", "1"), ("b\nc", 'd "e"')]


def test_a_header_below_a_title_and_whole_numbers_with_decimals(write):
    table = write("t.csv", "Seznam;\n;\nYear;Title\n2020,00;Náhon\n")
    found = logicmarc.query(
        "t(T, Y), Y > 0", (), Rules(RuleText("table t(Title, Year)."), facts={"t": table})
    )
    assert found.rows == [("Náhon", 2020)]


def test_a_faulty_table_names_its_line(write):
    with pytest.raises(InputError, match=r"t.csv:3: column 2 is used as a number, but holds 'x'"):
        rows("t(_, N), N > 0", facts={"t": write("t.csv", "a;1\n\nb;x\n")})
    with pytest.raises(InputError, match=r"t.csv:2: .*quotation mark"):
        rows("t(A, B)", facts={"t": write("t.csv", 'a;1\n"b;2\nc;3\n')})


def test_a_nul_byte_is_named_and_not_taken_for_utf_16(write):
    with pytest.raises(InputError, match=r"t\.csv:2: the line has a NUL byte"):
        rows("t(A, B)", facts={"t": write("t.csv", "1,Jez\n2,Ml\0yn\n")})
