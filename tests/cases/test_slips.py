import pytest

from logicmarc import RuleText, sets
from logicmarc.analysis.origins import files_of
from logicmarc.runtime.rules import compile_rules
from logicmarc.runtime.slips import MOST_SLIPS, slips_in, slips_of


def slips(text, query=None):
    return slips_of(compile_rules(RuleText(text, "my.dl"), query).plan)


def causes(text, query=None):
    return [slip.split("\n")[0].partition("warning: ")[2] for slip in slips(text, query)]


@pytest.mark.parametrize("name", sets.set_names())
def test_bundled_sets_have_none(name):
    plan = compile_rules(name).plan
    assert slips_in(plan, files_of(plan.program)) == []
    assert slips_of(plan) == []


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
        ('error "a" at R :- R.249$a.', "MARC 21 has no bibliographic field 249"),
        ('error "a" at R :- field(R, _, ["100", "101"]).', "MARC 21 has no bibliographic field 101"),
        ('error "a" at R :- record(R), not R.245$q.', "MARC 21 has no subfield $q in 245"),
        ('error "a" at F :- F = _.490, subfield(F, _, "q", _).', "MARC 21 has no subfield $q in 490"),
        ('p(F) :- F = _.245. error "a" at F :- p(F), F$q.', "MARC 21 has no subfield $q in 245"),
        ('error "a" at R :- R.008$a.', "MARC 21 has no subfield $a in 008"),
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
        'error "a" at R :- R.910$q, R.590$q, R.099, R.SYS$a, R.245$9, R.245$7, R.7XX$t, R.LDR/07 = "X. Y%".',
        'import "lib/local". local_tag("123"). local_subfield("245", "q"). error "a" at R :- R.123$a, R.245$q.',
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
    assert causes(rules, "p(R), T = R.249$a") == ["nothing uses the predicate `q`"]
    assert causes("p(R) :- R.245. q(R) :- R.100.", "p(R)") == []


def test_a_file_named_like_a_bundled_one_is_the_users(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "rules.dl").write_text('import "handbook".\np(1).')
    for source in ("rules.dl", RuleText('import "handbook".\np(1).', "rules.dl")):
        (slip,) = slips_of(compile_rules(source).plan)
        assert slip.startswith("rules.dl:2:1: ")


def test_many_slips_are_cut_short():
    assert slips("".join(f"p{n}(1).\n" for n in range(MOST_SLIPS + 3)))[MOST_SLIPS:] == [
        "and 3 more likely slips"
    ]
