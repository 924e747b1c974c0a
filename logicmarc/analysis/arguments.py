"""Checks the patterns and layouts of dates that stand in tables, so that a faulty one never waits for a record.

form("doi", "10\\.[0-9").  ... :- form(Source, P), not matches(Number, P).    % refused, at the row
"""

from collections.abc import Iterator, Mapping, Sequence

from logicmarc.language import core
from logicmarc.language.builtins import BUILTINS
from logicmarc.language.core import Apply, Atom, Const, Rule, Term, Value, Var
from logicmarc.language.program import Program
from logicmarc.language.refusal import RefusalError

Row = tuple[Value, ...]


def check_written_tables(program: Program) -> None:
    for predicate, number, refusal in faulty_rows(program, program.facts):
        raise refusal.at(program.fact_spans[predicate][number])


def faulty_rows(
    program: Program, tables: Mapping[str, Sequence[Row]]
) -> Iterator[tuple[str, int, RefusalError]]:
    """Each with its predicate and its number among that predicate's rows."""
    seen: set[tuple[str, Atom, int]] = set()
    pending = [
        (call.function, rule, call.arguments[1])
        for rule in program.rules
        for literal in core.walk(rule.body)
        for call in _checked_calls(core.own_terms(literal))
    ]
    for function, rule, term in pending:
        if (
            not (atom := _only_source(rule, term))
            or (function, atom, index := atom.arguments.index(term)) in seen
        ):
            continue
        seen.add((function, atom, index))
        check = BUILTINS[function].check
        for number, row in enumerate(tables.get(atom.predicate, ())):
            try:
                if check and agrees(atom, row):
                    check(str(row[index]))
            except RefusalError as refusal:
                yield atom.predicate, number, refusal
        if not any(isinstance(argument, Const) for argument in atom.arguments):
            pending += [
                (function, r, r.head.arguments[index])
                for r in program.rules
                if r.head.predicate == atom.predicate
            ]


def agrees(atom: Atom, row: Row) -> bool:
    """Whether the row has the atom's constants."""
    return all(not isinstance(t, Const) or t.value == v for t, v in zip(atom.arguments, row, strict=True))


def _checked_calls(terms: Sequence[Term]) -> Iterator[Apply]:
    for term in terms:
        if isinstance(term, Apply):
            yield from [term] if BUILTINS[term.function].check else []
            yield from _checked_calls(term.arguments)


def _only_source(rule: Rule, term: Term) -> Atom | None:
    """The atom that gives a variable its values, unless another condition picks among that atom's rows."""
    sources = [atom for atom in core.atoms(rule.body) if isinstance(term, Var) and term in atom.arguments]
    if len(sources) != 1:
        return None
    own = core.interface(sources[0])
    others = (core.interface(literal) for literal in core.walk(rule.body) if literal is not sources[0])
    return None if any(names and names <= own for names in others) else sources[0]
