"""The tags and subfields that a set's checks can read."""

from collections import defaultdict

from logicmarc.analysis.plan import Plan
from logicmarc.language.builtins import FIELD_LABEL

ANY = "*"


def tags_read(plan: Plan, goals: list[str]) -> dict[str, list[str]]:
    """Subfield codes by tag. Ten tags that are read alike are written with an X."""
    codes: dict[str, set[str]] = defaultdict(set)
    for atom in plan.as_written.field_atoms(goals):
        if atom.predicate == FIELD_LABEL:
            continue
        own = set() if atom.predicate != "subfield" else {ANY} if atom.codes is None else atom.codes
        for tag in [ANY] if atom.tags is None else _patterns(atom.tags):
            codes[tag] |= own
    return {tag: sorted(codes[tag]) for tag in sorted(codes, key=lambda tag: (tag != ANY, tag != "LDR", tag))}


def _patterns(tags: frozenset[str]) -> set[str]:
    found = set(tags)
    for place in (2, 1, 0):
        for tag in sorted(found):
            family = {tag[:place] + digit + tag[place + 1 :] for digit in "0123456789"}
            if family <= found:
                found = found - family | {tag[:place] + "X" + tag[place + 1 :]}
    return found
