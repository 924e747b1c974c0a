"""Tries to show that no record has a place at which some rules fire and others do not."""

import threading
import time
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import z3

from logicmarc.features.prove.side import Side
from logicmarc.features.prove.solver.encoding import Encoder, Precision
from logicmarc.features.prove.solver.languages import InexactError
from logicmarc.features.prove.solver.theory import Theory, negated, some
from logicmarc.language import core
from logicmarc.language.builtins import FIELD, RECORD, RECORD_FACTS, Type

_DEPTHS = (0, 1, 2, 1000)
_MOST_COUNTED = 5
_MEGABYTES = 2000
_GLANCE = 0.01  # seconds
_one_at_a_time = threading.Lock()  # Z3's default context is not for threads


class Claim(NamedTuple):
    """That one of these rules fires at the place, or that none does."""

    side: Side
    rules: Sequence[core.Rule]
    fires: bool


def is_impossible(
    claims: Sequence[Claim], seconds: float, thorough: bool = True, place: Sequence[Type] = (RECORD, FIELD)
) -> bool:
    """True is a proof, and False says nothing. `place` has the types of the heads' first arguments."""
    deadline = time.process_time() + seconds
    with _one_at_a_time:
        first, *later = _levels(claims)
        levels = [
            (first, False),
            *((level, True) for level in (first, *later[: None if thorough else 1]) if level or later),
        ]
        # Strings early and shallow, as a pair of plain rules needs them, and once more at the end.
        attempts = [(False, *levels[0]), (True, *levels[0]), *((False, *level) for level in levels[1:])]
        attempts += [(True, *levels[-1])] * (len(levels) > 1)
        # What only one side names need not be written out where a condition was merely added.
        if own := _one_sided(claims) - first:
            attempts = [(False, first | own, False), (False, first | own, True), *attempts]
        would_gain = False
        for strings, opaque, outlined in attempts:
            now = time.process_time()
            if now >= deadline or (strings and not would_gain):
                continue
            theory, share = Theory(strings), (deadline - now) / (1 if len(levels) == 1 and strings else 2)
            try:
                formulas = _formulas(
                    claims, theory, Precision(opaque, outlined, _counted(claims), now + share), place
                )
            except (InexactError, RecursionError):
                if opaque <= first and time.process_time() > now + share:
                    break  # the later formulas are larger still, and would have less time
                continue
            if _is_unsatisfiable(formulas, share / 2, thorough):
                return True
            would_gain |= theory.would_gain
    return False


def _formulas(
    claims: Sequence[Claim], theory: Theory, precision: Precision, types: Sequence[Type]
) -> list[Any]:
    place = [theory.fresh(theory.sort(kind)) for kind in types]
    formulas = []
    for claim in claims:
        encoder = Encoder(claim.side, theory, precision)
        fires = some([encoder.holds(rule, place, claim.fires) for rule in claim.rules])
        formulas.append(fires if claim.fires else negated(fires))
    return [*formulas, *theory.axioms()]


def _is_unsatisfiable(formulas: list[Any], seconds: float, thorough: bool) -> bool:
    # Matching terms is quick and usually enough. Building models finds the instances that it misses.
    for models in (False, True)[: 1 + thorough]:
        solver = z3.SimpleSolver()
        solver.set(max_memory=_MEGABYTES, ctrl_c=False, auto_config=False, mbqi=models)
        solver.add(*formulas)
        if (answer := _checked(solver, seconds / 2)) != z3.unknown:
            return bool(answer == z3.unsat)
    return False


def _checked(solver: Any, seconds: float) -> Any:
    """Z3's own timeout goes by the clock, so a busy machine would settle less."""
    deadline, done = time.process_time() + seconds, threading.Event()

    def watch() -> None:
        while not done.wait(max(deadline - time.process_time(), _GLANCE)):
            if time.process_time() >= deadline:
                solver.interrupt()

    (watcher := threading.Thread(target=watch, daemon=True)).start()
    try:
        return solver.check()
    finally:
        done.set()
        watcher.join()


def _levels(claims: Sequence[Claim]) -> Iterator[set[str]]:
    """The predicates to leave opaque: first all that the claims share, and then fewer and fewer."""
    own = [_reached(claim.side, claim.rules) for claim in claims]
    shared = set(own[0]).intersection(*own[1:])
    depths: dict[str, int] = {}
    for claim in claims:
        for key, depth in _reached(claim.side, claim.rules, shared).items():
            depths[key] = min(depth, depths.get(key, depth))
    for limit in _DEPTHS:
        yield (opaque := {key for key in shared if depths[key] > limit})
        if not opaque:
            return


def _one_sided(claims: Sequence[Claim]) -> set[str]:
    names = [set(_depths(claim.side, claim.rules)) for claim in claims]
    common = set.intersection(*names)
    return {claim.side.key(name) for claim, own in zip(claims, names, strict=True) for name in own - common}


def _reached(side: Side, rules: Sequence[core.Rule], shared: set[str] | None = None) -> dict[str, int]:
    return {side.key(name): depth for name, depth in _depths(side, rules, shared).items()}


def _depths(side: Side, rules: Sequence[core.Rule], shared: set[str] | None = None) -> dict[str, int]:
    """Each derived predicate behind the rules, with the fewest shared ones on the way to it, itself too."""
    depths: dict[str, int] = {}
    waiting = [(rule, 0) for rule in rules]
    while waiting:
        rule, above = waiting.pop()
        for name in {atom.predicate for atom in core.atoms(rule.body)} - RECORD_FACTS.keys():
            depth = above + (shared is not None and side.key(name) in shared)
            if not side.is_fixed(name) and depth < depths.get(name, depth + 1):
                depths[name] = depth
                waiting += [(own, depth) for own in side.rules[name]]
    return depths


def _counted(claims: Sequence[Claim]) -> int:
    """One more than the greatest small number that the rules compare with."""
    literals = (literal for claim in claims for rule in claim.rules for literal in core.walk(rule.body))
    terms = (
        term for literal in literals if isinstance(literal, core.Compare) for term in core.own_terms(literal)
    )
    numbers = [term.value for term in terms if isinstance(term, core.Const) and isinstance(term.value, int)]
    return max([2, *(number + 1 for number in numbers if number < _MOST_COUNTED)])
