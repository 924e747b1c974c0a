"""Traits: what a record must have for a body to hold, in a form that is cheap to test.

F = R.700, F$t, rda(R), matches(F$a, "...")      needs      a 700 $t, and rda(R)
"""

from collections.abc import Iterable
from functools import cache
from math import prod
from typing import NamedTuple

from logicmarc.language.core import Atom, Value


class Has(NamedTuple):
    """The record has one of these tags, with the subfield where a code is given."""

    parts: frozenset[tuple[str, str]]


class Holds(NamedTuple):
    """A predicate holds for the record, with these constants; None is any value."""

    predicate: str
    constants: tuple[Value | None, ...]


Trait = Has | Holds
Traits = frozenset[Trait]  # all of them

# Rough shares of the records that have a tag. Only speed depends on them.
_SHARES = {
    **dict.fromkeys(
        ["LDR", "001", "003", "005", "008", "040", "245", "264", "300", "336", "337", "338"], 1.0
    ),
    **dict.fromkeys(["020", "035", "100", "260", "500", "650", "655", "700"], 0.4),
    **dict.fromkeys(["041", "240", "246", "250", "490", "504", "710", "830", "856"], 0.15),
}
_OTHER_TAG, _LESSER_SUBFIELD, _PREDICATE = 0.02, 0.3, 0.5
NEARLY_ALL = 0.8


def trait_of(atom: Atom) -> Has | None:
    """Of a fact of records; None where it rules out too few."""
    if not atom.tags or len(atom.tags) * _OTHER_TAG * _LESSER_SUBFIELD > 1:
        return None
    # A rare tag is enough, and quicker to find than its subfields.
    trait = Has(
        frozenset((tag, code) for tag in atom.tags for code in (tag in _SHARES and atom.codes) or [""])
    )
    return trait if share(trait) < NEARLY_ALL else None


@cache
def share(trait: Trait) -> float:
    if isinstance(trait, Holds):
        return _PREDICATE
    return sum(
        _SHARES.get(tag, _OTHER_TAG) * (1 if code in "abc" else _LESSER_SUBFIELD) for tag, code in trait.parts
    )


def share_of_all(traits: Traits) -> float:
    """Tags that a body needs tend to come together, so only the rarest counts."""
    ordered = in_order(traits)
    return prod(share(trait) for index, trait in enumerate(ordered) if not index or isinstance(trait, Holds))


def in_order(traits: Iterable[Trait]) -> list[Trait]:
    """The rarest first, and the same on every run."""
    return sorted(traits, key=_rank)


@cache
def _rank(trait: Trait) -> tuple[bool, float, str]:
    is_predicate = isinstance(trait, Holds)
    return (
        is_predicate,
        round(share(trait), 6),
        ascii(sorted(trait.parts) if isinstance(trait, Has) else trait),
    )


def implies(traits: Iterable[Trait], wanted: Trait) -> bool:
    return any(_implies(trait, wanted) for trait in traits)


@cache
def _implies(trait: Trait, wanted: Trait) -> bool:
    if isinstance(trait, Has) and isinstance(wanted, Has):
        return all(part in wanted.parts or (part[0], "") in wanted.parts for part in trait.parts)
    return trait == wanted


def either(ways: list[Traits]) -> Traits:
    """Traits that follow from each of the ways."""
    if len(ways) == 1:
        return ways[0]
    common = {trait for trait in frozenset().union(*ways) if all(implies(way, trait) for way in ways)}
    rarest = [trait for way in ways for trait in in_order(way)[:1] if isinstance(trait, Has)]
    if ways and len(rarest) == len(ways):
        merged = Has(frozenset().union(*(trait.parts for trait in rarest)))
        common.update([merged] if share(merged) < NEARLY_ALL else [])
    return frozenset(common)
