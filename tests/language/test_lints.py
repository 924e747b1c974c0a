"""Warnings about rules that are allowed, but probably not meant."""

import re

import pytest

from logicmarc import RuleText, sets
from logicmarc.analysis.lints import forms
from logicmarc.analysis.passes import make_plan
from logicmarc.marcio import spelling
from logicmarc.runtime.lints import MOST_WARNINGS, warnings_of
from logicmarc.runtime.rules import compile_rules
from logicmarc.wording import said
from tests.support import ROOT


def slips(text, query=None, language="en"):
    return [said(notice, language) for notice in compile_rules(RuleText(text, "my.dl"), query).notices]


def causes(text, query=None):
    return [str(warning.cause) for warning in compile_rules(RuleText(text, "my.dl"), query).warnings]


def test_bundled_sets_have_none():
    program = make_plan([*sets.set_names(), "std/all"], None, {}, lint_bundled=True).program
    assert [str(warning.phrase) for warning in warnings_of(program)] == []


def test_the_rules_of_the_docs_have_none():
    """Many are fragments, whose names nothing uses."""
    for page in ("README.md", "docs/tutorial.md", "docs/language.md", "docs/cookbook.md"):
        for rules in re.findall(r"(?ms)^```prolog\n(.*?)^```", (ROOT / page).read_text("utf-8")):
            assert [cause for cause in causes(rules) if not cause.startswith("nothing uses")] == [], page


