"""The core cases of the `datalog-conformance` package. None is left out on DuckDB.

The cases are in the dialects of Soufflé, Nemo and Crepe, and are respelt here:
- any bare name in an argument is a variable, and a predicate may be capitalised;
- Soufflé writes a number in quotes where a column's facts are numbers (the `minmax` and `equal` cases);
- Nemo reads a variable that occurs once, under `not`, as `_`. We refuse that, as another case demands.
Cases with more than `SMALL` facts are too slow for pyDatalog.
"""

import json
import re
from functools import cache

import pytest
import yaml
from datalog_conformance.plugin import _load_multi_case_file, get_tests_dir
from datalog_conformance.runner import YamlTestRunner
from datalog_conformance.schema import TestCase as Case

from logicmarc import RuleError, RuleText
from logicmarc.analysis.passes import make_plan
from logicmarc.engines.workspace import derived_rows, tuples_of
from logicmarc.runtime.evaluation import workspace_maker
from tests.engines.ways import working

SMALL = 100
FILES = [
    path
    for part in ("basic", "errors", "negation", "recursion")
    for path in sorted((get_tests_dir() / part).glob("*.yaml"))
]
ERRORS = {
    "arity_mismatch": "arguments here, but",
    "cyclic_negation": "a cycle through negation",
    "unbound_variable": "is unbound",
    "safety_violations": "is unbound",
    "SafetyViolationError": "occurs only under `not`",
}


@cache
def cases_in(path):
    raw = yaml.load(path.read_text(encoding="utf-8"), getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    return _load_multi_case_file(raw, path) if "tests" in raw else [Case.from_dict(raw)]


def respelt(rule, nemo, numeric):
    def word(match):
        text = match[0]
        if text.startswith('"'):
            return text.strip('"') if numeric else text
        if match[2]:
            return f"p_{match[1]}("
        if text in ("not", "_"):
            return text
        return "_" if nemo and len(re.findall(rf"\b{text}\b", rule)) == 1 else f"V_{text}"

    return re.sub(r'"[^"]*"|\b(?!not\b)([A-Za-z_]\w*)(\s*\()?', word, rule).rstrip(". ") + "."


class Evaluator:
    def __init__(self, engine, nemo):
        self.engine, self.nemo, self.models = engine, nemo, {}

    def evaluate(self, program):
        key = tuple(program.rules), tuple(map(len, program.facts.values()))
        if key not in self.models or not program.rules:
            self.models[key] = self.model(program)
        return self.models[key]

    def model(self, program):
        facts = {f"p_{name}": [tuple(row) for row in rows] for name, rows in program.facts.items()}
        numeric = all(isinstance(value, int) for rows in facts.values() for row in rows for value in row)
        rules = [respelt(rule, self.nemo, numeric) for rule in program.rules]
        # Long tables go in as rows; their first facts stand in the text, and give them their types.
        written = [
            f"{name}({json.dumps(row, ensure_ascii=False)[1:-1]})."
            for name, rows in facts.items()
            for row in rows[:SMALL]
        ]
        defined = {
            *(name for name, rows in facts.items() if rows),
            *(rule.partition("(")[0] for rule in rules),
        }
        used = {
            name: arguments.count(",") + 1
            for name, arguments in re.findall(r"(p_\w+)\(([^()]*)\)", " ".join(rules))
        }
        tables = {name: arity for name, arity in used.items() if name not in defined}
        tables |= {name: len(rows[0]) for name, rows in facts.items() if len(rows) > SMALL}
        plan = make_plan([RuleText("\n".join(written + rules))], None, tables)
        workspace = workspace_maker(self.engine)(plan, {name: facts.get(name, []) for name in tables}, 2)
        rows = derived_rows(workspace, list(plan.program.arities))
        workspace.close()
        return {name[2:]: set(tuples_of(table, plan.types[name])) for name, table in rows.items()}


@pytest.fixture(params=["columns", "sql", "pydatalog"])
def engine(request):
    with working(request.param) as name:
        yield name


def weighed(path):
    """Two of the cases derive a million facts."""
    return pytest.param(path, marks=[pytest.mark.slow] if path.stat().st_size > 1_000_000 else [])


@pytest.mark.parametrize(
    "path", list(map(weighed, FILES)), ids=lambda path: f"{path.parent.name}/{path.stem}"
)
def test_core_cases(path, engine):
    cases = cases_in(path)
    if engine == "pydatalog" and any(sum(map(len, case.program.facts.values())) > SMALL for case in cases):
        pytest.skip("too many facts for pyDatalog")
    evaluator = Evaluator(engine, nemo=path.stem == "nemo_negation")
    for case in cases:
        if case.expect_error:
            with pytest.raises(RuleError, match=ERRORS[case.expect_error]):
                evaluator.evaluate(case.program)
        else:
            YamlTestRunner(evaluator).run_test_case(case)


@pytest.mark.slow
def test_every_core_case_is_found():
    assert sum(len(cases_in(path)) for path in FILES) == 114
