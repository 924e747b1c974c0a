"""Knows a predicate by what it says, not by its name: equal fingerprints mean equal facts on any records."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from logicmarc.analysis.canonical import Clause, digest
from logicmarc.analysis.goals import FIX_SEVERITY
from logicmarc.analysis.graph import components, dependencies
from logicmarc.analysis.replacing import WHOLE
from logicmarc.language import core
from logicmarc.language.builtins import RECORD_FACTS, VIOLATION
from logicmarc.language.program import CheckClause, Program

_UNGRADED = "#ungraded"


class Logic:
    """The fingerprints of a program's checks and predicates. `given` has its parameters and supplied rows."""

    def __init__(
        self,
        program: Program,
        checks: Sequence[CheckClause],
        given: Mapping[str, Sequence[tuple[core.Value, ...]]],
    ) -> None:
        rules = _with_ungraded_views(_fixes_alone(_without_messages(program)))
        named = (atom.predicate for rule in rules for atom in (rule.head, *core.atoms(rule.body)))
        predicates = [name for name in dict.fromkeys(named) if name not in RECORD_FACTS]
        self._reads = dependencies(predicates, rules)
        self._ids = check_ids(program)
        self._fixes = program.fixes
        self._clauses: dict[str, list[Clause]] = defaultdict(list)
        for rule in rules:
            self._clauses[rule.head.predicate].append(Clause(rule))
        self._facts = {
            name: digest(sorted({*program.facts.get(name, ()), *given.get(name, ())})) for name in predicates
        }
        self._meanings: dict[str, str] = {}
        self._outlines: dict[str, str] = {}
        for component in components(self._reads):
            self._settle(component)
        self.checks: dict[str, list[CheckClause]] = {}
        for clause in checks:
            self.checks.setdefault(clause.id, []).append(clause)

    def meaning(self, predicate: str) -> str:
        return self._meanings.get(predicate, predicate)

    def of(self, id: str) -> frozenset[str]:
        return frozenset(self._meanings[clause.predicate] for clause in self.checks[id])

    def graded(self, id: str) -> set[tuple[str, str]]:
        return {(self._meanings[clause.predicate], clause.severity) for clause in self.checks[id]}

    def fixes(self, id: str) -> set[tuple[str, bool, tuple[str, ...]]]:
        return {
            (self._meanings[fix.predicate], fix.safe, tuple(action.name for action in fix.actions))
            for fix in self._fixes
            if fix.id == id
        }

    def own_outlines(self, id: str) -> set[str]:
        return {self._outline(clause.predicate) for clause in self.checks[id]}

    def used(self, id: str) -> list[tuple[str, str, str]]:
        """The name, meaning and outline of all that a check depends on."""
        seen: set[str] = set()
        waiting = [clause.predicate for clause in self.checks[id]]
        while waiting:
            new = self._reads[waiting.pop()].keys() - seen
            seen |= new
            waiting += new
        return [
            (self._ids.get(name) or core.written_name(name), self._meanings[name], self._outline(name))
            for name in seen
        ]

    def _definition(self, name: str, meaning: Callable[[str], str]) -> str:
        return digest(self._facts[name], sorted({c.fingerprint(meaning) for c in self._clauses[name]}))

    def _outline(self, name: str) -> str:
        """A predicate's own clauses and facts, whatever the predicates in them mean."""
        if name not in self._outlines:
            self._outlines[name] = self._definition(name, lambda used: "" if used in self._reads else used)
        return self._outlines[name]

    def _settle(self, component: list[str]) -> None:
        """Predicates that recur start out alike, and are told apart until a round brings nothing new."""
        meanings = self._meanings
        meanings.update(dict.fromkeys(component, ""))
        while True:
            before = len({meanings[name] for name in component})
            found = {
                name: digest(meanings[name], self._definition(name, lambda used: meanings.get(used, used)))
                for name in component
            }
            meanings.update(found)
            if len(set(found.values())) == before:
                break
        whole = sorted(set(found.values()))
        meanings.update({name: digest(found[name], whole) for name in component})


def _without_messages(program: Program) -> list[core.Rule]:
    """A check's predicate keeps its record and its field, and loses the values that its message quotes."""
    checks = check_ids(program)

    def cut(literal: core.Literal) -> core.Literal:
        if isinstance(literal, core.Atom) and literal.predicate in checks:
            return replace(literal, arguments=literal.arguments[:2])
        return literal

    def is_label(literal: core.Literal) -> bool:
        return any(name.startswith("#label") for name in core.interface(literal))

    return [
        core.Rule(
            replace(rule.head, arguments=rule.head.arguments[:2])
            if rule.head.predicate in checks
            else rule.head,
            tuple(cut(literal) for literal in rule.body if not is_label(literal)),
            rule.span,
        )
        for rule in program.rules
    ]


def _with_ungraded_views(rules: list[core.Rule]) -> list[core.Rule]:
    """So that regrading a check does not change a rule that reads `violation` with any severity."""

    def is_view(atom: core.Atom) -> bool:
        return core.written_name(atom.predicate) == VIOLATION

    def redirected(body: core.Body, uses: Counter[str]) -> core.Body:
        return tuple(
            ungraded(literal)
            if isinstance(literal, core.Atom)
            and is_view(literal)
            and isinstance(severity := literal.arguments[1], core.Var)
            and uses[severity.name] == 1
            else core.with_bodies(literal, lambda inner: redirected(inner, uses))
            for literal in body
        )

    def ungraded(atom: core.Atom) -> core.Atom:
        return core.Atom(atom.predicate + _UNGRADED, (atom.arguments[0], *atom.arguments[2:]), atom.span)

    found = [replace(rule, head=ungraded(rule.head)) for rule in rules if is_view(rule.head)]
    for rule in rules:
        variables = [*core.occurrences(rule.body), *core.term_variables(rule.head.arguments)]
        found.append(replace(rule, body=redirected(rule.body, Counter(v.name for v in variables))))
    return found


def check_ids(program: Program) -> dict[str, str]:
    """By predicate, with the copy that a check has where it both replaces one and gives way."""
    return {clause.predicate + ending: clause.id for clause in program.checks for ending in ("", WHOLE)}


def _fixes_alone(rules: list[core.Rule]) -> list[core.Rule]:
    """A fix loses the condition that its check fires, so that it does not change whenever the check does."""

    def cut(literal: core.Literal) -> core.Literal:
        if isinstance(literal, core.Atom) and FIX_SEVERITY in core.interface(literal):
            return core.Atom("#violated", literal.arguments[2:], literal.span)
        return literal

    return [replace(rule, body=tuple(map(cut, rule.body))) for rule in rules]
