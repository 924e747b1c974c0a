"""Fix clauses: their actions, their rounds and their faults."""

import pytest

from logicmarc import Content, RuleError, Rules, RuleText, fix
from logicmarc.features.fix.proposals import proposed_fixes
from tests.fix.support import fixed
from tests.support import ENGINES, ask

RECORD = "LDR 00000nam a2200000 i 4500\n001 one\n245 10 $aA$bB$cC\n500 ## $aNote\n910 ## $aLocal"
LINES = RECORD.split("\n")
ONCE = 'error "x" at F :- F = R.245, R.910.\nfix "x" at F: remove_field(Local), {} :- field(R, F, _), Local = R.910.'


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("actions", "expected"),
    [
        ('set_text(F, 2, concat("b", "\u030c")), set_code(F, 2, "n")', ["245 10 $aA$nb̌$cC", LINES[3]]),
        ('set_text(F, 1, concat("c", "\u030c"))', ["245 10 $ač$bB$cC", LINES[3]]),
        ('set_indicator(F, 1, " "), set_indicator(F, 2, "4")', ["245 #4 $aA$bB$cC", LINES[3]]),
        ('set_tag(F, "740")', [LINES[3], "740 10 $aA$bB$cC"]),
        ('add_subfield(F, "y", "Y"), add_subfield(F, "x", "X")', ["245 10 $aA$bB$cC$yY$xX", LINES[3]]),
        ('remove_subfield(F, 1), insert_subfield(F, 3, "x", "X")', ["245 10 $bB$xX$cC", LINES[3]]),
        ('move_subfield(F, 3, 1), set_text(F, 3, "D")', ["245 10 $cD$aA$bB", LINES[3]]),
        ("move_subfield(F, 1, 99)", ["245 10 $bB$cC$aA", LINES[3]]),
        ("remove_subfield(F, [1, 2, 3])", [LINES[3]]),
        ("remove_field(R.500)", [LINES[2]]),
        ('add_field("246", "3#", "a", F$b, "b", "X")', [LINES[2], "246 3# $aB$bX", LINES[3]]),
        ('add_field("500", "##", "a", "Next")', [*LINES[2:4], "500 ## $aNext"]),
        ('add_field("CAT", "##", "a", "X"), add_control("003", "Y")', ["003 Y", *LINES[2:4], "CAT ## $aX"]),
    ],
)
def test_actions(actions, expected, engine):
    assert fixed(RECORD, ONCE.format(actions), engine=engine) == LINES[:2] + expected


def test_control_fields_and_fixes_at_a_record():
    rules = """
        warning "new" at R :- R.LDR/05 = "n".
        fix "new" at R: set_control(L, replace(T, "nam", "cam")), set_control(R.001, "two") :- L = R.LDR, control(L, T).
    """
    assert fixed(RECORD, rules)[:2] == ["LDR 00000cam a2200000 i 4500", "001 two"]
    (proposal,) = proposed_fixes(Content("records", RECORD), RuleText(rules))
    assert (proposal.tag, proposal.occurrence, len(proposal.added)) == (None, None, 2)


def test_a_fix_applies_only_where_its_check_is_violated_by_any_clause():
    rules = """
        error "x" at F :- F = _.500, F$a = "A".
        note "x" at F :- F = _.500, F$a = "C".
        fix "x" at F: remove_field(F).
    """
    assert fixed("500 ## $aA\n500 ## $aB\n500 ## $aC", rules) == ["500 ## $aB"]


def test_selection_and_drop_apply_to_fixes():
    record = Content("records", "246 1# $aTitle$gone$iNázev na obálce")

    def applied(rules, **options):
        return set(fix(record, Rules(RuleText(f'import "handbook". {rules}'), **options)).summary.fixes)

    assert applied("") == {"246-g-parentheses", "246-label-not-first", "label-colon"}
    assert applied('drop "label-colon".') == {"246-g-parentheses", "246-label-not-first"}
    assert applied("", select=["246-*"], ignore=["246-g-parentheses"]) == {"246-label-not-first"}


def test_statement_words_stay_free():
    assert ask("unsafe(X), set_text(X)", "fix(1). unsafe(X) :- fix(X). set_text(1).") == [(1,)]


@pytest.mark.parametrize("engine", ENGINES)
def test_edits_that_contradict_each_other_take_turns(engine):
    rules = """
        short("ul.", "ulice"). short("nám.", "náměstí").
        note "short" at F :- F = _.500, short(Old, _), contains(F$a, Old).
        fix "short" at F: set_text(F, N, replace(T, Old, New)) :-
            subfield(F, N, "a", T), short(Old, New), contains(T, Old).
        note "small" at F :- F = _.500, matches(F$a, "^[a-z]").
        fix "small" at F: set_text(F, 1, concat("Roh ", F$a)).
    """
    assert fixed("500 ## $aul. a nám.", rules, engine=engine) == ["500 ## $aRoh ulice a náměstí"]


