"""Turns a fix into an ordinary rule, whose head holds the place and the arguments of all its actions."""

from logicmarc.language import syntax
from logicmarc.language.actions import ACTIONS, signature, usage
from logicmarc.language.builtins import TEXT
from logicmarc.language.core import Atom, Const, Rule, Var
from logicmarc.language.expand import Expander
from logicmarc.language.program import Action, FixClause, Program
from logicmarc.language.source import one_of, suggestion
from logicmarc.language.symbols import Symbols, counted
from logicmarc.wording import Phrase


def add_fix(program: Program, symbols: Symbols, file: syntax.RuleFile, fix: syntax.Fix) -> None:
    """All checks must be in the program already."""
    check = _check_atom(program, fix)
    if check is None:
        return
    expander = Expander(symbols, file, fix.span)
    actions = tuple(map(_action, fix.actions))
    body = (check, *expander.body(fix.body))
    head = [check.arguments[0]]
    for call, action in zip(fix.actions, actions, strict=True):
        terms, computing = expander.arguments(call.arguments, call.span)
        for term, argument in zip(terms, action.arguments, strict=True):
            fits = isinstance(term, Const) and isinstance(term.value, str) == (argument.type is TEXT)
            if fits and isinstance(term, Const) and not argument.allows(term.value):
                raise term.span.fault(
                    Phrase("`{name}` cannot take this"), argument.rule, "argument", name=action.name
                )
        head += terms
        body += computing
    clause = FixClause(f"#fix{len(program.fixes)}", fix.id, fix.safe, actions, fix.span)
    program.rules.append(Rule(Atom(clause.predicate, tuple(head), fix.span), body, fix.span))
    program.arities[clause.predicate] = len(head)
    program.fixes.append(clause)


def _check_atom(program: Program, fix: syntax.Fix) -> Atom | None:
    """A clause of the check, which gives the place its value and type until `violation` takes over.

    None where the check has been dropped.
    """
    if fix.id in program.dropped:
        return None
    checks = {clause.predicate: clause.id for clause in program.checks if clause.severity != "tally"}
    heads = [rule.head for rule in program.rules if checks.get(rule.head.predicate) == fix.id]
    if not heads:
        remedy = suggestion(fix.id, checks.values(), Phrase("Import the set that has it."))
        raise fix.id_span.fault(Phrase("there is no check `{id}`"), remedy, "unknown-check", id=fix.id)
    place = Var(fix.place.name, fix.place.span)
    # One id may be reported at a record by one clause and at a field by another.
    head = next((head for head in heads if head.arguments[0] == place), heads[0])
    others = (Var(f"_#quoted{index}", place.span) for index in range(1, len(head.arguments)))
    return Atom(head.predicate, (place, *others), place.span)


def _action(call: syntax.Call) -> Action:
    if call.name not in ACTIONS:
        remedy = one_of(call.name, ACTIONS)
        raise call.span.fault(Phrase("unknown action `{name}`"), remedy, "unknown-name", name=call.name)
    arguments = signature(call.name, len(call.arguments))
    if arguments is None:
        raise call.span.fault(
            Phrase("`{name}` does not take {given}"),
            Phrase("Write {usage}."),
            "arity",
            name=call.name,
            given=counted(len(call.arguments)),
            usage=usage(call.name),
        )
    return Action(call.name, arguments, call.span)
