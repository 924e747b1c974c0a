"""A predicate is derived only for the records that are asked about, and no answer changes."""

import random

import pytest

import logicmarc
from logicmarc import Content, RuleText
from logicmarc.analysis import demand
from logicmarc.analysis.passes import make_plan
from logicmarc.engines.hybrid import HybridWorkspace
from logicmarc.engines.workspace import derived_rows, tuples_of
from logicmarc.marcio import read_batches

RULES = RuleText("""
    shouting(R) :- T = R.245$a, upper(T) = T.
    error "x" at F :- F = R.765, not shouting(R).
""")
RECORDS = "245 00 $aA\n\n245 00 $aB\n765 0# $tB\n\n245 00 $ac\n765 0# $tC\n"
TAGS = ["245", "246", "765", "787"]


def model(plan, records, goals):
    (batch,) = read_batches([Content("records", records)])
    workspace = HybridWorkspace(plan, {}, 1)
    workspace.load(batch)
    rows = derived_rows(workspace, goals)
    workspace.close()
    return {name: sorted(tuples_of(table, plan.types[name])) for name, table in rows.items()}


def test_a_check_derives_only_what_it_asks_about_and_the_predicate_stays_whole():
    plan = make_plan([RULES], None, {})
    run = [name for stratum in plan.needed(["#check0"]) for name in stratum.predicates]
    rows = model(plan, RECORDS, [*run, "shouting"])
    assert "shouting" not in run
    assert (rows["shouting#d"], rows["shouting"]) == ([(1,)], [(0,), (1,)])
    assert len(logicmarc.query("shouting(R)", Content("records", RECORDS), RULES).rows) == 2


def random_rules(dice):
    """Layers of predicates of a record or a field, under negations, choices and counts."""
    known, clauses = [], []

    def condition(depth=0):
        tag, name = dice.choice(TAGS), dice.choice(known or ["record(R)"])
        choices = [
            name,
            name,
            f"not {name}",
            f"R.{tag}",
            f"R.{tag}$b",
            f'lower(R.{tag}$a) = "a"',
            f"not R.{tag}",
        ]
        if depth < 2 and dice.random() < 0.3:
            one, other = condition(depth + 1), condition(depth + 1)
            choices = [f"({one} ; {other})", f"not ({one}, {other})", f"0 = count {{ R : {one}, {other} }}"]
        return dice.choice(choices)

    def body():
        return ", ".join([f"F = R.{dice.choice(TAGS)}", *(condition() for _ in range(dice.randint(1, 3)))])

    for number in range(7):
        head = f"p{number}({dice.choice('RRF')})"
        clauses += [f"{head} :- {body()}." for _ in range(dice.randint(1, 2))]
        known.append(head)
    clauses += [f'error "c{number}" at F :- {body()}.' for number in range(3)]
    clauses.append(f'fix "c0" at F: remove_field(F) :- {body()}.')
    return "\n".join([*clauses, f'note "far" at F :- {body()}, Other.246$a = F$a, Other < R.'])


@pytest.mark.parametrize("seed", range(8))
def test_demand_changes_no_fact(seed, monkeypatch):
    monkeypatch.setattr(demand, "_GUARD", 1e-9)
    monkeypatch.setattr(demand, "_POPULAR", 1 + seed % 4)
    dice = random.Random(seed)
    plan = make_plan([RuleText(random_rules(dice))], None, {})
    fields = (
        [
            f"{tag} 00 $a{dice.choice('Ab')}{dice.choice(['', '$bx'])}"
            for tag in TAGS * 2
            if dice.random() < 0.4
        ]
        for _ in range(60)
    )
    records = "\n\n".join("\n".join(["001 x", *lines]) for lines in fields)
    goals = [name for name in plan.program.arities if seed % 6 == 0 or name != "#check3"]
    assert model(plan, records, goals) == model(plan.as_written, records, goals)
