"""A whole program in the core language."""

from dataclasses import dataclass, field
from typing import NamedTuple

from logicmarc.errors import Diagnostic
from logicmarc.language.actions import Argument
from logicmarc.language.builtins import Type
from logicmarc.language.core import Rule, Value
from logicmarc.language.docs import Doc
from logicmarc.language.source import RuleText, Span
from logicmarc.language.syntax import Replacement
from logicmarc.wording import Language, Phrase

ANSWER = "#answer"


@dataclass
class CheckClause:
    """One clause of a check or tally. Its predicate holds a record, a field and the quoted values."""

    predicate: str
    id: str
    severity: str  # or "tally"
    message: Phrase | None  # templates with numbered holes
    marks: tuple[str, ...]
    reason: Phrase | None
    source: Phrase | None
    span: Span
    link: str | None = None  # the address of the source
    replaces: list[Replacement] = field(default_factory=list)
    once_per_file: bool = False
    unchecked: bool = False  # a tally of records that checks pass over

    def source_in(self, language: Language) -> str | None:
        return self.source.say(language) if self.source else None


class Action(NamedTuple):
    name: str
    arguments: tuple[Argument, ...]
    span: Span


@dataclass
class FixClause:
    """One clause of a fix. Its predicate holds a record, a field, and the arguments of its actions."""

    predicate: str
    id: str  # of the check
    safe: bool
    actions: tuple[Action, ...]
    span: Span


class Parameter(NamedTuple):
    predicate: str
    default: Value
    choices: tuple[Value, ...]


class Table(NamedTuple):
    """A predicate whose rows may be supplied when the program runs."""

    predicate: str
    columns: tuple[str, ...]


@dataclass
class Program:
    rules: list[Rule] = field(default_factory=list)
    facts: dict[str, list[tuple[Value, ...]]] = field(default_factory=dict)
    fact_spans: dict[str, list[Span]] = field(default_factory=dict)  # in step with `facts`
    arities: dict[str, int] = field(default_factory=dict)
    checks: list[CheckClause] = field(default_factory=list)
    fixes: list[FixClause] = field(default_factory=list)
    dropped: set[str] = field(default_factory=set)
    parameters: dict[str, Parameter] = field(default_factory=dict)
    tables: dict[str, Table] = field(default_factory=dict)
    required: dict[str, Span] = field(default_factory=dict)  # tables without whose rows no check may judge
    filled: set[str] = field(default_factory=set)  # tables that lack nothing even without rows
    docs: list[Doc] = field(default_factory=list)
    replacers: dict[str, str] = field(default_factory=dict)  # the check behind each view that others yield to
    public: list[str] = field(default_factory=list)  # the names that a query can use
    answer_columns: tuple[str, ...] = ()
    hashes: dict[str, str] = field(default_factory=dict)  # SHA-256 of each file that was read, by path
    notices: list[Phrase | str] = field(default_factory=list)
    origins: dict[RuleText, str] = field(
        default_factory=dict
    )  # the bundled files, with the names that import them
    linted: set[RuleText] = field(default_factory=set)  # the user's own files, and the query
    warnings: list[Diagnostic] = field(default_factory=list)  # about those
    types: dict[str, tuple[Type, ...]] = field(default_factory=dict)  # filled by the analysis
    # Likewise: by predicate, the tags of the fields at which a check can be reported; None for any.
    reported_tags: dict[str, frozenset[str] | None] = field(default_factory=dict)