def test_a_slip_has_its_place_a_caret_and_a_remedy():
    assert slips('% A title.\nerror "a" at F "{Title}" :- F = _.245, Title = F$a, Titel = F$b.') == [
        "my.dl:2:53: warning: the variable `Titel` is used only once\n"
        '    error "a" at F "{Title}" :- F = _.245, Title = F$a, Titel = F$b.\n'
        "                                                        ^^^^^\n"
        "Did you mean `Title`? If its value does not matter, write _ or _Titel."
    ]


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        ('error "a" at F :- F = _.245, T = F$a. % T', "the variable `T` is used only once"),
        ('error "a" at F "{{T}} T" :- F = _.245, T = F$a.', "the variable `T` is used only once"),
        ('error "a" at R :- R.245, Rec.100.', "the variable `Rec` is used only once"),
        ('error "a" at R :- R.245, not (Č = R.100).', "the variable `Č` is used only once"),
        (
            'define f(A, B) = A. error "a" at R :- R.245$a = f("a", "b").',
            "the variable `B` is used only once",
        ),
        (
            'error "a" at F :- F = _.245. unsafe fix "a" at F: remove_field(F) :- T = F$a.',
            "the variable `T` is used only once",
        ),
        ("p(R) :- R.245.", "nothing uses the predicate `p`"),
        ("p(1). p(X) :- p(X).", "nothing uses the predicate `p`"),
        ('error "a" at R :- R.245. define f(X) = X.', "nothing uses the definition `f`"),
        ('error "a" at R :- R.245. param p = 1.', "nothing uses the parameter `p`"),
        ('import "handbook". articel_word("a", "b").', "nothing uses the predicate `articel_word`"),
        ('error "a" at R :- R.248$a.', "MARC 21 has no bibliographic field 248"),
        ('error "a" at R :- field(R, _, ["100", "101"]).', "MARC 21 has no bibliographic field 101"),
        ('error "a" at R :- record(R), not R.245$q.', "MARC 21 has no subfield $q in 245"),
        ('error "a" at F :- F = _.490, subfield(F, _, "q", _).', "MARC 21 has no subfield $q in 490"),
        ('p(F) :- F = _.245. error "a" at F :- p(F), F$q.', "MARC 21 has no subfield $q in 245"),
        ('error "a" at R :- R.008$a.', "008 is a control field, so it has no subfields or indicators"),
        ('error "a" at R :- R.[100, 101, 760-787]$a.', "MARC 21 has no bibliographic field 101"),
        ('error "a" at R :- R.245.ind1 = " ".', 'an indicator is never " "'),
        ('error "a" at R :- R.245.ind1 != "_".', 'an indicator is never "_"'),
        ('error "a" at R :- R.245, not R.245.ind1 in ["0", "10"].', 'an indicator is never "10"'),
        ('error "a" at F :- indicator(F, 3, _).', "there is no indicator 3"),
        ('p(F, F.ind1) :- F = _.245. error "a" at F :- p(F, " ").', 'an indicator is never " "'),
        ('fine(["0", " "]). error "a" at F :- F = _.245, not fine(F.ind1).', 'an indicator is never " "'),
        ('define b(V) :- V = " ". error "a" at F :- F = _.245, b(F.ind1).', 'an indicator is never " "'),
        ('error "a" at R :- R.008/35-37 = "cz".', 'these positions are never "cz"'),
        ('error "a" at R :- R.008/35-37 = L, L = "cz".', 'these positions are never "cz"'),
        ('error "a" at F :- F = _.008, F/22 = "#".', 'these positions are never "#"'),
        ('error "a" at R :- starts_with(R.LDR/06, "am").', 'these positions are never "am"'),
        ('error "a" at R :- field(R, _, "7XX").', 'a tag is never "7XX"'),
        ('error "a" at F :- subfield(F, _, "$a", _).', 'a subfield code is never "$a"'),
        ('error "a" at F :- subfield(F, 0, "a", _).', "nothing has the place 0"),
        ('error "a" at R :- contains(lower(R.245$a), "Praha").', '`lower` never gives "Praha"'),
        ('error "a" at F :- F = _.245, F/00 = "a".', "245 is no control field, so it has no positions"),
        ('error "a" at F :- F = R.100, F = R.700.', "this cannot hold together with `F = R.100`"),
        ('error "a" at F :- F = R.1XX, (F = R.7XX ; F$a).', "this cannot hold together with `F = R.1XX`"),
        ('p(F) :- F = _.245. error "a" at F :- p(F), F = _.246.', "this cannot hold together with `p(F)`"),
        ('error "a" at F :- F.ind1 = "0", F.ind1 = "1".', 'this cannot hold together with `F.ind1 = "0"`'),
        (
            'error "a" at F :- F = _.008, F/06 = "s", F/06 = "t".',
            'this cannot hold together with `F/06 = "s"`',
        ),
        ('error "a" at F :- position(F, N), N > 3, 2 > N.', "this cannot hold together with `N > 3`"),
        ('error "a" at R :- R.245, not R.245.', "this cannot hold together with `R.245`"),
        (
            'k(R, "book") :- R.020. error "a" at R :- R.245, not k(R, "bok").',
            'argument 2 of `k` is never "bok"',
        ),
        (
            'param p = "no" in ["no", "yes"]. error "a" at R :- R.245, p("y").',
            'argument 1 of `p` is never "y"',
        ),
        (
            'note "general" at R :- R.245. @replaces("generol") note "b" at R :- R.100.',
            "no loaded set has the check `generol`",
        ),
        (
            'note "a" at R :- R.245. @replaces("a", N = 2) note "b" at R :- R.100.',
            "`a` never gives way, since none of its clauses has these variables",
        ),
        (
            'import "std/kinds". book(R) :- R.020.',
            "this adds to `book` of the standard library, wherever it is used",
        ),
        (
            'import "handbook". note "a" at R :- violation("label-colom", _, R, _).',
            "no loaded set has the check `label-colom`",
        ),
        ('note "a" at R :- violation("b", "eror", R, _).', "no check has the severity `eror`"),
    ],
)
def test_slips_are_found(rules, cause):
    assert causes(rules) == [cause]


