"""One run of the prover. Z3 is imported only once it is known to be there."""

import os
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from functools import partial
from importlib.util import find_spec
from itertools import islice

from logicmarc.errors import LogicMarcError
from logicmarc.facts.lookup import records_of
from logicmarc.features.cases.files import Case, bundled_case_files
from logicmarc.features.prove.model import Audit, Progress, Proof
from logicmarc.features.prove.search.changing import Record, well_formed
from logicmarc.features.prove.side import Side
from logicmarc.language.source import RuleSource, suggestion
from logicmarc.marcio import Content
from logicmarc.runtime.executors import read
from logicmarc.runtime.rules import Compiled, Rules, compile_rules
from logicmarc.runtime.run import Run, Sources
from logicmarc.runtime.settings import Given, name_of, refuse_unused, with_settings
from logicmarc.wording import Phrase

SECONDS = 8.0
_MOST_EXAMPLES = 2_000
_MISSING = Phrase('proofs need Z3, the extra `prove`. In LogicMARC\'s folder, run: pip install ".[prove]"')
_NO_CHECK = Phrase("{set} has no check `{check}`. {remedy}")
_NOTHING = Phrase("neither set has a check, so there is nothing to prove")

Named = tuple[str, Compiled]


def compiled_sets(sources: Sequence[Rules | RuleSource], given: Given) -> list[Named]:
    """Each set gets the parameters and tables that it uses."""
    facts = {name: t if isinstance(t, str | os.PathLike) else list(t) for name, t in given.facts.items()}
    rules = [
        each if isinstance(each, Rules) else with_settings(each, given.params, facts) for each in sources
    ]
    sets = list(map(compile_rules, rules))
    programs = [(own.plan.program, own.given) for own in sets]
    tables = {
        name
        for program, rows in programs
        for name, table in program.tables.items()
        if table.predicate in rows
    }
    refuse_unused(
        "parameter",
        given.params.keys() - given.optional,
        {name for p, _ in programs for name in p.parameters},
    )
    refuse_unused("table", facts.keys() - given.optional, tables)
    return list(zip(map(name_of, sources), sets, strict=True))


def is_installed() -> bool:
    return find_spec("z3") is not None


def _quietly(done: int, total: int) -> None:
    pass


def prove_sets(
    a: Named,
    b: Named,
    checks: Iterable[str],
    on: Sources,
    seconds: float,
    run: Run,
    progress: Progress = _quietly,
) -> Proof:
    """`checks` are like `ID` or `ID:ID`. Without any, checks are paired by their ids."""
    _require_solver()
    from logicmarc.features.prove.relating import relate

    with ExitStack() as stack:
        sides = Side(a[1], stack), Side(b[1], stack)
        ours, theirs = (list(side.checks) for side in sides)
        pairs = [_pair(text, (a[0], ours), (b[0], theirs)) for text in dict.fromkeys(checks)]
        proof = Proof(a[0], b[0], [], [], [])
        if not pairs:
            pairs = [(id, id) for id in ours if id in theirs]
            proof.only_in_a, proof.only_in_b = (
                [id for id in ours if id not in theirs],
                [id for id in theirs if id not in ours],
            )
        if not ours and not theirs:
            raise LogicMarcError(_NOTHING)
        given, cases = _records(on, run) if on is not None else [], _cases(a[1], b[1])
        for one, other in pairs:
            progress(len(proof.checks), len(pairs))
            examples = partial(_examples, cases, {one, other}, given)
            proof.checks.append(relate((sides[0], one), (sides[1], other), examples, seconds, run.lang))
    return proof


def audit_set(named: Named, on: Sources, seconds: float, run: Run, progress: Progress = _quietly) -> Audit:
    _require_solver()
    from logicmarc.features.prove.audit import audit

    with ExitStack() as stack:
        given = _records(on, run) if on is not None else []
        side = Side(named[1], stack, any_settings=True)
        return audit(named[0], side, _examples(_cases(named[1]), set(side.checks), given), seconds, progress)


def _require_solver() -> None:
    if not is_installed():
        raise LogicMarcError(_MISSING)


def _pair(text: str, *sets: tuple[str, list[str]]) -> tuple[str, str]:
    """An id may itself hold a colon."""
    splits = [(text, text), *((text[:n], text[n + 1 :]) for n, sign in enumerate(text) if sign == ":")]
    pair = next((pair for pair in splits if pair[0] in sets[0][1] and pair[1] in sets[1][1]), splits[-1])
    for check, (name, known) in zip(pair, sets, strict=True):
        if check not in known:
            raise LogicMarcError(_NO_CHECK.fill(set=name, check=check, remedy=suggestion(check, known, "")))
    return pair


def _records(sources: Sources, run: Run) -> list[Record]:
    records = (record for batch in read(run, sources, None) for record in records_of(batch))
    return list(map(well_formed, islice(records, _MOST_EXAMPLES)))


def _cases(*sets: Compiled) -> list[Case]:
    return [case for rules in sets for file in bundled_case_files(rules.plan.program) for case in file.cases]


def _examples(cases: Sequence[Case], checks: set[str], given: list[Record]) -> list[Record]:
    """The user's records, and the bundled examples of these checks with their near misses."""
    texts = {
        case.text: None
        for case in cases
        if any(item.check in checks for item in (*case.expected, *case.near))
    }
    return [*given, *_records([Content("example", text) for text in texts], Run(workers=1))]
