"""What is too large, too deep or too long for columns still gets its answer, or its message."""

import pytest

from logicmarc import RuleError
from logicmarc.engines.columns import limits
from logicmarc.language.builtins import BUILTINS
from tests.engines.ways import without_sql, working
from tests.support import ask

LARGEST = 2**63 - 1
RECORDS = "001 a\n245 10 $aŽluť$bkůň\n\n001 b\n700 1# $aX\n700 1# $aY\n\n001 c\n"


def test_a_product_that_passes_the_limit_is_left_to_duckdb():
    rules = "n(X) :- X = range(1, 3000). pair(X) :- n(X), n(Y), X + Y = 5999. last(Y) :- pair(X), Y = X + 1."
    assert ask("last(Y)", rules) == [(3000,), (3001,)]


@pytest.mark.parametrize("way", ["columns", "kernels"])
@pytest.mark.parametrize(
    "formula", ["concat(T, T, T, T, T, T)", 'replace(T, "a", T)', 'substitute(T, "a", "\\0 or \\0")']
)
def test_a_text_that_may_outgrow_the_limit_is_left_to_duckdb(formula, way, monkeypatch):
    query = f'T = ["{"a" * 50}", "b"], N = length({formula})'
    expected = ask(query)
    monkeypatch.setattr(limits, "TEXT_BYTES", 60)
    with working(way):
        assert ask(query) == expected
        with without_sql(), pytest.raises(pytest.fail.Exception, match="DuckDB was asked"):
            ask(query)


def test_one_long_text_is_not_matched_in_python(monkeypatch):
    for name in ("substitute", "extract_all"):

        def on_short_texts(text, *more, python=BUILTINS[name].python):
            assert len(text) < 10_000
            return python(text, *more)

        monkeypatch.setitem(BUILTINS, name, BUILTINS[name]._replace(python=on_short_texts))
    records = "500 ## $a" + "ž, " * 100_000 + "x\n"
    assert ask('N = length(substitute(_.500$a, ", ", ""))', records=records) == [(100_001,)]
    assert ask('W = extract_all(_.500$a, "[žx]")', records=records) == [("x",), ("ž",)]


def test_a_long_chain_of_predicates_does_not_exhaust_the_stack():
    rules = "p0(F) :- F = R.700." + "".join(f"p{n + 1}(F) :- p{n}(F), F$a." for n in range(600))
    with without_sql():
        assert ask("p600(F), X = F$a", rules, RECORDS) == [("700[1]", "X"), ("700[2]", "Y")]


def test_a_rule_on_columns_reads_a_recursion_batch_by_batch():
    rules = """
        after(F, G) :- field(R, F, _), field(R, G, _), position(F, N), position(G, N + 1).
        after(F, H) :- after(F, G), after(G, H).
        late(R, Text) :- after(R.001, G), Text = G$a.
    """
    expected = [("a", "Žluť"), ("b", "X"), ("b", "Y")]
    assert ask("late(R, T)", rules, RECORDS) == ask("late(R, T)", rules, RECORDS, batch_size=1) == expected


@pytest.mark.filterwarnings("ignore:.*past 64 bits")
@pytest.mark.parametrize("way", ["columns", "kernels"])
def test_numbers_at_the_edge_of_64_bits(way):
    rules = f"n([-{LARGEST}, 0, {LARGEST}]). m([{LARGEST}, 1])."
    with working(way):
        assert ask("n(X), m(X)", rules) == [(LARGEST,)]
        assert ask("n(X), not m(X), Y = X + 1", rules) == [(-LARGEST, 1 - LARGEST), (0, 1)]
        assert ask("S = sum { X : n(X) }", rules) == [(0,)]
        assert ask('S = slice(T, -X, X), m(X), T = ["ab", "č"]', rules)[-1] == ("č", "č", LARGEST)
        for query in ("m(X), Y = X + 1", "m(X), Y = X * X", "S = sum { X : m(X) }"):
            with pytest.warns(RuntimeWarning, match="64 bits"):
                assert all(row[0] == 1 for row in ask(query, rules))
        with pytest.raises(RuleError, match="a range is past the limit"):
            ask("m(X), Y = range(1, X)", rules)


def test_tags_and_codes_that_are_not_single_bytes():
    records = "245 10 $aA$čB\nCAT ## $aC\n"
    query = "field(_, F, Tag), subfield(F, _, Code, _), indicator(F, 1, I)"
    with working("sql"):
        expected = ask(query, records=records)
    with working("kernels"), without_sql():
        assert ask(query, records=records) == expected != []


MANY = "".join(f"001 r{n}\n245 10 $aT\n700 1# $aX\n700 1# $aY\n\n" for n in range(200))


@pytest.mark.parametrize(
    "body",
    [
        "record(R), F = min { G : G = R.700 }, subfield(F, _, _, _)",
        "(F = R.245 ; F = R.100), indicator(F, 1, _), record(R)",
    ],
)
def test_records_are_never_paired_with_one_another(body, monkeypatch):
    monkeypatch.setattr(limits, "ROWS", 20_000)
    with without_sql():
        assert len(ask("p(R, F)", f"p(R, F) :- {body}.", MANY)) == 200


@pytest.mark.parametrize("extreme", [min, max])
def test_the_extreme_text_of_many_groups(extreme):
    groups = [["ž", "a", "Ž", "ab", "a"][n % 3 : n % 7] for n in range(200)]
    records = "".join(
        f"001 r{n}\n" + "".join(f"500 ## $a{text}\n" for text in texts) + "\n"
        for n, texts in enumerate(groups)
    )
    with without_sql():
        found = ask(
            "p(R, T)", f"p(R, T) :- record(R), T = {extreme.__name__} {{ A : A = R.500$a }}.", records
        )
    assert dict(found) == {f"r{n}": extreme(texts) for n, texts in enumerate(groups) if texts}


def test_texts_join_without_pairing_all_the_fields_of_a_record(monkeypatch):
    monkeypatch.setattr(limits, "ROWS", 20_000)
    record = "".join(f"500 ## $a{n}\n700 1# $a{2 * n}\n" for n in range(1_500))
    with working("kernels"), without_sql():
        assert len(ask("T = R.500$a, T = R.700$a", records=record)) == 750


@pytest.mark.parametrize("test", ["starts_with", "has_words", "matches"])
def test_many_texts_against_a_table(test):
    rules = 'mark("500", ["1", "22"]). mark("700", ["4", "1 x"]).'
    record = "".join(f"500 ## $a{n} x\n700 1# $a{n} x\n" for n in range(300))
    for body in ("field(R, F, Tag), mark(Tag, P)", "F = R.700, mark(_, P)"):
        query = f"{body}, {test}(F$a, P)"
        with working("sql"):
            expected = ask(query, rules, record)
        with without_sql():
            assert ask(query, rules, record) == expected != []


@pytest.mark.parametrize(
    ("body", "answers"),
    [('R.041.ind1 = "0", not R.041.ind1 = "1"', 1), ("F = R.500, not R.041$a = R.500$b", 1_001)],
)
def test_a_record_is_asked_about_once_however_many_fields_it_has(body, answers, monkeypatch):
    monkeypatch.setattr(limits, "ROWS", 20_000)
    many = "041 0# $acze\n500 ## $aX\n" * 1_000
    records = f"{many}\n{many}041 1# $aeng\n500 ## $beng\n\n041 1# $acze\n500 ## $aX\n"
    with without_sql():
        assert len(ask(body, records=records)) == answers
