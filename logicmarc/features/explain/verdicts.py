"""Explains one check for one record."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from logicmarc.engines.workspace import table_of
from logicmarc.facts.batch import Batch
from logicmarc.features.explain import remarks
from logicmarc.features.explain.explain import MOST_VALUATIONS, Explainer
from logicmarc.features.explain.extension import Pattern, Row, Within
from logicmarc.features.explain.search import Search
from logicmarc.features.explain.steps import Proved, Step, Verdict
from logicmarc.language.program import CheckClause
from logicmarc.results.findings import findings_of, problem_finding
from logicmarc.results.lookup import columns_at, titles_of
from logicmarc.wording import Language


def verdict_on(
    r: int,
    clauses: Sequence[CheckClause],
    search: Search,
    given: Mapping[str, Sequence[Row]],
    language: Language,
) -> Verdict:
    """The findings are the engine's own; the search only finds out how they came about."""
    batch, types = replace(search.world.batch, problems=[]), search.plan.types
    explainer = Explainer(search, given, r, language)
    patterns = _patterns(r, clauses, search)
    rows = {name: list(search.world.matching(name, pattern)) for name, pattern in patterns.items()}
    tables = {name: table_of(found, types[name]) for name, found in rows.items() if found}
    verdict, proofs = heading(batch, r), []
    for place, finding in findings_of(batch, tables, clauses, language, True):
        alike = [clause.predicate for clause in clauses if clause.severity == finding.severity]
        facts = [(name, row) for name in alike for row in rows[name] if row[1] == place]
        proof = [step for fact in facts[:MOST_VALUATIONS] for step in explainer.proof(*fact)]
        if len(facts) > MOST_VALUATIONS:
            proof.append(Step("note", remarks.MORE.say(language, count=len(facts) - MOST_VALUATIONS)))
        proofs.append((finding, proof))
    if not proofs:
        verdict.failures = [step for item in patterns.items() for step in explainer.failure(*item)]
    verdict.parts = explainer.parts()
    verdict.findings = [Proved(*item, explainer.summary(item[1], verdict.parts)) for item in proofs]
    return verdict


def first_place(r: int, clauses: Sequence[CheckClause], search: Search) -> int | None:
    """The key of the first field at which the check fires, if it does."""
    rows = (row for item in _patterns(r, clauses, search).items() for row in search.world.matching(*item))
    return min((int(row[1]) for row in rows), default=None)


def _patterns(r: int, clauses: Sequence[CheckClause], search: Search) -> dict[str, Pattern]:
    types = search.plan.types
    return {c.predicate: (r, Within(r)) + (None,) * (len(types[c.predicate]) - 2) for c in clauses}


def verdict_on_input(r: int, check: str, batch: Batch, language: Language) -> Verdict:
    """The readers' findings come from no rule, and so have no proof."""
    verdict = heading(batch, r)
    problems = (p for p in batch.problems if p.r == r and p.recovered and p.check == check)
    verdict.findings = [Proved(problem_finding(problem, language), [], []) for problem in problems]
    return verdict


def heading(batch: Batch, r: int) -> Verdict:
    [file], [ordinal], [id] = columns_at(batch.records, "r", np.array([r]), ["file", "ordinal", "id"])
    return Verdict(file, ordinal, id, titles_of(batch, {r}).get(r), [], [], [])
