"""Comparing rule sets and saved findings."""

import os
import tempfile
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from itertools import combinations
from pathlib import Path

from logicmarc.errors import InputError, LogicMarcError
from logicmarc.facts.tags import TagSelection, union
from logicmarc.features.compare import groups
from logicmarc.features.compare.corpus import Corpus
from logicmarc.features.compare.flags import Flags
from logicmarc.features.compare.inputs import Inputs
from logicmarc.features.compare.judging import add_disagreements
from logicmarc.features.compare.logic import logic_changes, severities
from logicmarc.features.compare.matching import Matcher
from logicmarc.features.compare.model import CheckCount, Comparison, Pair
from logicmarc.features.compare.overlap import fill_overlap
from logicmarc.features.compare.sides import Side, SideLike, load_sides
from logicmarc.features.compare.statistics import wilson
from logicmarc.features.compare.witnesses import ALWAYS_KEPT
from logicmarc.language.program import ANSWER
from logicmarc.results.spool import Spool
from logicmarc.results.summary import NOTHING_READ
from logicmarc.runtime.rules import Compiled, compile_rules
from logicmarc.runtime.run import Run, Sources, each_source
from logicmarc.runtime.settings import Given
from logicmarc.version import __version__
from logicmarc.wording import said


def run_comparison(
    sets: Sequence[SideLike],
    on: Sources,
    by: Iterable[str],
    given: Given,
    run: Run,
    has_read: Callable[..., None] = lambda *_: None,
) -> Comparison:
    """`has_read` gets the paths of the rule files and tables."""
    if isinstance(sets, str | os.PathLike) or len(sets) < 2:
        raise LogicMarcError("a comparison needs two sets or more")
    paths = [by] if isinstance(by, str) else by
    queries = {path: compile_rules(groups.value_rules(path), groups.QUERY) for path in paths}
    if on is None and queries:
        raise LogicMarcError("grouping needs records; give them with --on")
    with ExitStack() as stack:
        inputs = Inputs(Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="logicmarc-"))))
        sides = load_sides(sets, given, inputs, stack)
        has_read(*(file for side in sides if side.rules for file in side.rules.files))
        told = (
            notice
            for side in sides
            for notice in (*side.notices, *(side.rules.notices if side.rules else ()))
        )
        notices = list(dict.fromkeys(said(notice, run.lang) for notice in told))
        pairs = [
            Pair(a.name, b.name, logic=logic_changes(a.logic, b.logic) if a.logic and b.logic else None)
            for a, b in combinations(sides, 2)
        ]
        comparison = Comparison(__version__, [side.result for side in sides], pairs, notices=notices)
        if on is not None:
            passes = sum(side.rules is not None for side in sides) + len(queries)
            corpus = Corpus(each_source(on), inputs, run, _tags(sides, queries.values()), passes, stack)
            _compare_on(corpus, comparison, sides, queries, stack)
            comparison.inputs, comparison.encoding = inputs.hashes, run.encoding
        elif saved := [side.name for side in sides if side.rules is None]:
            raise LogicMarcError(f"{saved[0]}: saved findings have no logic; give their records with --on")
    return comparison


def _tags(sides: list[Side], queries: Iterable[Compiled]) -> TagSelection:
    return union([ALWAYS_KEPT, *(s.tags for s in sides), *(query.plan.tags([ANSWER]) for query in queries)])


def _compare_on(
    corpus: Corpus, comparison: Comparison, sides: list[Side], queries: dict[str, Compiled], stack: ExitStack
) -> None:
    comparison.records, comparison.unreadable = len(corpus.register), corpus.unreadable
    comparison.input_findings = dict(sorted(corpus.input_findings.items()))
    if not comparison.records:
        raise InputError(f"{NOTHING_READ.say(corpus.run.lang)}{corpus.first_problem}")
    flags = {side.name: Flags(stack.enter_context(Spool()), comparison.records) for side in sides}
    for side in sides:
        if side.rules:
            flags[side.name].add(corpus.hits(side.rules, side.result.tallies))
        else:
            matcher = Matcher(corpus.register, side.named_files)
            flags[side.name].add(matcher.hits(side.saved()))
            side.result.matching = matcher.report
            del matcher
        _count(side, flags[side.name])
    for pair in comparison.pairs:
        fill_overlap(pair, flags[pair.a], flags[pair.b])
    comparison.by = [groups.grouping(path, corpus.answers(query), flags) for path, query in queries.items()]
    add_disagreements(comparison.pairs, sides, flags, corpus)


def _count(side: Side, flags: Flags) -> None:
    result = side.result
    if side.rules is None:
        result.checks = [
            CheckCount(id, severities(filter(None, flags.severities[id]))) for id in flags.records
        ]
    else:
        result.never_fired = [check.id for check in result.checks if check.id not in flags.records]
    for check in result.checks:
        check.findings, check.records = flags.findings[check.id], len(flags.records.get(check.id, ()))
    result.findings, result.flagged = flags.findings.total(), int(flags.flagged.sum())
    result.interval = wilson(result.flagged, flags.size)