def test_findings_that_edit_one_field_take_turns():
    rules = """
        note "x" at F :- F = _.500.
        fix "x" at F: remove_field(F), set_text(T, 1, concat(T$a, F$a)) :- field(R, F, _), T = R.245.
    """
    assert fixed("245 00 $aA\n500 ## $aB\n500 ## $aC", rules) == ["245 00 $aABC"]


def test_a_fix_that_changes_nothing_is_no_change():
    assert fixed(RECORD, 'note "x" at F :- F = _.245. fix "x" at F: set_indicator(F, 1, "1").') is None


@pytest.mark.parametrize("engine", ENGINES)
def test_fixes_across_records(engine):
    rules = """
        original(Title, Original) :- Title = R.245$a, Original = R.240$a.
        note "x" at R :- original(R.245$a, _), not R.240.
        fix "x" at R: add_field("240", "10", "a", Original) :- original(R.245$a, Original).
        note "y" at F :- F = _.240, not F$l.
        fix "y" at F: add_subfield(F, "l", "Česky").
    """
    records = Content("records", "245 10 $aMlýn\n\n245 10 $aJez\n\n240 10 $aMühle$lČesky\n245 10 $aMlýn")
    (changed,) = fix(records, RuleText(rules), engine=engine, batch_size=1)
    assert (changed.record, list(map(str, changed.added))) == (1, ["240 10 $aMühle$lČesky"])


@pytest.mark.parametrize(
    ("actions", "cause"),
    [
        ('set_text(F, 1, concat(F$a, "!"))', "still changes after 100 rounds"),
        ("set_text(F, 1, concat(F$a, F$a))", "has grown by over 100,000 characters"),
        ("set_indicator(F, 1, F.ind2), set_indicator(F, 2, F.ind1)", "comes back to what it was, through x"),
    ],
)
def test_a_fix_that_never_converges_is_stopped(actions, cause):
    with pytest.raises(RuleError) as raised:
        fixed(RECORD, f'note "x" at F :- F = _.245.\nfix "x" at F: {actions}.')
    assert f"<rules>:2:1: this fix does not converge: record 1 (one) of records {cause}\n" in str(
        raised.value
    )


@pytest.mark.parametrize(
    ("clause", "marked", "message"),
    [
        ('fix "y" at F: remove_field(F).', '"y"', "there is no check `y`"),
        ('fix "x" at F: remove_feld(F).', "remove_feld(F)", "Did you mean `remove_field`?"),
        ('fix "x" at F: set_text(F, "A").', 'set_text(F, "A")', "Write set_text(F, N, Text)."),
        (
            'fix "x" at F: add_field("500", "##", "a", "A", "b").',
            'add_field("500", "##", "a", "A", "b")',
            "5 arg",
        ),
        ('fix "x" at F: set_text(F, "a", "A").', '"a"', "is text, but `set_text` needs a number"),
        ('fix "x" at F: set_indicator(F, 1, 0).', "0", "is a number, but `set_indicator` needs text"),
        ('fix "x" at F: set_indicator(F, 3, "0").', "3", "An indicator is number 1 or 2."),
        ('fix "x" at F: set_tag(F, "24").', '"24"', "A data field has a tag"),
        (
            'fix "x" at F: remove_field(R) :- field(R, F, _).',
            "R",
            "is a record, but `remove_field` needs a field",
        ),
        ('fix "x" at F: set_text(F, 1, T).', "T", "the variable `T` is unbound"),
        ('fix "x" at F: remove_field(F) :- missing(F).', "missing", "unknown predicate"),
        ('fix "x" at R: remove_field(R.500).', "R", "is a field, but the path needs a record"),
        ('fix "x" at _: remove_field(F).', "_", "a fix applies at a named variable"),
        ('fix "x" at F :- remove_field(F).', "fix", 'Write: fix "id" at F: action'),
        ('safe fix "x" at F: remove_field(F).', "fix", "this is not how `fix` is written"),
        ('unsafe "x" at F: remove_field(F).', "unsafe", 'Write: unsafe fix "id"'),
        # These show only in a record.
        (
            'fix "x" at F: remove_subfield(F, 4).',
            "remove_subfield(F, 4)",
            "record 1 (one) of records, 245 has no",
        ),
        ('fix "x" at F: set_tag(F, F$a).', "set_tag(F, F$a)", "`set_tag` cannot take “A”"),
        ('fix "x" at F: set_control(F, "A").', 'set_control(F, "A")', "245 is a data field"),
        ('fix "x" at F: remove_field(_.LDR).', "remove_field(_.LDR)", "the leader cannot be changed so"),
    ],
)
def test_faults_have_a_caret(clause, marked, message):
    with pytest.raises(RuleError) as raised:
        fixed(RECORD, f'note "x" at F :- F = _.245.\n{clause}')
    _, line, caret, _ = str(raised.value).split("\n")
    assert line[caret.index("^") : len(caret)] == marked
    assert message in str(raised.value)


def test_a_fix_cannot_change_another_record():
    with pytest.raises(RuleError, match="no field of the record that is fixed"):
        fixed("245 00 $aA\n\n500 ## $aB", 'note "x" at F :- F = _.245. fix "x" at F: remove_field(_.500).')
