"""Every bundled set gives what its examples say, and the examples leave nothing out."""

from functools import cache

import pytest

from logicmarc import sets
from logicmarc.features.cases.run import run_cases
from logicmarc.runtime.run import Run
from tests.support import ENGINES

SETS = sets.set_names()


@cache
def outcome(name, engine="duckdb"):
    return run_cases(name, [], Run(engine))


def run_of(name, engine):
    """pyDatalog takes half a minute over the tables of the format."""
    is_slow = engine == "pydatalog" and name in ("marc21", "nkp-core")
    return pytest.param(name, engine, marks=[pytest.mark.slow] * is_slow)


@pytest.mark.parametrize(("name", "engine"), [run_of(name, engine) for name in SETS for engine in ENGINES])
def test_examples_give_what_they_are_marked_with(name, engine):
    result = outcome(name) if engine == "duckdb" else outcome(name, engine)
    assert result.cases
    assert [(d.file, d.case.line, d.missing, d.unexpected) for d in result.differences] == []


@pytest.mark.parametrize("name", SETS)
def test_every_check_has_a_firing_case_and_a_near_miss(name):
    assert list(outcome(name).unfired) == []
    assert list(outcome(name).without_near_miss) == []


@pytest.mark.parametrize("name", SETS)
def test_every_clause_is_reached(name):
    """A shared clause may be reached by the examples of any set."""
    reached = {(span.source.name, span.start) for other in SETS for span in outcome(other).reached}
    assert [s.place for s in outcome(name).unreached if (s.source.name, s.start) not in reached] == []
