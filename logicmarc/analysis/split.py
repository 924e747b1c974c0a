"""Rule splitting: what a cross-record rule reads of one record becomes a local rule, whose result alone is kept.

twin(R) :- N = isbn13(R.020$a), N = isbn13(S.020$a), S < R.
twin(R) :- #kept0(R, N), #kept0(S, N), S < R.        #kept0(R, N) :- N = isbn13(R.020$a).
"""

from dataclasses import replace

from logicmarc.analysis.binding import is_ready, order_rule
from logicmarc.analysis.locality import Locality, Stage
from logicmarc.analysis.types import variable_types
from logicmarc.language import core
from logicmarc.language.builtins import Type
from logicmarc.language.core import Atom, Body, Literal, Rule, Var
from logicmarc.language.program import Program


def split_global_rules(program: Program, locality: Locality) -> Program:
    """A copy of the program in which global rules read records through `#kept` predicates alone."""
    result = replace(program, rules=[], arities=dict(program.arities), types=dict(program.types))
    splitter = _Splitter(result, locality)
    for rule in program.rules:
        result.rules.append(splitter.rule(rule) if locality.stage(rule.head) is Stage.GLOBAL else rule)
    return result


class _Splitter:
    def __init__(self, program: Program, locality: Locality) -> None:
        self._program = program
        self._locality = locality
        self._types: dict[str, Type] = {}
        self._made: dict[tuple[tuple[Var, ...], Body], str] = {}

    def rule(self, rule: Rule) -> Rule:
        self._types = variable_types(rule, self._program.types)
        return order_rule(replace(rule, body=self._body(rule.body, core.names(rule.head.arguments))))

    def _body(self, body: Body, needed: set[str]) -> Body:
        rest, parts = list(body), []
        while seed := next((item for item in rest if self._is_local_atom(item)), None):
            assert isinstance(seed, Atom)
            parts.append(self._take_part(seed, rest))
        kept = []
        for part in parts:
            others = [literal for other in (rest, *parts) if other is not part for literal in other]
            kept.append(self._keep(part, needed.union(*map(core.interface, others))))
        return (*kept, *map(self._nested, rest))

    def _nested(self, literal: Literal) -> Literal:
        needed = core.interface(literal) | core.names(
            literal.terms if isinstance(literal, core.Aggregate) else ()
        )
        return core.with_bodies(literal, lambda inner: self._body(inner, needed))

    def _is_local_atom(self, literal: Literal) -> bool:
        return isinstance(literal, Atom) and self._locality.stage(literal) is Stage.LOCAL

    def _take_part(self, seed: Atom, rest: list[Literal]) -> list[Literal]:
        """Takes out of `rest` whatever can be decided from the seed's record alone."""
        rest.remove(seed)
        part: list[Literal] = [seed]
        bound, size = core.interface(seed), 0
        while size < len(part):
            size = len(part)
            anchors = self._locality.tied(part, set(self._locality.places(seed)))
            for literal in list(rest):
                touches = not bound.isdisjoint(core.interface(literal))
                if touches and is_ready(literal, bound) and self._locality.stays_within((literal,), anchors):
                    rest.remove(literal)
                    part.append(literal)
                    bound |= core.interface(literal)
        return part

    def _keep(self, part: list[Literal], needed: set[str]) -> Atom:
        span = part[0].span
        wanted = needed & set().union(*map(core.interface, part))
        variables = tuple(dict.fromkeys(v for v in core.occurrences(part) if v.name in wanted))
        numbers: dict[str, int] = {}

        def numbered(variable: Var) -> Var:
            return Var(str(numbers.setdefault(variable.name, len(numbers))), span)

        # Checks often need the same thing, labels above all; it is kept once.
        key = tuple(map(numbered, variables)), tuple(core.rename(literal, numbered) for literal in part)
        if key not in self._made:
            self._made[key] = name = f"#kept{len(self._made)}"
            self._program.rules.append(order_rule(Rule(Atom(name, variables, span), tuple(part), span)))
            self._program.arities[name] = len(variables)
            self._program.types[name] = tuple(self._types[variable.name] for variable in variables)
            self._locality.stages[name] = Stage.LOCAL
        return Atom(self._made[key], variables, span)
