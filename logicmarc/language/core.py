"""The core language, which analysis and the engines work on.

Paths, lists and definitions are gone from it. A literal's span is the condition that the author wrote, so the
literals that came from one condition share it. Names that the compiler makes up contain a `#`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace

from logicmarc.facts.tags import TagSelection
from logicmarc.language.source import Span

Value = str | int


@dataclass(frozen=True)
class Var:
    name: str
    span: Span = field(compare=False)


@dataclass(frozen=True)
class Const:
    value: Value
    span: Span = field(compare=False)


@dataclass(frozen=True)
class Apply:
    """A built-in. Patterns are plain RE2 here, and the `extract` pair has the group as a third argument."""

    function: str
    arguments: tuple[Term, ...]
    span: Span = field(compare=False)


Term = Var | Const | Apply


@dataclass(frozen=True)
class Atom:
    predicate: str
    arguments: tuple[Var | Const, ...]
    span: Span = field(compare=False)
    # For a fact of records: the only tags and codes that can matter here.
    tags: TagSelection = None
    codes: frozenset[str] | None = None


@dataclass(frozen=True)
class Compare:
    """With `=`, a variable that has no value yet gets the other side's."""

    operator: str
    left: Term
    right: Term
    span: Span = field(compare=False)


@dataclass(frozen=True)
class Test:
    condition: Apply
    span: Span = field(compare=False)


@dataclass(frozen=True)
class OneOf:
    variable: Var
    values: tuple[Value, ...]
    span: Span = field(compare=False)


@dataclass(frozen=True)
class Generate:
    """The variable is any of the values of a built-in that has many."""

    variable: Var
    source: Apply
    span: Span = field(compare=False)


@dataclass(frozen=True)
class Not:
    body: Body
    span: Span = field(compare=False)
    shared: frozenset[str] = frozenset()  # the variables that also occur outside


@dataclass(frozen=True)
class Choice:
    branches: tuple[Body, ...]
    span: Span = field(compare=False)
    shared: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Aggregate:
    """Over the different tuples of `terms`; the first is the one that is summed, compared or joined."""

    variable: Var
    kind: str
    terms: tuple[Var, ...]
    body: Body
    span: Span = field(compare=False)
    shared: frozenset[str] = frozenset()
    separator: str = " "  # of a join


Literal = Atom | Compare | Test | OneOf | Generate | Not | Choice | Aggregate
Body = tuple[Literal, ...]


@dataclass(frozen=True)
class Rule:
    head: Atom
    body: Body
    span: Span = field(compare=False)


def written_name(name: str) -> str:
    """A variable's or predicate's name as the author wrote it; empty for a made-up one."""
    return name.partition("#")[0]


def bodies(literal: Literal) -> tuple[Body, ...]:
    if isinstance(literal, Choice):
        return literal.branches
    return (literal.body,) if isinstance(literal, Not | Aggregate) else ()


def with_bodies(literal: Literal, change: Callable[[Body], Body]) -> Literal:
    if isinstance(literal, Choice):
        return replace(literal, branches=tuple(map(change, literal.branches)))
    return replace(literal, body=change(literal.body)) if isinstance(literal, Not | Aggregate) else literal


def walk(body: Iterable[Literal]) -> Iterator[Literal]:
    for literal in body:
        yield literal
        for inner in bodies(literal):
            yield from walk(inner)


def atoms(body: Iterable[Literal]) -> Iterator[Atom]:
    return (literal for literal in walk(body) if isinstance(literal, Atom))


def own_terms(literal: Literal) -> tuple[Term, ...]:
    """The terms of a literal outside its inner bodies."""
    match literal:
        case Atom():
            return literal.arguments
        case Compare():
            return literal.left, literal.right
        case Test():
            return (literal.condition,)
        case Generate():
            return literal.variable, literal.source
        case OneOf() | Aggregate():
            return (literal.variable,)
    return ()


def term_variables(terms: Iterable[Term]) -> Iterator[Var]:
    for term in terms:
        if isinstance(term, Var):
            yield term
        elif isinstance(term, Apply):
            yield from term_variables(term.arguments)


def names(terms: Iterable[Term]) -> set[str]:
    return {variable.name for variable in term_variables(terms)}


def occurrences(body: Iterable[Literal]) -> Iterator[Var]:
    """Every variable, however deep."""
    for literal in walk(body):
        yield from term_variables(own_terms(literal))
        if isinstance(literal, Aggregate):
            yield from literal.terms


def interface(literal: Literal) -> set[str]:
    """The variables by which a literal meets the rest of its clause."""
    own = names(own_terms(literal))
    return own | literal.shared if isinstance(literal, Not | Choice | Aggregate) else own


def rename(literal: Literal, new: Callable[[Var], Var]) -> Literal:
    """Replaces every variable, however deep. `shared` is left for the scope analysis to fill."""

    def term(old: Term) -> Term:
        if isinstance(old, Apply):
            return call(old)
        return new(old) if isinstance(old, Var) else old

    def call(old: Apply) -> Apply:
        return Apply(old.function, tuple(map(term, old.arguments)), old.span)

    match literal:
        case Atom():
            return replace(
                literal, arguments=tuple(new(a) if isinstance(a, Var) else a for a in literal.arguments)
            )
        case Compare():
            return Compare(literal.operator, term(literal.left), term(literal.right), literal.span)
        case Test():
            return Test(call(literal.condition), literal.span)
        case OneOf():
            return replace(literal, variable=new(literal.variable))
        case Generate():
            return Generate(new(literal.variable), call(literal.source), literal.span)
        case Aggregate():
            literal = replace(literal, variable=new(literal.variable), terms=tuple(map(new, literal.terms)))
    return with_bodies(literal, lambda body: tuple(rename(inner, new) for inner in body))
