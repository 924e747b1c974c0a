"""Asks the prover about the checks whose logic changed under the same id."""

import time
from collections.abc import Mapping, Sequence
from typing import Literal

from logicmarc.errors import LogicMarcError
from logicmarc.features.compare.model import Pair
from logicmarc.features.compare.sides import Side
from logicmarc.features.prove import run as prover
from logicmarc.features.prove.model import Relation
from logicmarc.runtime.run import Run
from logicmarc.wording import Phrase

_LEAST_SECONDS = 2.0  # a smaller share would settle few checks, however many were tried
_OUT_OF_TIME = Phrase("The time for proofs ran out before this check. Raise --prove-seconds.")


def add_proofs(
    pairs: Sequence[Pair], sides: Mapping[str, Side], seconds: float, run: Run
) -> Literal["used", "missing", "off"]:
    """`seconds` of the processor are shared among all the checks."""
    if seconds <= 0:
        return "off"
    if not prover.is_installed():
        return "missing"
    waiting: list[tuple[list[Relation], Side, Side, str]] = []
    for pair in pairs:
        if pair.logic:
            pair.logic.proofs = []
            waiting += [(pair.logic.proofs, sides[pair.a], sides[pair.b], id) for id in pair.logic.reworked]
    # Proofs must leave a run that has a time limit enough for its records.
    deadline = time.process_time() + min(seconds, run.timeout / 4 if run.timeout else seconds)
    for done, (proofs, a, b, id) in enumerate(waiting):
        left = deadline - time.process_time()
        share = min(prover.SECONDS, left, max(left / (len(waiting) - done), _LEAST_SECONDS))
        proofs.append(_relation(a, b, id, share, run))
    return "used"


def _relation(a: Side, b: Side, id: str, seconds: float, run: Run) -> Relation:
    assert a.selected
    assert b.selected
    if seconds <= 0:
        return Relation(id, id, "unknown", reason=_OUT_OF_TIME.say(run.lang))
    sets = (a.name, a.selected), (b.name, b.selected)
    try:
        return prover.prove_sets(*sets, [id], None, seconds, Run(lang=run.lang, workers=1)).checks[0]
    except LogicMarcError as error:  # a made-up record may pass a limit that the real ones do not
        return Relation(id, id, "unknown", reason=error.say(run.lang))
