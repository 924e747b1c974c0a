"""Random programs give the same answers on both engines, however the work is cut up."""

import os
from dataclasses import replace

import pytest

import logicmarc
from logicmarc import Content, RuleText
from logicmarc.analysis.passes import make_plan
from logicmarc.analysis.strata import stratify
from logicmarc.engines.evaluation import gather, workspace_maker
from logicmarc.engines.workspace import tuples_of
from logicmarc.readers import read_batches
from tests.engines.random_programs import random_program, random_records
from tests.support import ask

SEEDS = range(*map(int, os.environ.get("LOGICMARC_SEEDS", "0:40").split(":")))


def whole_model(plan, engine, records):
    """Every predicate, from the rules as written, over all tags of all records at once."""
    plan = replace(plan, strata=stratify(plan.program))
    workspace = workspace_maker(engine)(plan, {}, 1)
    (batch,) = read_batches([Content("records", records)])
    workspace.load(batch)
    rows = gather(workspace, list(plan.program.arities))
    workspace.close()
    return {name: sorted(tuples_of(table, plan.types[name])) for name, table in rows.items()}


@pytest.mark.parametrize("seed", SEEDS)
def test_engines_derive_the_same_model(seed):
    plan, records = make_plan([RuleText(random_program(seed)[0])], None, {}), random_records(seed)
    assert whole_model(plan, "duckdb", records) == whole_model(plan, "pydatalog", records)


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


@pytest.mark.parametrize("seed", SEEDS[1::2])
def test_narrowing_large_scans_changes_nothing(seed, monkeypatch):
    plan, records = make_plan([RuleText(random_program(seed)[0])], None, {}), random_records(seed, 12)
    whole = whole_model(plan, "duckdb", records)
    monkeypatch.setattr("logicmarc.engines.duck.scans.FEW_ROWS", 0)
    monkeypatch.setattr("logicmarc.engines.duck.workspace._RARE", 1)
    assert whole_model(plan, "duckdb", records) == whole


def test_the_random_programs_derive_something():
    """Agreement on empty answers would show nothing."""
    plans = [make_plan([RuleText(random_program(seed)[0])], None, {}) for seed in range(15)]
    models = [whole_model(plan, "duckdb", random_records(seed)) for seed, plan in enumerate(plans)]
    assert sum(map(len, models)) > 0.6 * sum(len(plan.program.arities) for plan in plans)
    assert {stage for plan in plans for stage in plan.stages.values()} == set(type(plans[0].stages["record"]))
    assert any(stratum.recursive for plan in plans for stratum in plan.strata)
