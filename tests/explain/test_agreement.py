"""The proof search finds what the engine finds, and has something to say wherever it is asked."""

from contextlib import contextmanager

import pytest

from logicmarc import Content, Rules, RuleText, sets, why
from logicmarc.facts.combine import concatenate
from logicmarc.features.cases.files import read_case_files
from logicmarc.features.explain import extension
from logicmarc.features.explain.explain import Explainer
from logicmarc.features.explain.extension import Within
from logicmarc.features.explain.search import Search
from logicmarc.features.explain.world import World
from logicmarc.runtime.executors import read
from logicmarc.runtime.rules import compile_rules
from logicmarc.runtime.run import Run
from tests.engines.random_programs import random_program, random_records


@contextmanager
def searching(rules):
    with Run().evaluation(rules, []) as evaluation:

        def search_in(records):
            batch = concatenate(read(Run(), Content("records", records), None))
            return Search(rules.plan, World.of_batch(rules.plan, evaluation.across_records(), batch))

        yield search_in


def found_by_search(search, predicate, pattern):
    return {
        way.row(rule.head)
        for rule in search.rules.get(predicate, ())
        for way in search.derivations(rule, pattern)
    }


def assert_explained(search, rules, predicates):
    for (r,) in search.world.matching("record", (None,)):
        explainer = Explainer(search, rules.given, r, "cs")
        for predicate in predicates:
            pattern = (r, Within(r)) + (None,) * (len(rules.plan.types[predicate]) - 2)
            rows = set(search.world.matching(predicate, pattern))
            assert found_by_search(search, predicate, pattern) == rows
            for row in rows:
                (clause,) = explainer.proof(predicate, row)
                assert clause.kind == "note" or {step.holds for step in clause.steps} == {True}
            if not rows:
                (clause,) = explainer.failure(predicate, pattern)
                assert clause.kind == "note" or False in {step.holds for step in clause.steps}
        assert all(explainer.parts())


@pytest.mark.parametrize("name", sets.set_names())
def test_every_check_on_every_example(name):
    by_settings = {}
    for file in read_case_files([str(sets.examples_folder() / name)]):
        by_settings.setdefault((*file.params.items(), *file.facts.items()), []).append(file)
    for files in by_settings.values():
        rules = compile_rules(Rules(name, params=files[0].params, facts=files[0].facts))
        checks = [clause.predicate for clause in rules.plan.program.checks]
        with searching(rules) as search_in:
            search = search_in("\n\n".join(case.text for file in files for case in file.cases))
            assert search.world.derive(checks)
            assert_explained(search, rules, checks)


@pytest.mark.parametrize("seed", range(20))
def test_every_fact_of_a_random_program(seed):
    rules = compile_rules(RuleText(random_program(seed)[0]))
    program = rules.plan.program
    with searching(rules) as search_in:
        search = search_in(random_records(seed))
        assert_explained(search, rules, [clause.predicate for clause in program.checks])
        for predicate, arity in program.arities.items():
            rows = set(search.world.matching(predicate, (None,) * arity))
            stated = set(program.facts.get(predicate, ()))
            assert found_by_search(search, predicate, (None,) * arity) | stated == rows
            explainer = Explainer(search, rules.given, 0, "en")
            assert all(explainer.proof(predicate, row) for row in sorted(rows)[:20])
            assert rows or explainer.failure(predicate, (None,) * arity)


@pytest.mark.parametrize(("file", "check"), [("isbns", "duplicate-isbn"), ("editions", "edition-loop")])
def test_engines_batches_and_large_relations_give_the_same_explanation(file, check, monkeypatch):
    def explained(**options):
        path = sets.examples_folder() / "consistency" / f"{file}.txt"
        return why(path, check, ordinal=2, rules="consistency", **options).to_dict()

    expected = explained()
    assert explained(engine="pydatalog", batch_size=3) == expected
    monkeypatch.setattr(extension, "_FEW_ROWS", 1)
    assert explained() == expected
