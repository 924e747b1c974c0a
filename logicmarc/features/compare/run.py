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
from logicmarc.features.compare.counting import count, flag
from logicmarc.features.compare.flags import Flags
from logicmarc.features.compare.inputs import Inputs
from logicmarc.features.compare.judging import add_disagreements
from logicmarc.features.compare.logic import logic_changes
from logicmarc.features.compare.model import Comparison, Pair
from logicmarc.features.compare.opening import Opening
from logicmarc.features.compare.overlap import fill_overlap, matrix
from logicmarc.features.compare.places import Places
from logicmarc.features.compare.proofs import add_proofs
from logicmarc.features.compare.request import Request
from logicmarc.features.compare.sides import Side, SideLike, load_sides, side_named
from logicmarc.features.compare.truth import counterparts, scores
from logicmarc.features.compare.witnesses import ALWAYS_KEPT
from logicmarc.language.program import ANSWER
from logicmarc.results.spool import Spool
from logicmarc.results.summary import NOTHING_READ
from logicmarc.runtime.rules import Compiled, compile_rules
from logicmarc.runtime.run import Run, Sources, each_source
from logicmarc.runtime.settings import Given
from logicmarc.version import __version__
from logicmarc.wording import Phrase, said

_NEEDS_RECORDS = Phrase("scores and the records behind a count need records; give them with --on")
_NEEDS_TRUTH = Phrase("--pair needs --truth")
_UNPAIRED = Phrase(
    "{name} shares no check id with {truth}, so no check scores; name counterparts with --pair"
)


def run_comparison(
    sets: Sequence[SideLike],
    on: Sources,
    request: Request,
    given: Given,
    run: Run,
    has_read: Callable[..., None] = lambda *_: None,
) -> Comparison:
    """`has_read` gets the paths of the rule files and tables."""
    if isinstance(sets, str | os.PathLike) or len(sets) < 2:
        raise LogicMarcError(Phrase("a comparison needs two sets or more"))
    if on is None and request.by:
        raise LogicMarcError(Phrase("grouping needs records; give them with --on"))
    if on is None and (request.truth is not None or request.behind):
        raise LogicMarcError(_NEEDS_RECORDS)
    if request.pair and request.truth is None:
        raise LogicMarcError(_NEEDS_TRUTH)
    with ExitStack() as stack:
        inputs = Inputs(Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="logicmarc-"))))
        sides = load_sides(sets, given, request.selection, inputs, stack)
        has_read(*(file for side in sides if side.rules for file in side.rules.files))
        pairs = [
            Pair(a.name, b.name, logic=logic_changes(a.logic, b.logic) if a.logic and b.logic else None)
            for a, b in combinations(sides, 2)
        ]
        comparison = Comparison(__version__, [side.result for side in sides], pairs)
        comparison.select, comparison.ignore = list(request.selection.select), list(request.selection.ignore)
        comparison.min_severity = request.selection.min_severity
        if on is not None:
            _compare_on(on, inputs, comparison, sides, request, run, stack)
            comparison.inputs, comparison.encoding = inputs.hashes, run.encoding
        elif saved := [side.name for side in sides if side.rules is None]:
            raise LogicMarcError(
                Phrase("{name}: saved findings have no logic; give their records with --on").fill(
                    name=saved[0]
                )
            )
        comparison.prover = add_proofs(pairs, {side.name: side for side in sides}, request.prove_seconds, run)
        told = (notice for side in sides for notice in side.notices)
        comparison.notices = list(dict.fromkeys(said(notice, run.lang) for notice in told))
    return comparison


def _compare_on(
    on: Sources,
    inputs: Inputs,
    comparison: Comparison,
    sides: list[Side],
    request: Request,
    run: Run,
    stack: ExitStack,
) -> None:
    ids = {side.name: side.counted for side in sides}
    comparison.truth = truth = None if request.truth is None else side_named(request.truth, sides).name
    paired = counterparts(request.pair, truth, ids) if truth else []
    opening = request.behind and Opening(request.behind, sides)
    paths = [*request.by, *(path for path, _ in (opening.groups if opening else ()))]
    queries = {path: compile_rules(groups.value_rules(path), groups.QUERY) for path in paths}
    tags = None if request.take_records else _tags(sides, queries.values())
    passes = sum(side.rules is not None for side in sides) + len(queries)
    corpus = Corpus(each_source(on), inputs, run, tags, passes, stack)
    comparison.records, comparison.unreadable = len(corpus.register), corpus.unreadable
    comparison.input_findings = dict(sorted(corpus.input_findings.items()))
    if not comparison.records:
        raise InputError(NOTHING_READ.say(run.lang) + corpus.first_problem)
    places = Places()
    flags = {side.name: Flags(stack.enter_context(Spool()), comparison.records, places) for side in sides}
    for side in sides:
        flag(side, flags[side.name], corpus, request.selection)
        count(side, flags[side.name])
    for pair in comparison.pairs:
        fill_overlap(pair, flags[pair.a], flags[pair.b], places)
    comparison.matrix = matrix(flags)
    members = {path: groups.members_of(corpus.answers(query)) for path, query in queries.items()}
    comparison.by = [groups.grouping(path, members[path], flags) for path in dict.fromkeys(request.by)]
    if truth:
        comparison.scores = list(scores(truth, flags, ids, paired))
        for side in sides:
            if ids[truth] and side.counted and side.counted.isdisjoint({*ids[truth], *dict(paired)}):
                side.notices.append(_UNPAIRED.fill(name=side.name, truth=truth))
    if opening:
        indexes = opening.records(flags, members, places, comparison.records)
        if request.take_records:
            request.take_records(corpus.records(indexes))
        elif request.take_list:
            request.take_list(corpus.register[index] for index in indexes.tolist())
    if request.witnesses:
        add_disagreements(comparison.pairs, sides, flags, corpus)


def _tags(sides: list[Side], queries: Iterable[Compiled]) -> TagSelection:
    return union([ALWAYS_KEPT, *(s.tags for s in sides), *(query.plan.tags([ANSWER]) for query in queries)])
