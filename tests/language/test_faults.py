"""A faulty program gets its place, a caret and a remedy."""

import pickle

import pytest

import logicmarc
from logicmarc import RuleError, RuleText


def fault(rules):
    with pytest.raises(RuleError) as caught:
        logicmarc.check([], RuleText(rules, "my.dl"))
    return str(caught.value)


def test_the_whole_message():
    assert fault("uniform_title(R) :- R.240.\np(R) :-\n\trecord(R), not uniform_titel(R).") == (
        "my.dl:3:17: unknown predicate `uniform_titel`\n"
        "     record(R), not uniform_titel(R).\n"
        "                    ^^^^^^^^^^^^^\n"
        "Did you mean `uniform_title`?"
    )


@pytest.mark.parametrize(
    ("rules", "marked", "words"),
    [
        ("p(F) :- field(F, _).", "field(F, _)", "takes 3 arguments, not 2"),
        ("p(1). p(1, 2).", "p(1, 2)", "has 2 arguments here, but 1 at my.dl:1"),
        ("p(1). q(X) :- p(X, X).", "p(X, X)", "takes 1 argument, not 2"),
        ("p(X, Y) :- record(X).", "Y", "the variable `Y` is unbound"),
        ('error "x" at R :- not R.245$a.', "R", "record(R)"),
        ("p(X) :- X = Y + 1.", "Y", "`Y` is unbound"),
        ("p(R) :- record(R), not field(R, F, _).", "F", "only under `not`"),
        ("p(T) :- record(R), (T = R.245$a ; R.100).", "T", "on every side of the choice"),
        ("p(R, N) :- N = count { F : F = R.765 }.", "R", "`R` is unbound"),
        ('error "x" at R "See {Titel}." :- Title = R.245$a.', "{Titel}", "`Titel` is unbound"),
        ('error "x" at R "See {R.245$a}." :- R.245.', "{", "must hold one variable"),
        ("p(R) :- record(R), not q(R). q(R) :- r(R). r(R) :- p(R).", "q(R)", "p -> not q -> r -> p"),
        ("p(N) :- N = count { X : p(X) }.", "p(X)", "a cycle through an aggregate"),
        ('note "x" at R :- record(R), not violation(_, _, R, _).', "violation(_, _, R, _)", "constant id"),
        ("p(F) :- F.ind1 = 1.", "F.ind1 = 1", "is text, and cannot be compared with a number"),
        ('p(1). p("a").', 'p("a")', "argument 1 of `p` is a number"),
        ("p(R) :- record(R), R$a.", "R", "is a record, but the path needs a field"),
        ("p(X) :- X = length(3).", "3", "`length` needs text"),
        ('error "x" at T :- T = _.245$a.', "T", "reported at a field or a record"),
        ('p(X) :- X = lowr("a").', "lowr", "Did you mean `lower`?"),
        ('p(T) :- T = _.245$a, matches(T, "(?<=a)b").', '"(?<=a)b"', "no look-around"),
        (r'p(T) :- T = _.245$a, matches(T, "a\bb").', r'"a\bb"', "open or close"),
        (r'p(substitute("a", "a", "\1")).', r'"\1"', "a group that the pattern lacks"),
        ("p(R) :- R.24.", "R.24", "is not a path"),
        ("p(R) :- R.245/01.", "R.245/01", "no control field"),
        ("p(1)\nq(2).", "q", "full stop or a comma missing"),
        ("p(X) :- q(X)", " ", "ends too early"),
        ("p('a').", "'", "straight double quotes"),
        ('p("a).', '"', "Close the string"),
        ("p(X) :- q(X), X == 1.", "=", "single `=`"),
        ("p(X) :- q(X) ; r(X).", ";", "in brackets"),
        ("p(X) :- Edge(X, 2).", "(", "small letter"),
        ("p(1.5).", ".", "integers"),
        ("p(99999999999999999999).", "99999999999999999999", "64 bits"),
        ('warnig "x" at R :- record(R).', "warnig", "Did you mean `warning`?"),
        ('@sorce("x") note "x" at R :- record(R).', "@sorce", "Did you mean `source`?"),
        ('error "input-x" at R :- record(R).', '"input-x"', "cannot be a check's id"),
        ("record(1).", "record(1)", "cannot be added to"),
        ("define f(X) = f(X). p(f(1)).", "f(X)", "uses itself"),
        ('import "handbok".', '"handbok"', "Did you mean `handbook`?"),
        ('import "handbook". drop "label-colom".', '"label-colom"', "Did you mean `label-colon`?"),
    ],
)
def test_fault(rules, marked, words):
    heading, line, carets, remedy = fault(rules).split("\n")
    assert heading.startswith("my.dl:")
    assert words in f"{heading} {remedy}"
    assert f"{line} "[carets.index("^") : len(carets)] == marked


