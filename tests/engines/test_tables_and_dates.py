"""Phrases and patterns from tables, whole fields, separators and today's date, in every way of running rules."""

from datetime import date

import pytest

import logicmarc
from logicmarc import Content, LogicMarcError, RuleError, Rules, RuleText
from logicmarc.engines.columns import limits
from logicmarc.language import patterns
from tests.engines.ways import WAYS, without_sql, working
from tests.support import ask

RECORDS = """001 a
024 7# $a10.1000/1$2doi
500 ## $aPřeloženo z němčiny
650 #7 $aMlýny$zČesko$2czenas

001 b
024 7# $a11.1000/1$2doi
500 ## $aNepřeloženo z ničeho (reprint)
"""
PHRASES = 'phrase("translated", "přeloženo z"). phrase("reprint", ["(reprint)", "REPRINT"]).' + "".join(
    f'phrase("other", "word {n}").' for n in range(60)
)


@pytest.fixture(params=WAYS)
def engine(request):
    with working(request.param) as name:
        yield name


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("phrase(K, _P), has_words(_T, _P)", [("a", "translated"), ("b", "reprint")]),
        ("phrase(K, _P), contains(_T, _P)", [("a", "translated"), ("b", "reprint"), ("b", "translated")]),
        ("phrase(K, _P), starts_with(_T, _P)", [("a", "translated")]),
        ("phrase(K, _P), ends_with(_T, _P)", [("b", "reprint")]),
        ('phrase(K, _P), matches(_T, concat("\\b", _P, "."))', [("a", "translated"), ("b", "reprint")]),
        ('phrase(K, _P), _L = lower(_P), ends_with(_T, concat(_L, ")"))', [("b", "reprint")]),
        ('K = "reprint", not (phrase(K, _P), has_words(_T, _P))', [("a", "reprint")]),
    ],
)
def test_phrases_from_a_table(body, expected, engine):
    assert ask(f"_T = lower(R.500$a), {body}", PHRASES, RECORDS, engine=engine, batch_size=1) == expected


def test_a_table_is_not_paired_with_the_texts(monkeypatch):
    monkeypatch.setattr(limits, "ROWS", 100)
    with without_sql():
        assert len(ask("phrase(_, P), has_words(lower(R.500$a), P)", PHRASES, RECORDS)) == 2


def test_a_table_too_large_for_one_automaton(monkeypatch):
    monkeypatch.setattr(patterns, "_AUTOMATON_BYTES", 10_000)
    assert {7, 299} <= set(patterns.automaton([f"<{n}>" for n in range(300)])("<7><299>"))


FORMS = 'table form(Source, Pattern).\nerror "form" at F :- F = R.024, form(F$2, P), not matches(F$a, P).'


def test_patterns_from_a_supplied_table(engine):
    rules = Rules(RuleText(FORMS), facts={"form": [("doi", r"^10\.\d+/"), ("isni", r"^\d{16}$")]})
    assert [finding.id for finding in logicmarc.check(Content("r", RECORDS), rules, engine=engine)] == ["b"]


def test_a_faulty_pattern_is_refused_at_its_row(tmp_path):
    (tmp_path / "forms.csv").write_text("Source,Pattern\ndoi,^10\n\nisni,[0-9\n")
    with pytest.raises(RuleError, match=r"forms.csv:4: with “\[0-9”, the pattern is faulty"):
        logicmarc.check((), Rules(RuleText(FORMS), facts={"form": tmp_path / "forms.csv"}))
    with pytest.raises(RuleError, match=r"<rules>:3:1: with “\(”"):
        logicmarc.check((), RuleText(FORMS + '\nown("("). form("isni", P) :- own(P).'))
    mixed = 'sought("plain", "("). sought("pattern", "^P").'
    for body in ('sought("pattern", _P)', 'sought(_K, _P), _K = "pattern"'):
        assert ask(f"{body}, matches(R.500$a, _P)", mixed, RECORDS) == [("a",)]


def test_what_a_built_in_refuses_during_a_run_has_its_place(engine):
    with pytest.raises(RuleError, match=r"query:1:1: with “Nepře.*the pattern is faulty"):
        ask('matches("", replace(R.500$a, ")", ""))', records=RECORDS, engine=engine)
    with pytest.raises(RuleError, match="past the limit"):
        ask('X = pad_left(R.500$a, 1000000000000, " ")', records=RECORDS, engine=engine)


def test_whole_fields_and_separators(engine):
    assert ask("T = field_text([R.001, R.650])", records=RECORDS, engine=engine) == [
        ("#7$aMlýny$zČesko$2czenas", "a"),
        ("a", "a"),
        ("b", "b"),
    ]
    query = '_F = _.650, T = join("--") { X, N : subfield(_F, N, ["a", "z"], X) }'
    assert ask(query, records=RECORDS, engine=engine) == [("Mlýny--Česko",)]


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ('X = count("-") { T : T = _.500$a }', "only `join` takes a separator"),
        ("X = join(_.500$a) { T : T = _.500$a }", "one constant string"),
        ('X = date(_.263$a, "mmdd")', "no layout of a date"),
        ('X = date(_.263$a, "yyymm")', "no layout of a date"),
    ],
)
def test_misuse(query, message):
    with pytest.raises(RuleError, match=message):
        ask(query)


def test_today():
    def today(rules="", **params):
        return logicmarc.query("today(D)", (), Rules(RuleText(rules), params=params)).rows[0][0]

    assert date.today().isoformat() <= today() <= date.today().isoformat()
    assert today(today="2024-02-29") == "2024-02-29"
    assert today("param today = 202401.", today=202402) == 202402
    with pytest.raises(LogicMarcError, match="takes a date"):
        today(today="2023-02-29")


def test_a_new_built_in_leaves_a_neighbouring_set_its_name():
    sets = RuleText("year(R, 1) :- R.650. today(1)."), RuleText('note "n" at R :- year(R, N), today(N).')
    assert len(logicmarc.check(Content("r", RECORDS), Rules(*sets))) == 1
