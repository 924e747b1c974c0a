"""Gives two checks their verdict. What cannot happen is proved, and what can is shown by a record."""

import time
from collections.abc import Callable, Collection, Sequence

from logicmarc.features.prove.model import Relation, Verdict
from logicmarc.features.prove.search.changing import Record
from logicmarc.features.prove.search.witnesses import RELATIONS, Search
from logicmarc.features.prove.side import Side
from logicmarc.features.prove.solver.refuting import Claim, is_impossible
from logicmarc.wording import Language, Phrase

_FIRES = {"a_only": (True, False), "b_only": (False, True), "both": (True, True)}
_DIFFERENCES = ("a_only", "b_only")
_FIRST_ROUNDS, _LATER_ROUNDS = 1, 40
_ACROSS = Phrase("A check reads other records, and the two sides do not say the same of them.")
_UNSETTLED = Phrase("Neither a proof nor a record was found within the time.")


def relate(
    a: tuple[Side, str],
    b: tuple[Side, str],
    examples: Callable[[], Sequence[Record]],
    seconds: float,
    language: Language,
) -> Relation:
    if a[0].logic.of(a[1]) == b[0].logic.of(b[1]):
        return Relation(a[1], b[1], "equal", a_within_b=True, b_within_a=True)
    deadline, impossible = time.process_time() + seconds, set[str]()
    is_local = all(side.stays_within_record(check) for side, check in (a, b))
    search = Search(a, b, examples())

    def still_open() -> list[str]:
        names = [name for name in RELATIONS if name not in impossible and name not in search.found]
        return [] if _verdict(search.found.keys(), impossible) != "unknown" else names

    # The engine goes first, so that the solver is never asked of what a record has already shown.
    search.go_on(list(RELATIONS), _FIRST_ROUNDS, deadline)
    for thorough in (False, True):
        for name in RELATIONS:
            if name in still_open() and (name in _DIFFERENCES or not impossible):
                claims = [
                    Claim(side, side.clauses(id), fires)
                    for (side, id), fires in zip((a, b), _FIRES[name], strict=True)
                ]
                if is_impossible(claims, (deadline - time.process_time()) / (2 if thorough else 3), thorough):
                    impossible.add(name)
        halfway = deadline if thorough else (time.process_time() + deadline) / 2
        for _ in range(_LATER_ROUNDS // (1 if thorough else 10)):
            search.go_on(still_open(), 1, halfway)
    verdict = _verdict(search.found.keys(), impossible)
    a_within, b_within = (
        True if name in impossible else False if name in search.found else None for name in _DIFFERENCES
    )
    reason = (_UNSETTLED if is_local else _ACROSS).say(language) if verdict == "unknown" else None
    a_only, b_only = map(search.witness, _DIFFERENCES)
    both = search.witness("both") if verdict == "overlapping" else None
    return Relation(a[1], b[1], verdict, a_only, b_only, both, a_within, b_within, reason)


def _verdict(shown: Collection[str], impossible: set[str]) -> Verdict:
    if impossible.issuperset(_DIFFERENCES):
        return "equal"
    if "a_only" in impossible and "b_only" in shown:
        return "narrower"
    if "b_only" in impossible and "a_only" in shown:
        return "wider"
    if all(name in shown for name in _DIFFERENCES):
        return "overlapping" if "both" in shown else "disjoint" if "both" in impossible else "unknown"
    return "unknown"
