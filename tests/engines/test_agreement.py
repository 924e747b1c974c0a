"""Random programs give the same answers in every way of running them, however the work is cut up."""

import os
import re
from dataclasses import replace

import pytest

import logicmarc
from logicmarc import Content, RuleText
from logicmarc.analysis.locality import Stage
from logicmarc.analysis.passes import make_plan
from logicmarc.analysis.strata import stratify
from logicmarc.engines.workspace import derived_rows, tuples_of
from logicmarc.language.builtins import AGGREGATES, BUILTINS
from logicmarc.marcio import read_batches
from logicmarc.runtime.evaluation import workspace_maker
from tests.engines.random_programs import (
    PRELUDE,
    random_formulas,
    random_local_program,
    random_program,
    random_records,
    random_sum,
)
from tests.engines.ways import WAYS, without_sql, working
from tests.support import ask

SEEDS = range(*map(int, os.environ.get("LOGICMARC_SEEDS", "0:40").split(":")))
pytestmark = pytest.mark.filterwarnings("ignore:.*past 64 bits")


def whole_model(plan, way, records):
    """Every predicate, from the rules as written, over all tags of all records at once."""
    plan = replace(plan, strata=stratify(plan.program))
    (batch,) = read_batches([Content("records", records)])
    with working(way) as engine:
        workspace = workspace_maker(engine)(plan, {}, 1)
        workspace.load(batch)
        rows = derived_rows(workspace, list(plan.program.arities))
        workspace.close()
    return {name: sorted(tuples_of(table, plan.types[name])) for name, table in rows.items()}


@pytest.mark.parametrize("seed", SEEDS)
def test_engines_derive_the_same_model(seed):
    plan, records = make_plan([RuleText(random_program(seed)[0])], None, {}), random_records(seed)
    assert whole_model(plan, "columns", records) == whole_model(plan, "pydatalog", records)


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_batches_workers_and_skipped_tags_change_nothing(seed):
    (rules, queries), records = random_program(seed), random_records(seed)
    model = whole_model(make_plan([RuleText(rules)], None, {}), "pydatalog", records)
    for query in queries[-3:]:
        rows = ask(query, rules, records, batch_size=1, workers=2)
        assert rows == ask(query, rules, records, engine="pydatalog", batch_size=3)
        if not query.startswith("violation"):
            assert len(rows) == len(model.get(query.partition("(")[0], []))
    sources = Content("records", records)
    findings = logicmarc.check(sources, RuleText(rules), batch_size=2, workers=2).findings
    assert findings == logicmarc.check(sources, RuleText(rules), engine="pydatalog").findings
    assert len(findings) == len(rows)


@pytest.mark.parametrize("seed", SEEDS)
def test_columns_and_sql_derive_the_same_model(seed):
    plan, records = make_plan([RuleText(random_program(seed)[0])], None, {}), random_records(seed, 12)
    expected = whole_model(plan, "sql", records)
    for way in ("columns", "kernels", "mixed"):
        assert whole_model(plan, way, records) == expected, way


@pytest.mark.parametrize("seed", SEEDS)
def test_rules_within_a_record_agree_and_need_no_database(seed):
    """Few of the other programs' rules stay within a record."""
    # Columns leave an overflow to the database.
    rules, records = (
        re.sub(r"\d{18,}", "99", t) for t in (random_local_program(seed), random_records(seed, 12))
    )
    plan = make_plan([RuleText(rules)], None, {})
    assert Stage.GLOBAL not in plan.stages.values()
    expected = whole_model(plan, "sql", records)
    with without_sql():
        assert whole_model(plan, "columns", records) == whole_model(plan, "kernels", records) == expected


@pytest.mark.parametrize("seed", SEEDS[::40])
def test_every_built_in_and_aggregate_agrees(seed):
    rules, records = random_formulas(seed), random_records(seed, 12)
    names = [*filter(str.isidentifier, BUILTINS), *AGGREGATES]
    assert [name for name in names if not re.search(rf"\b{name} ?[({{]", rules)] == []
    plan = make_plan([RuleText(rules)], None, {})
    expected = whole_model(plan, "pydatalog", records)
    assert len(expected) > 0.8 * rules.count("\nvalue")
    for way in ("columns", "kernels", "mixed", "sql"):
        assert whole_model(plan, way, records) == expected, way


@pytest.mark.parametrize("seed", SEEDS[::10])
def test_a_store_and_the_order_of_conditions_change_nothing(seed, tmp_path):
    (rules, queries), records = random_program(seed), random_records(seed)
    logicmarc.load(tmp_path / "store.duckdb", Content("records", records))
    reordered = random_program(seed, reverse=True)[0]
    for query in queries[-2:]:
        on_store = logicmarc.query(query, tmp_path / "store.duckdb", RuleText(rules)).rows
        assert on_store == ask(query, reordered, records)


@pytest.mark.parametrize("seed", SEEDS[::10])
def test_a_sum_over_a_choice_is_that_of_its_sides(seed):
    """The engines would agree on a wrong one, since they get it from the same compiler."""
    (whole, sides), records = random_sum(seed), random_records(seed)
    with working(WAYS[seed // 10 % len(WAYS)]) as engine:
        assert ask(whole, PRELUDE, records, engine=engine) == ask(sides, PRELUDE, records)


def test_the_random_programs_derive_something():
    """Agreement on empty answers would show nothing."""
    plans = [make_plan([RuleText(random_program(seed)[0])], None, {}) for seed in range(15)]
    models = [whole_model(plan, "columns", random_records(seed)) for seed, plan in enumerate(plans)]
    assert sum(map(len, models)) > 0.6 * sum(len(plan.program.arities) for plan in plans)
    assert {stage for plan in plans for stage in plan.stages.values()} == set(type(plans[0].stages["record"]))
    assert any(stratum.recursive for plan in plans for stratum in plan.strata)
