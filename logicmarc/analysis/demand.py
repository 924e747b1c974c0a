"""The demand (magic-set) transformation, by record: a predicate is derived only where a caller can reach it.

    translation(R) :- matches(R.500$a, "...").
    error "x" at F :- F = R.765, not translation(R).

    #demand0(R) :- R.765.
    translation#d(R) :- #demand0(R), matches(R.500$a, "...").
    error "x" at F :- F = R.765, not translation#d(R).

A demand is made of the callers' traits, and a local predicate never leaves its record, so negation stays
stratified. The predicate as written stays in the plan, whole, for whoever asks for it by name.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace

from logicmarc.analysis import traits
from logicmarc.analysis.graph import reachable
from logicmarc.analysis.locality import Locality, Stage
from logicmarc.analysis.strata import Stratum
from logicmarc.analysis.tags import field_of, reads_fields
from logicmarc.analysis.traits import Has, Holds, Trait, Traits
from logicmarc.language import core
from logicmarc.language.builtins import FIELD, RECORD, VIOLATION
from logicmarc.language.core import Apply, Atom, Body, Compare, Const, OneOf, Rule, Var
from logicmarc.language.program import ANSWER, Program
from logicmarc.language.source import Span

Demand = Traits
_EVERY_RECORD: Demand = frozenset()
_GUARD = 0.4  # what a guard costs, in built-ins applied to every record
_POPULAR = 4  # uses, from which a predicate that is derived whole is worth testing as a trait


def restrict_to_demand(program: Program, strata: list[Stratum], locality: Locality) -> None:
    """For a program whose cross-record rules have been split off."""
    local = [stratum for stratum in strata if locality.stages[stratum.predicates[0]] is Stage.LOCAL]
    across = (stratum for stratum in strata if locality.stages[stratum.predicates[0]] is Stage.GLOBAL)
    fixes = {fix.predicate for fix in program.fixes}
    goals = {ANSWER, *(clause.predicate for clause in program.checks)}.union(*(s.reads for s in across))
    uses = Counter(atom.predicate for rule in program.rules for atom in core.atoms(rule.body))
    first = _demands(local, goals, program, ())
    whole = {name for name, demand in first.items() if demand == _EVERY_RECORD}
    popular = {name for name in whole - goals - _by_default(local) if uses[name] >= _POPULAR}
    tests = {name for name in popular if FIELD not in program.types[name]}
    demands = _demands(local, goals | tests, program, tests)
    rewriter = _Rewriter(program, locality)
    rewriter.rewrite(local, demands, "#d")
    # Fixes get copies of their own, so that a run which only checks does not pay for them.
    whole = {name for name, demand in demands.items() if demand == _EVERY_RECORD}
    views = {name for name in locality.stages if core.written_name(name) == VIOLATION}
    rest = [stratum for stratum in local if whole.isdisjoint(stratum.predicates)]
    rewriter.rewrite(rest, _demands(rest, fixes | views, program, views & {*program.arities}), "#f")
    program.rules = [rewriter.changed.get(id(rule), rule) for rule in program.rules] + rewriter.added


def _demands(
    strata: list[Stratum], goals: Collection[str], program: Program, tests: Collection[str]
) -> dict[str, Demand]:
    """Of all that the goals reach. The `tests` must be among the goals."""
    graph = {name: stratum.reads for stratum in strata for name in stratum.predicates}
    tests = {name for name in tests if RECORD in program.types[name]}
    behind_tests = reachable(graph, [read for name in tests for read in graph.get(name, ())])
    needs: dict[str, Traits] = {}
    work: dict[str, float] = {}  # in the same unit

    def needed(body: Body) -> Traits:
        found: set[Trait | None] = set()
        for literal in body:
            if isinstance(literal, core.Choice):
                found |= traits.either([needed(branch) for branch in literal.branches])
            elif isinstance(literal, Atom) and literal.predicate in tests:
                constants = (term.value if isinstance(term, Const) else None for term in literal.arguments)
                found |= {
                    Holds(literal.predicate, tuple(constants)),
                    *_tags_in(needs.get(literal.predicate, ())),
                }
            elif isinstance(literal, Atom):
                found.update(needs.get(literal.predicate) or [traits.trait_of(literal)])
        return frozenset(trait for trait in found if trait)

    def calls(body: Body, outer: Traits) -> Iterator[tuple[str, Traits]]:
        context = outer | needed(body)
        for literal in body:
            if isinstance(literal, Atom) and literal.predicate in graph:
                yield literal.predicate, context
            for inner in core.bodies(literal):
                yield from calls(inner, context)

    wanted = reachable(graph, goals)
    strata = [stratum for stratum in strata if not wanted.isdisjoint(stratum.predicates)]
    for stratum in strata:
        ways = [needed(rule.body) for rule in stratum.rules]
        needs.update(dict.fromkeys(stratum.predicates, traits.either(ways)))
        own = sum(
            traits.share_of_all(way) * _built_ins(rule) for way, rule in zip(ways, stratum.rules, strict=True)
        )
        below = max((work.get(name, 0) for name in stratum.reads if name not in goals), default=0)
        work.update(dict.fromkeys(stratum.predicates, own + below + stratum.recursive))
    asked: dict[str, set[Traits]] = {name: {frozenset()} for name in goals}
    demands: dict[str, Demand] = {}
    for stratum in reversed(strata):
        names = stratum.predicates
        found = set().union(*(asked.get(name, ()) for name in names))
        if not behind_tests.isdisjoint(names):  # a test cannot wait for itself
            found = set(map(_tags_in, found))
        demand = _shortened(traits.either(list(found)), needs[names[0]])
        if work[names[0]] * (1 - traits.share_of_all(demand)) < _GUARD:
            demand = _EVERY_RECORD
        demands.update(dict.fromkeys(names, demand))
        for rule in stratum.rules:
            for name, context in calls(rule.body, frozenset()):
                asked.setdefault(name, set()).add(demand | context)
    return demands


def _by_default(strata: list[Stratum]) -> set[str]:
    """The predicates that hold for any record but some exceptions, and so rule out too few."""
    found = {"record"}
    for rule in (rule for stratum in strata for rule in stratum.rules):
        if all(isinstance(item, core.Not) or getattr(item, "predicate", "") in found for item in rule.body):
            found.add(rule.head.predicate)
    return found


def _tags_in(found: Collection[Trait]) -> Traits:
    return frozenset(trait for trait in found if isinstance(trait, Has))


def _built_ins(rule: Rule) -> int:
    def within(terms: Iterable[core.Term]) -> int:
        return sum((t.function[0] != "#") + within(t.arguments) for t in terms if isinstance(t, Apply))

    return sum(
        isinstance(item, core.Aggregate) + within(core.own_terms(item)) for item in core.walk(rule.body)
    )


def _shortened(demand: Demand, own: Traits) -> Demand:
    """The rarest tags and two tests, leaving out what the predicate needs anyway."""
    news = frozenset(trait for trait in demand if not traits.implies(own, trait))
    return frozenset([*traits.in_order(_tags_in(news))[:1], *traits.in_order(news - _tags_in(news))[:2]])


class _Rewriter:
    def __init__(self, program: Program, locality: Locality) -> None:
        self.changed: dict[int, Rule] = {}  # by the identity of the rule as it was
        self.added: list[Rule] = []
        self._program, self._locality = program, locality
        self._names: dict[Has, str] = {}

    def rewrite(self, strata: list[Stratum], demands: Mapping[str, Demand], suffix: str) -> None:
        copies = {name: name + suffix for name, demand in demands.items() if demand != _EVERY_RECORD}

        def redirected(atom: Atom) -> Atom:
            return replace(atom, predicate=copies[atom.predicate]) if atom.predicate in copies else atom

        def body(old: Body) -> Body:
            return tuple(
                redirected(item) if isinstance(item, Atom) else core.with_bodies(item, body) for item in old
            )

        for name, copy in copies.items():
            self._declare(copy, name)
        for stratum in strata:
            for rule in stratum.rules:
                name = rule.head.predicate
                if name in copies:
                    guarded = self._guarded(rule, body(rule.body), demands[name])
                    self.added.append(Rule(redirected(rule.head), guarded, rule.span))
                elif name in demands and not stratum.reads.isdisjoint(copies):
                    self.changed[id(rule)] = replace(rule, body=body(rule.body))

    def _declare(self, name: str, like: str | None) -> None:
        self._program.types[name] = self._program.types[like] if like else (RECORD,)
        self._program.arities[name] = len(self._program.types[name])
        self._locality.stages[name] = Stage.LOCAL

    def _guarded(self, rule: Rule, body: Body, demand: Demand) -> Body:
        def guards(record: Var) -> Body:
            return tuple(self._test(trait, record, n) for n, trait in enumerate(traits.in_order(demand)))

        span = rule.span
        atoms = [item for item in (rule.head, *rule.body) if isinstance(item, Atom)]
        for atom in atoms:
            for term, kind in zip(atom.arguments, self._locality.types[atom.predicate], strict=True):
                if kind is RECORD and isinstance(term, Var) and self._locality.stage(atom) is Stage.LOCAL:
                    return (*guards(term), *body)
        record = Var("#record", span)
        if atom_of_field := next(filter(reads_fields, atoms), None):
            arguments = (record, field_of(atom_of_field), Var("#tag", span))
            return (*guards(record), Atom("field", arguments, span, atom_of_field.tags), *body)
        field = Var(self._locality.places(rule.head)[0], span)
        return (*body, Compare("=", record, Apply("#record_of", (field,), span), span), *guards(record))

    def _test(self, trait: Trait, record: Var, number: int) -> Atom:
        span = record.span
        if isinstance(trait, Has):
            if trait not in self._names:
                self._names[trait] = f"#demand{len(self._names)}"
                self._declare(self._names[trait], None)
                head = Atom(self._names[trait], (Var("R", span),), span)
                self.added += [Rule(head, body, span) for body in _scans(trait, span)]
            return Atom(self._names[trait], (record,), span)
        at = self._program.types[trait.predicate].index(RECORD)
        arguments = (
            record
            if index == at
            else Var(f"_#test{number}#{index}", span)
            if value is None
            else Const(value, span)
            for index, value in enumerate(trait.constants)
        )
        return Atom(trait.predicate, tuple(arguments), span)


def _scans(trait: Has, span: Span) -> Iterator[Body]:
    """One body for the tags that need no subfield, and one for those of each code."""
    record, field, tag, place, text = (Var(name, span) for name in "RFTNX")
    for code in sorted({code for _, code in trait.parts}):
        tags = frozenset(name for name, own in trait.parts if own == code)
        body: Body = (Atom("field", (record, field, tag), span, tags), OneOf(tag, tuple(sorted(tags)), span))
        subfield = Atom("subfield", (field, place, Const(code, span), text), span, tags, frozenset([code]))
        yield (*body, subfield) if code else body
