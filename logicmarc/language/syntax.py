"""A rule file as its author wrote it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from logicmarc.language.docs import Doc
from logicmarc.language.source import RuleText, Span


@dataclass(slots=True)
class Variable:
    span: Span
    name: str


@dataclass(slots=True)
class Constant:
    span: Span
    value: str | int


@dataclass(slots=True)
class Path:
    """`N/10` and `N/10-3` are read as positions too, until types show that they are arithmetic."""

    span: Span
    root: Variable
    tags: tuple[str, ...] = ()
    code: str | None = None
    indicator: int | None = None
    characters: tuple[int, int] | None = None


@dataclass(slots=True)
class Call:
    """A predicate, a function, an operator or, without arguments, a bare word."""

    span: Span
    name: str
    arguments: list[Node]


@dataclass(slots=True)
class ListOf:
    span: Span
    items: list[Node]


@dataclass(slots=True)
class Aggregate:
    span: Span
    kind: str
    terms: list[Node]
    body: list[Node]
    arguments: list[Node]  # the separator of a join


@dataclass(slots=True)
class Comparison:
    span: Span
    operator: str
    left: Node
    right: Node


@dataclass(slots=True)
class Negation:
    span: Span
    negated: Node


@dataclass(slots=True)
class Group:
    """Brackets: around one value, a conjunction, or a choice of several."""

    span: Span
    branches: list[list[Node]]


Node = Variable | Constant | Path | Call | ListOf | Aggregate | Comparison | Negation | Group


def children(node: Node) -> list[Node]:
    match node:
        case Call():
            return node.arguments
        case ListOf():
            return node.items
        case Aggregate():
            return node.arguments + node.terms + node.body
        case Comparison():
            return [node.left, node.right]
        case Negation():
            return [node.negated]
        case Group():
            return [item for branch in node.branches for item in branch]
    return []


def walk(nodes: list[Node]) -> Iterator[Node]:
    for node in nodes:
        yield node
        yield from walk(children(node))


@dataclass(slots=True)
class Clause:
    span: Span
    head: Call
    body: list[Node]


@dataclass(slots=True)
class Definition:
    span: Span
    head: Call
    value: Node | None
    body: list[Node]


@dataclass(slots=True)
class Replacement:
    """`@replaces`: the general checks that give way, and the values that their variables must have."""

    span: Span
    ids: list[Constant] = field(default_factory=list)
    anywhere: bool = False
    values: list[tuple[Variable, tuple[str | int, ...]]] = field(default_factory=list)


@dataclass(slots=True)
class Check:
    span: Span
    severity: str
    id: str
    place: Variable
    message: Constant | None
    body: list[Node]
    reason: str | None = None
    annotations: dict[str, list[Constant]] = field(default_factory=dict)
    replaces: list[Replacement] = field(default_factory=list)


@dataclass(slots=True)
class Fix:
    span: Span
    safe: bool
    id: str
    id_span: Span
    place: Variable
    actions: list[Call]
    body: list[Node]


@dataclass(slots=True)
class Parameter:
    span: Span
    name: str
    default: str | int
    choices: tuple[str | int, ...]


@dataclass(slots=True)
class Source:
    """A work that checks cite."""

    span: Span
    name: str
    annotations: dict[str, list[Constant]] = field(default_factory=dict)


@dataclass(slots=True)
class Regrading:
    """`regrade`, or `drop` where there is no severity."""

    span: Span
    id: str
    severity: str | None


Statement = Clause | Check | Fix | Definition


def nodes_of(statement: Statement) -> list[Node]:
    """Everything that can use a name or a variable: the body, and the arguments of the head or the actions."""
    match statement:
        case Clause():
            return [*statement.head.arguments, *statement.body]
        case Definition():
            return [*statement.head.arguments, *statement.body, *filter(None, [statement.value])]
        case Fix():
            return [*statement.body, *(node for action in statement.actions for node in action.arguments)]
    return statement.body


@dataclass(eq=False)
class RuleFile:
    source: RuleText
    imports: list[Constant] = field(default_factory=list)
    exports: list[Call] | None = None
    clauses: list[Clause] = field(default_factory=list)
    definitions: list[Definition] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    fixes: list[Fix] = field(default_factory=list)
    parameters: list[Parameter] = field(default_factory=list)
    tables: list[Call] = field(default_factory=list)
    required: list[Call] = field(default_factory=list)  # of the tables
    docs: dict[str, Doc] = field(default_factory=dict)
    regradings: list[Regrading] = field(default_factory=list)
    sources: list[Source] = field(default_factory=list)
    is_query: bool = False
    is_bundled: bool = False
    imported: list[RuleFile] = field(default_factory=list)  # filled by the loader

    def statements(self) -> list[Statement]:
        return [*self.clauses, *self.checks, *self.fixes, *self.definitions]

    def nodes(self) -> list[Node]:
        return [node for statement in self.statements() for node in nodes_of(statement)]
