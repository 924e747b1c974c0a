"""Values, and the conditions that need no table, as SQL expressions."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from logicmarc.language import core
from logicmarc.language.builtins import BUILTINS
from logicmarc.language.builtins.arithmetic import ARITHMETIC, CHECKED, OR_FAIL, RANGE_END
from logicmarc.language.builtins.entry import sql_literal
from logicmarc.language.core import Apply, Compare, Const, Literal, Term, Var

Columns = Mapping[str, str]  # the SQL for each variable that has its value

# A named value is copied to wherever it is used; past this length it gets a column instead.
_LONGEST_COPY = 2_000


@dataclass(frozen=True)
class External(Apply):
    """A term that the database leaves to a function registered as `name`; it takes `arguments`."""

    name: str
    may_lack_value: bool


def with_calls(body: core.Body, change: Callable[[Apply], Apply]) -> core.Body:
    """Changes each outermost call of a built-in."""

    def term(old: Term) -> Term:
        return change(old) if isinstance(old, Apply) else old

    def literal(old: Literal) -> Literal:
        match old:
            case Compare():
                return replace(old, left=term(old.left), right=term(old.right))
            case core.Test():
                return replace(old, condition=change(old.condition))
            case core.Generate():
                return replace(old, source=change(old.source))
        return core.with_bodies(old, lambda inner: with_calls(inner, change))

    return tuple(map(literal, body))


def with_checks(call: Apply, loud: bool, within: bool = False) -> Apply:
    """Arithmetic past 64 bits gives null. With `loud`, the plain form then fails the statement, to tell of it.

    The plain form alone would not do, since a database drops an unused N * 1000, and turns N + 1 > 5 into N > 4.
    """
    is_arithmetic = call.function in ARITHMETIC
    arguments = (with_checks(t, loud, is_arithmetic) if isinstance(t, Apply) else t for t in call.arguments)
    checked = Apply(call.function + CHECKED * is_arithmetic, tuple(arguments), call.span)
    return Apply(OR_FAIL, (checked, call), call.span) if loud and is_arithmetic and not within else checked


def _may_overflow(term: Term) -> bool:
    if not isinstance(term, Apply) or term.function == OR_FAIL:
        return False
    return term.function.endswith(CHECKED) or any(map(_may_overflow, term.arguments))


def value(term: Term, columns: Columns) -> str:
    if isinstance(term, Var):
        return columns[term.name]
    if isinstance(term, Const):
        return sql_literal(term.value)
    arguments = [value(argument, columns) for argument in term.arguments]
    if isinstance(term, External):
        return f"{term.name}({', '.join(arguments)})"
    form = BUILTINS[term.function].sql
    assert form is not None, "a database makes it external first"
    sql = form.format(*arguments) if isinstance(form, str) else form(*arguments)
    # Some of DuckDB's other functions pass over a null, which only arithmetic can give inside another value.
    is_arithmetic = term.function.endswith((CHECKED, OR_FAIL))
    lacking = [f"{a} IS NULL" for a, t in zip(arguments, term.arguments, strict=True) if _may_overflow(t)]
    return f"CASE WHEN NOT ({' OR '.join(lacking)}) THEN {sql} END" if lacking and not is_arithmetic else sql


def may_lack_value(term: Term) -> bool:
    if isinstance(term, External) or not isinstance(term, Apply):
        return isinstance(term, External) and term.may_lack_value
    return BUILTINS[term.function].values == "maybe" or any(map(may_lack_value, term.arguments))


def is_range(call: Apply) -> bool:
    return call.function == "range" and not isinstance(call, External)


def range_ends(call: Apply, columns: Columns) -> tuple[str, str]:
    first, last = (value(argument, columns) for argument in call.arguments)
    return first, RANGE_END.format(first, last)


def is_costly(literal: Literal) -> bool:
    """Whether it is worth running on as few rows as possible."""

    def costly(term: Term) -> bool:
        if not isinstance(term, Apply):
            return False
        builtin = BUILTINS[term.function]
        return builtin.costly or builtin.takes_pattern or not builtin.sql or any(map(costly, term.arguments))

    return any(costly(term) for inner in core.walk([literal]) for term in core.own_terms(inner))


def assignment(literal: Literal, columns: Columns) -> tuple[Var, Term] | None:
    if isinstance(literal, Compare):
        for variable, term in ((literal.left, literal.right), (literal.right, literal.left)):
            if isinstance(variable, Var) and variable.name not in columns:
                return variable, term
    return None


def condition(literal: Literal, columns: Columns) -> str | None:
    """An expression that is true exactly where the literal holds, if it only tests the columns."""
    if isinstance(literal, core.Atom | core.Aggregate) or not core.interface(literal) <= columns.keys():
        return None
    match literal:
        case Compare():
            return f"{value(literal.left, columns)} {literal.operator} {value(literal.right, columns)}"
        case core.Test():
            return value(literal.condition, columns)
        case core.OneOf():
            values = ", ".join(map(sql_literal, literal.values))
            return f"{columns[literal.variable.name]} IN ({values})" if values else "false"
        case core.Generate(source=source) if is_range(source):
            return "{} BETWEEN {} AND {}".format(columns[literal.variable.name], *range_ends(source, columns))
        case core.Generate():
            return f"list_contains({value(literal.source, columns)}, {columns[literal.variable.name]})"
        case core.Not():
            inner = _conjunction(literal.body, columns)
            return inner and f"NOT coalesce({inner}, false)"
    branches = [_conjunction(branch, columns) for branch in literal.branches]
    return None if None in branches else f"({' OR '.join(map(str, branches))})"


def _conjunction(body: Sequence[Literal], outer: Columns) -> str | None:
    columns, parts = dict(outer), []
    for literal in body:
        if assigned := assignment(literal, columns):
            variable, term = assigned
            columns[variable.name] = sql = value(term, columns)
            if len(sql) > _LONGEST_COPY:
                return None
            parts += [f"{sql} IS NOT NULL"] if may_lack_value(term) else []
        elif tested := condition(literal, columns):
            parts.append(tested)
        else:
            return None
    return f"({' AND '.join(parts) or 'true'})"
