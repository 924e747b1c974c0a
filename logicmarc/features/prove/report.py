"""Proofs and audits as text."""

from collections import Counter
from collections.abc import Iterator

from logicmarc.features.prove.model import Audit, Proof, Relation
from logicmarc.wording import Language, Phrase, printable

VERDICTS = {
    "equal": Phrase("equal"),
    "narrower": Phrase("narrower"),
    "wider": Phrase("wider"),
    "disjoint": Phrase("disjoint"),
    "overlapping": Phrase("overlapping"),
    "unknown": Phrase("unknown"),
}
_MEANINGS = {
    "narrower": Phrase("Wherever {a} fires, {b} does too."),
    "wider": Phrase("Wherever {b} fires, {a} does too."),
    "disjoint": Phrase("They never fire at one place."),
}
_ONLY, _BOTH = (
    Phrase("At a place in this record, only {name} fires:"),
    Phrase("At a place in this record, both fire:"),
)
_UNPAIRED = Phrase("Only in {name}: {checks}")
_PAIRS = Phrase("Pairs of checks: {count}")
_FLAWS = {
    "never-fires": Phrase("{checks} can never fire."),
    "dead-clause": Phrase("This clause of {checks} can never fire."),
    "idle-condition": Phrase("In {checks}, the condition `{condition}` makes no difference."),
    "fire-together": Phrase("{checks} always fire together, at the same places."),
}
_UNSETTLED = Phrase("Not seen to fire, and not proved unable to: {checks}")
_AUDITED = Phrase("Checks audited: {count}, flaws proved: {flaws}")


def proof_lines(proof: Proof, language: Language) -> Iterator[str]:
    names = (proof.a, proof.b) if proof.a != proof.b else ("A", "B")
    for pair in sorted(proof.checks, key=lambda pair: pair.verdict != "equal"):
        yield from map(printable, _relation_lines(pair, *names, language))
    for name, checks in zip(names, (proof.only_in_a, proof.only_in_b), strict=True):
        yield from [printable(_UNPAIRED.say(language, name=name, checks=", ".join(checks)))] if checks else []
    counts = Counter[str](pair.verdict for pair in proof.checks)
    parts = (
        f"{word.say(language)}: {counts[verdict]}" for verdict, word in VERDICTS.items() if counts[verdict]
    )
    yield ", ".join([_PAIRS.say(language, count=len(proof.checks)), *parts])


def _relation_lines(pair: Relation, a: str, b: str, language: Language) -> Iterator[str]:
    yield f"{pair.a if pair.a == pair.b else f'{pair.a}:{pair.b}'}: {VERDICTS[pair.verdict].say(language)}"
    yield from [f"  {pair.reason}"] if pair.reason else []
    settled = "narrower" if pair.a_within_b else "wider" if pair.b_within_a else pair.verdict
    if pair.verdict != "equal" and settled in _MEANINGS:
        yield f"  {_MEANINGS[settled].say(language, a=a, b=b)}"
    for heading, record in (
        (_ONLY.fill(name=a), pair.a_only),
        (_ONLY.fill(name=b), pair.b_only),
        (_BOTH, pair.both),
    ):
        if record:
            yield f"  {heading.say(language)}"
            yield from (f"    {line}" for line in record.rstrip("\n").split("\n"))


def audit_lines(audit: Audit, language: Language) -> Iterator[str]:
    for flaw in audit.flaws:
        said = _FLAWS[flaw.kind].say(language, checks=", ".join(flaw.checks), condition=flaw.condition)
        yield printable(f"{flaw.place}: {said}")
    yield from (
        [printable(_UNSETTLED.say(language, checks=", ".join(audit.unsettled)))] if audit.unsettled else []
    )
    yield _AUDITED.say(language, count=audit.audited, flaws=len(audit.flaws))
