"""Tells the bundled rule files in a program from the user's own."""

import os
from collections.abc import Iterable

from logicmarc import sets
from logicmarc.language import core
from logicmarc.language.program import ANSWER, Program
from logicmarc.language.source import RuleText


def files_of(program: Program) -> set[RuleText]:
    """Those that give it a clause, a fact or a definition. A query is no file."""
    files = {span.source for spans in program.fact_spans.values() for span in spans}
    for rule in program.rules:
        files.add(rule.span.source)
        files.update(term.span.source for item in core.walk(rule.body) for term in core.own_terms(item))
    return files - {rule.span.source for rule in program.rules if rule.head.predicate == ANSWER}


def bundled_names(program: Program, sources: Iterable[RuleText]) -> dict[RuleText, str]:
    """The name by which each bundled one among these sources is imported."""
    loaded = set(map(os.path.realpath, program.hashes))
    paths = {name: path for name, path in sets.bundled().items() if os.path.realpath(path) in loaded}
    # A user's file may be called rules.dl too, so the text decides.
    by_text = {tuple(path.read_text("utf-8").splitlines()): name for name, path in paths.items()}
    named = ((source, by_text.get(tuple(source.text.splitlines()))) for source in set(sources))
    return {source: name for source, name in named if name}