@pytest.mark.parametrize(
    "rules",
    [
        'error "a" at F :- F = R.245, _Title = F$a.',
        '@cs("{T}") @mark("${C}") error "a" at F "{N}" :- subfield(F, N, C, T).',
        'error "a" at R :- R.910$q, R.590$q, R.099, R.SYS$a, R.245$9, R.245$7, R.7XX$t, R.245$a = "X. Y%".',
        'import "lib/local". local_tag("123"). local_subfield("245", "q"). error "a" at R :- R.123$a, R.245$q.',
        'error "a" at R :- R.029$a, R.012, R.008/22 = " ", R.245.ind1 in ["#", " "], R.001/00 = "#".',
        'error "a" at R :- R.650.ind2 = "0", R.650.ind2 = "7", R.007/00 = "a", R.007/00 = "c".',
        'error "a" at F :- (F = R.100 ; F = R.700), not F = R.245, F$a = "x", F$a = "y".',
        'error "a" at F :- position(F, N), N >= 3, N <= 3, F = _.[008, 245], field_text(F) != "".',
        'define t(F) :- (F = _.245, F$a ; F = _.765, F$t). error "a" at F :- F = _.245, t(F).',
        'setting("on"). error "a" at R :- R.245, setting("off").',
        'export. required table t(A). note "a" at R :- t(R.245$a).',
        'note "a" at F :- field(_, F, Tag). @replaces("a", Tag = "245") note "b" at R :- R.100.',
        "export p, q. p(R) :- R.245. q(1).",
        'import "handbook". local_indicator("246", 1, "9").',
        'error "a" at F :- F = _.245. unsafe fix "a" at F: remove_field(F).',
        'table known(Name). error "a" at R :- known(R.245$a).',
        'import "handbook". note "a" at R :- violation("740-cycle-missing", _, R, _).',
        'note "a" at R :- violation("of-another-set", _, R, _).',
    ],
)
def test_sound_rules_load_silently(rules):
    assert slips(rules) == []


def test_what_a_query_uses_is_used():
    rules = 'p(R) :- R.245. q(R) :- R.100. error "a" at R :- R.246.'
    assert causes(rules, "p(R), T = R.248$a") == [
        "nothing uses the predicate `q`",
        "MARC 21 has no bibliographic field 248",
    ]
    assert causes("p(R) :- R.245. q(R) :- R.100.", "p(R)") == []


def test_a_file_named_like_a_bundled_one_is_the_users(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "rules.dl").write_text('import "handbook".\np(1).')
    for source in ("rules.dl", RuleText('import "handbook".\np(1).', "rules.dl")):
        (slip,) = map(str, compile_rules(source).notices)
        assert slip.startswith("rules.dl:2:1: ")


def test_many_slips_are_cut_short():
    assert slips("".join(f"p{n}(1).\n" for n in range(MOST_WARNINGS + 3)))[MOST_WARNINGS:] == [
        "and 3 more warnings"
    ]


@pytest.mark.parametrize(
    ("body", "is_product"),
    [
        ("G = S.245, R != S, contains(G$a, F$a)", True),
        ("G = S.245, S < R, similarity(G$a, F$a) > 90", True),
        ("G = S.245, S < R, G.ind1 = F.ind1", True),
        ("S < R, S.008/35-37 = R.008/35-37", True),
        ("T = F$a, not (U = _.246$a, starts_with(U, T))", True),
        ("T = F$a, 1 < count { S : title(S, U), contains(U, T) }", True),
        ("title(S, T), S < R, (T = F$a ; contains(T, F$a))", True),
        ("G = S.245, S < R, lower(G$a) = lower(F$a), contains(G$b, F$b)", False),
        ("title(S, T), S < R, (T = F$a ; T = R.246$a)", False),
        ('title(S, T), S < R, T = split(F$a, " ; ")', False),
        ("title(S, T), S < R, alias(T, F$a)", False),
        ("T = F$a, R != min { S : title(S, T) }", False),
        ("T = F$a, not title(_, T)", False),
        ("L = R.008/35-37, 5 > count { S : S.008/35-37 = L }", False),
        ("N = count { S : record(S) }, length(F$a) > N", False),
        ("total(N), length(F$a) > N", False),
        ("_.100, F$a", False),
        ('S.001 = "model", title(S, T), contains(F$a, T)', False),
        ("S = min { O : record(O) }, title(S, T), contains(F$a, T)", False),
    ],
)
def test_a_rule_that_pairs_all_records_is_named(body, is_product):
    helpers = """export title, total, alias. title(R, T) :- T = R.245$a. table alias(A, B).
        total(N) :- N = count { R : record(R) }."""
    found = [cause for cause in causes(f'{helpers} note "x" at F :- F = R.245, {body}.') if "pairs" in cause]
    assert found == ["`x` pairs every record with every other"] * is_product


def test_a_warning_is_said_in_czech():
    (slip,) = slips('error "a" at R :- R.245.ind1 = " ".', language="cs")
    assert slip.startswith('my.dl:1:32: varování: indikátor nikdy nemá hodnotu " "\n')


def test_the_blanks_are_those_of_the_readers():
    assert {*forms.BLANKS, "#"} == {*spelling.BLANKS}
