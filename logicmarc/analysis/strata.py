"""Stratification: groups predicates into strata, each complete before the next reads it.

lone(R) :- record(R), not linked(R, _).   linked(R, S) :- link(R, S).   linked(R, T) :- linked(R, S), link(S, T).
[link]  [linked, recursive]  [lone]
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from logicmarc.analysis.graph import components, dependencies, shortest_path
from logicmarc.errors import RuleError
from logicmarc.language import core
from logicmarc.language.core import Atom, Body, Rule
from logicmarc.language.program import Program
from logicmarc.language.recovery import Errors
from logicmarc.wording import Phrase


@dataclass(frozen=True)
class Stratum:
    """Predicates that depend on one another, with their rules."""

    predicates: tuple[str, ...]
    rules: tuple[Rule, ...]
    reads: frozenset[str]  # derived predicates only
    recursive: bool
    invents: bool  # the recursion computes new values, so it may never end


def stratify(program: Program) -> list[Stratum]:
    graph = dependencies(program.arities, program.rules)
    rules_of: dict[str, list[Rule]] = {predicate: [] for predicate in graph}
    for rule in program.rules:
        rules_of[rule.head.predicate].append(rule)
    strata, errors = [], Errors()
    for members in components(graph):
        rules = tuple(rule for predicate in members for rule in rules_of[predicate])
        looping = [rule for rule in rules if any(atom.predicate in members for atom in core.atoms(rule.body))]
        negated = ((rule, *item) for rule in looping for item in _needing_completion(rule.body))
        for rule, atom, through in islice((item for item in negated if item[1].predicate in members), 1):
            cycle = [rule.head.predicate, *shortest_path(graph, atom.predicate, rule.head.predicate)]
            errors.add(_cycle_fault(program, atom, through, cycle))
        invents = any(core.names(rule.head.arguments) - _copied(rule.body, set()) for rule in looping)
        reads = frozenset(used for predicate in members for used in graph[predicate])
        strata.append(Stratum(tuple(members), rules, reads, bool(looping), invents))
    errors.raise_any()
    return strata


def _needing_completion(body: Body) -> Iterator[tuple[Atom, str]]:
    for literal in core.walk(body):
        if isinstance(literal, core.Not | core.Aggregate):
            through = "not" if isinstance(literal, core.Not) else literal.kind
            yield from ((atom, through) for atom in core.atoms(literal.body))


def _cycle_fault(program: Program, atom: Atom, through: str, cycle: list[str]) -> RuleError:
    checks = {clause.predicate: f'"{clause.id}"' for clause in program.checks}
    first, *rest = (checks.get(predicate) or core.written_name(predicate) for predicate in cycle)
    kind = Phrase("negation") if through == "not" else Phrase("an aggregate")
    remedy = Phrase("A predicate must be complete before it is negated or counted: split it in two.")
    if any(predicate in checks for predicate in cycle):
        remedy = Phrase("Give `violation` a constant id or severity that leaves this check out.")
    return atom.span.fault(
        Phrase("a cycle through {kind}: {first} -> {through} {rest}"),
        remedy,
        "cycle",
        kind=kind,
        first=first,
        through=through,
        rest=" -> ".join(rest),
    )


def _copied(body: Body, known: set[str]) -> set[str]:
    """The variables whose values are there already, in a fact or a constant, and not computed."""
    known = known | {
        name for item in body if isinstance(item, Atom | core.OneOf) for name in core.interface(item)
    }
    for literal in body:
        if isinstance(literal, core.Choice):
            known |= set.intersection(*(_copied(branch, known) for branch in literal.branches))
        elif isinstance(literal, core.Aggregate) and literal.kind in ("min", "max"):
            if literal.terms[0].name in _copied(literal.body, known):
                known.add(literal.variable.name)
        elif isinstance(literal, core.Compare) and literal.operator == "=":
            for one, other in ((literal.left, literal.right), (literal.right, literal.left)):
                computed = isinstance(other, core.Apply) and not other.function.startswith("#")
                if isinstance(one, core.Var) and not computed and core.names([other]) <= known:
                    known.add(one.name)
    return known