@pytest.mark.parametrize(
    "rules",
    [
        "p(X) :- X = " + "(" * 5000 + "1" + ")" * 5000 + ".",
        "p :- " + "not " * 5000 + "q. q.",
        "p(R) :- " + ", ".join(["R.245"] * 2001) + ".",
        "define f0(X) = X + X."
        + "".join(f"define f{n + 1}(X) = f{n}(X) + f{n}(X)." for n in range(40))
        + "p(f40(1)).",
        'define f0 = "ab".'
        + "".join(f"define f{n + 1} = concat(f{n}, f{n})." for n in range(40))
        + "p(f40).",
        "% " + "x" * 8_000_000,
    ],
    ids=range(6),
)
def test_input_past_a_limit_is_refused(rules):
    assert "limit" in fault(rules)


def test_control_characters_in_rules_do_not_reach_the_terminal():
    assert "\x1b" not in fault('p("\x1b[2J") \x1b')


def test_one_run_reports_the_independent_errors_and_not_their_consequences():
    rules = """\
        broken(R) :- R.245 R.100.
        error "a" at R :- broken(R).
        error "b" at F :- F = _.245, lenght(F$a) < 2, not roel(F$4).
        fix "b" at F: remove_field(F).
        typed(F) :- F.ind1 = 1.
        error "c" at F :- typed(F).
        loose(X) :- R.245.
        p(R) :- record(R), not p(R).
        q(R) :- record(R), not q(R).
        error "d" at T :- T = _.245$a.
        note "e" at R :- R.245, "open.
        drop "e".
        p(1, 2).
    """
    with pytest.raises(RuleError) as caught:
        logicmarc.check([], RuleText(rules, "my.dl"))
    assert [(item.span.line, item.code) for item in caught.value.diagnostics] == [
        *[(1, "syntax"), (3, "unknown-name"), (3, "unknown-name"), (5, "type"), (8, "cycle"), (9, "cycle")],
        *[(10, "place"), (11, "syntax"), (13, "arity")],
    ]
    assert str(caught.value).count("my.dl:") == 10


def test_a_missing_import_excuses_the_names_that_it_may_have_brought():
    assert fault('import "std/kind". note "a" at R :- book(R).').count("my.dl:") == 1
    assert fault('note "a" at R :- book(R).').endswith('Add import "std/kinds".')


def test_a_flood_of_errors_is_cut_short():
    assert fault("p(.\n" * 10_000).endswith("There are more errors; mend these first.")


def test_an_error_has_its_parts_and_is_said_in_czech():
    with pytest.raises(RuleError) as caught:
        logicmarc.check([], RuleText("p(1).\nq(X) :- pp(X).", "my.dl"))
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.span[:4], error.code, error.remedy) == (
        ("my.dl", 2, 9, 2),
        "unknown-name",
        "Did you mean `p`?",
    )
    assert error.say("cs").split("\n")[::3] == ["my.dl:2:9: neznámý predikát `pp`", "Nemá to být `p`?"]
