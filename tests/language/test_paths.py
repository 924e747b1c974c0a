"""Positions of a named field, and lists and ranges of tags."""

import pytest

import logicmarc
from logicmarc import Content, RuleError, RuleText
from logicmarc.analysis.passes import make_plan
from logicmarc.language.messages import marked_positions

RECORD = Content(
    "record",
    "001 one\n007 cz\n007 ar\n100 1# $aVrba\n245 10 $aJez\n650 #7 $ařeky\n760 0# $tA\n787 0# $tB\n788 0# $tC\n",
)


@pytest.mark.parametrize("engine", ["duckdb", "pydatalog"])
@pytest.mark.parametrize(
    ("rules", "values"),
    [
        ('p(X) :- F = _.007, F/00 = "c", X = F/01.', ["z"]),
        ('p(X) :- F = _.007, not F/01 = "z", X = concat(F/00-01, "!").', ["ar!"]),
        ("p(X) :- F = _.007, X = F/01-02.", []),
        ("q(F) :- F = _.007. p(F/00) :- q(F).", ["a", "c"]),
        ("p(F/01) :- q(F, _). q(F, X) :- q(F, _), X = F/00. q(F, F/01) :- F = _.007.", ["r", "z"]),
        ("define first(V) = V/01. p(X) :- X = concat(first(_.007), first(7)).", ["r7", "z7"]),
        ("p(X) :- N = 95, X = [N/10, N/10-3, 1+N/10-3, N/10-3*2, 2*N/10, N/0, N/10/3].", [3, 6, 7, 9, 19]),
        ("p(X) :- N = 95, M = N/2, X = M/2.", [23]),
        ("p(_.760-787$t).", ["A", "B"]),
        ("p(_.[1XX, 650,\n 770-788]$a). p(_.[760]$t).", ["A", "Vrba", "řeky"]),
        ("p(_.[001, 007]/01). p(lower(_.[001, 003])).", ["n", "one", "r", "z"]),
    ],
)
def test_values(rules, values, engine):
    assert (
        sorted(x for (x,) in logicmarc.query("p(X)", RECORD, RuleText(rules), engine=engine).rows) == values
    )


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ("p(F) :- F = _.008, F/07-06.", "run backwards"),
        ('p(R) :- record(R), R/06 = "a".', "is a record, but"),
        ("p(F) :- F = _.008, F/06 = 1.", "is text, and cannot be compared with a number"),
        ("p(R) :- R.787-760.", "neither a tag nor a range"),
        ('p(R) :- R.["100"].', "without quotes"),
        ("p(R) :- R.[100, 245]/00.", "no control field"),
    ],
)
def test_faults(rules, words):
    with pytest.raises(RuleError, match=words):
        make_plan([RuleText(rules)], None, {})


def test_marks_name_positions():
    rules = 'error "a" at F :- F = _.008, F/06 = "s", F/35-37 = "cze".'
    (clause,) = make_plan([RuleText(rules)], None, {}).program.checks
    assert [marked_positions(mark) for mark in (*clause.marks, "$a")] == [range(6, 7), range(35, 38), None]
