"""Cuts out of a rule whatever reads an empty relation. Most batches lack most tags, so most clauses go."""

from collections.abc import Callable
from dataclasses import replace

from logicmarc.language.core import Aggregate, Atom, Body, Choice, Compare, Const, Literal, Not


def prune(body: Body, is_empty: Callable[[Atom], bool]) -> Body | None:
    """The body without its dead parts, or None where it cannot hold."""
    if any(isinstance(literal, Atom) and is_empty(literal) for literal in body):
        return None
    kept: list[Literal] = []
    for literal in body:
        if isinstance(literal, Not):
            inner = prune(literal.body, is_empty)
            if inner == ():
                return None
            kept += [Not(inner, literal.span, literal.shared)] if inner else []
        elif isinstance(literal, Choice):
            branches = [branch for old in literal.branches if (branch := prune(old, is_empty)) is not None]
            if not branches:
                return None
            kept += (
                branches[0] if len(branches) == 1 else [Choice(tuple(branches), literal.span, literal.shared)]
            )
        elif isinstance(literal, Aggregate):
            inner, span = prune(literal.body, is_empty), literal.span
            if inner is not None:
                kept.append(replace(literal, body=inner))
            elif literal.kind in ("count", "sum"):
                kept.append(Compare("=", literal.variable, Const(0, span), span))
            else:
                return None
        else:
            kept.append(literal)
    return tuple(kept)
