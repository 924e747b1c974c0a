"""A proof in a few lines, for a reader who wants the record and not the rules."""

from collections.abc import Iterator, Sequence

from logicmarc.features.explain.leaves import Leaves
from logicmarc.features.explain.steps import Step


def rests_on(proof: Sequence[Step], parts: Sequence[Sequence[Step]], leaves: Leaves) -> list[Step]:
    """The parts of records that a proof uses, and then what the check itself finds absent."""
    ends = list({step.text: step for step in _ends(proof, parts)}.values())
    whole = {step.whole_field for step in ends} - {None}
    present = [step for step in ends if step.kind == "present" and step.text_of_field not in whole]
    return present + leaves.merged([step for step in ends if step.kind == "absent"])


def _ends(proof: Sequence[Step], parts: Sequence[Sequence[Step]]) -> Iterator[Step]:
    pending = [(step, 0) for step in reversed(proof)]
    while pending:
        step, depth = pending.pop()
        if step.kind == "present" or (step.kind == "absent" and depth <= 2):
            yield step
        elif step.holds is not False and not (depth > 1 and step.text.startswith("not ")):
            inner = parts[step.part - 1] if step.part else step.steps
            pending += [(item, depth + 1) for item in reversed(inner)]
