"""Semi-naive recursion: each round joins only with the facts that the round before found."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from logicmarc.language.core import Atom, Body, Choice, Rule


def delta(predicate: str) -> str:
    """The name under which a predicate's newest facts stand."""
    return f"{predicate}#new"


def delta_rules(rule: Rule, recursive: Collection[str]) -> list[Rule]:
    """One copy of the rule for each recursive atom in it, with that atom reading the newest facts."""
    return [replace(rule, body=body) for body in _variants(rule.body, recursive)]


def _variants(body: Body, recursive: Collection[str]) -> Iterator[Body]:
    for index, literal in enumerate(body):
        middles: list[Body] = []
        if isinstance(literal, Atom) and literal.predicate in recursive:
            middles = [(replace(literal, predicate=delta(literal.predicate)),)]
        elif isinstance(literal, Choice):
            middles = [variant for branch in literal.branches for variant in _variants(branch, recursive)]
        yield from (body[:index] + middle + body[index + 1 :] for middle in middles)
