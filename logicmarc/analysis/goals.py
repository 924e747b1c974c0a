"""Lowering of goals: gives checks, fixes and queries the shape in which they are read, and derives `violation`.

    error "x" at F "{N} titles" :- F = _.245, N = count { T : T = F$a }.
    #check0(R, F, L) :- F = _.245, N = count { T : T = F$a }, R = #record_of(F), L = text(N).

A fix yields its record, its field and the arguments of its actions. A query yields its variables, and then a label
for each record or field among them. Labels are facts like any other, so no engine knows how results are shown.
"""

from dataclasses import replace

from logicmarc.analysis.scopes import given_values
from logicmarc.analysis.types import NEEDS
from logicmarc.language import core
from logicmarc.language.actions import usage
from logicmarc.language.builtins import (
    FIELD,
    FIELD_LABEL,
    NUMBER,
    RECORD,
    RECORD_LABEL,
    TEXT,
    VIOLATION,
    VIOLATION_TYPES,
    Type,
)
from logicmarc.language.core import Apply, Atom, Body, Compare, Const, Rule, Var
from logicmarc.language.program import ANSWER, CheckClause, FixClause, Program
from logicmarc.language.recovery import Errors
from logicmarc.language.source import suggestion
from logicmarc.language.symbols import NAMES
from logicmarc.wording import Phrase

FIX_SEVERITY = "#severity"  # in the condition of a fix that its check is violated


def name_answer_columns(program: Program) -> None:
    """A query answers with its named variables, in the order in which they are written."""
    for index, rule in enumerate(program.rules):
        if rule.head.predicate == ANSWER:
            named = {v.name for v in given_values(rule.body) if v.name[0] != "_" and "#" not in v.name}
            written = sorted(core.occurrences(rule.body), key=lambda variable: variable.span.start)
            variables = tuple(dict.fromkeys(variable for variable in written if variable.name in named))
            program.rules[index] = replace(rule, head=replace(rule.head, arguments=variables))
            program.arities[ANSWER] = len(variables)
            program.answer_columns = tuple(variable.name for variable in variables)


def shape_goals(program: Program, errors: Errors) -> None:
    checks = {clause.predicate for clause in program.checks}
    fixes = {clause.predicate: clause for clause in program.fixes}

    def shaped(rule: Rule) -> Rule:
        predicate = rule.head.predicate
        types = program.types[predicate]
        if predicate in fixes:
            _check_actions(fixes[predicate], rule, types)
            rule, types = _shape_fix(fixes[predicate], rule, types[0], checks), (RECORD, FIELD, *types[1:])
        elif predicate in checks or predicate == ANSWER:
            rule, types = (_shape_answer if predicate == ANSWER else _shape_check)(rule, types)
        program.types[predicate], program.arities[predicate] = types, len(types)
        return rule

    program.rules = errors.map(shaped, program.rules)


def _shape_answer(rule: Rule, types: tuple[Type, ...]) -> tuple[Rule, tuple[Type, ...]]:
    arguments, body = rule.head.arguments, rule.body
    for term, kind in zip(rule.head.arguments, types, strict=True):
        if kind in (RECORD, FIELD):
            label = Var(f"#label{len(arguments)}", term.span)
            arguments, body = (*arguments, label), body + _labelling(term, kind, label, rule)
    head = replace(rule.head, arguments=arguments)
    return Rule(head, body, rule.span), types + (TEXT,) * (len(arguments) - len(types))


def _shape_check(rule: Rule, types: tuple[Type, ...]) -> tuple[Rule, tuple[Type, ...]]:
    place, *quoted = rule.head.arguments
    if types[0] not in (RECORD, FIELD):
        raise place.span.fault(
            Phrase("`{text}` is {kind}, but a check is reported at a field or a record"),
            Phrase("Name the field in the body, F = R.245, and write `at F`."),
            "place",
            text=place.span.text,
            kind=NAMES[types[0]],
        )
    other = Var("#place", place.span)
    function = "#whole" if types[0] is RECORD else "#record_of"
    body: Body = (*rule.body, Compare("=", other, Apply(function, (place,), place.span), rule.span))
    arguments = [place, other] if types[0] is RECORD else [other, place]
    for term, kind in zip(quoted, types[1:], strict=True):
        label = Var(f"#label{len(arguments)}", term.span)
        arguments.append(term if kind is TEXT else label)
        body += () if kind is TEXT else _labelling(term, kind, label, rule)
    head = replace(rule.head, arguments=tuple(arguments))
    return Rule(head, body, rule.span), (RECORD, FIELD) + (TEXT,) * len(quoted)


def _check_actions(fix: FixClause, rule: Rule, types: tuple[Type, ...]) -> None:
    wanted = [(action.name, argument) for action in fix.actions for argument in action.arguments]
    for term, kind, (name, argument) in zip(rule.head.arguments[1:], types[1:], wanted, strict=True):
        if kind is not argument.type:
            raise term.span.fault(
                NEEDS.fill(text=term.span.text[:60], one=NAMES[kind], name=name, other=NAMES[argument.type]),
                (Phrase("Write {usage}. {rule}") if argument.rule else Phrase("Write {usage}.")),
                "type",
                usage=usage(name),
                rule=argument.rule,
            )


def _shape_fix(fix: FixClause, rule: Rule, kind: Type, checks: set[str]) -> Rule:
    """The fix holds only where its check is violated, by whichever clause."""
    place, *arguments = rule.head.arguments
    span = place.span
    other = Var("#place", span)
    places = (place, other) if kind is RECORD else (other, place)
    violated: list[core.Literal] = [
        Atom(VIOLATION, (Const(fix.id, span), Var(FIX_SEVERITY, span), *places), span)
    ]
    whole = Apply("#whole", (places[0],), span)
    violated.append(Compare("=" if kind is RECORD else "!=", places[1], whole, span))
    body = (
        literal
        for old in rule.body
        for literal in (violated if isinstance(old, Atom) and old.predicate in checks else [old])
    )
    return Rule(replace(rule.head, arguments=(*places, *arguments)), tuple(body), rule.span)


def _labelling(term: Var | Const, kind: Type, label: Var, rule: Rule) -> Body:
    span = rule.span
    if kind is NUMBER:
        return (Compare("=", label, Apply("text", (term,), span), span),)
    if kind is RECORD:
        return (Atom(RECORD_LABEL, (term, label), span),)
    whole = Apply("#whole", (Apply("#record_of", (term,), span),), span)
    no_field = (Compare("=", term, whole, span), Compare("=", label, Const("", span), span))
    branches = ((Atom(FIELD_LABEL, (term, label), span),), no_field)
    return (core.Choice(branches, span, frozenset(core.names([term, label]))),)


def derive_violations(program: Program) -> None:
    """Each use of `violation` reads only the checks that its constant id and severity allow."""
    views: dict[tuple[core.Value | None, ...], str] = {}

    def narrow(body: Body) -> Body:
        return tuple(
            view_of(item) if isinstance(item, Atom) else core.with_bodies(item, narrow) for item in body
        )

    def view_of(atom: Atom) -> Atom:
        if atom.predicate != VIOLATION:
            return atom
        key = tuple(term.value if isinstance(term, Const) else None for term in atom.arguments[:2])
        return replace(atom, predicate=views.setdefault(key, f"{VIOLATION}#{len(views)}"))

    program.rules = [replace(rule, body=narrow(rule.body)) for rule in program.rules]
    for (wanted_id, wanted_severity), view in views.items():
        program.arities[view], program.types[view] = len(VIOLATION_TYPES), VIOLATION_TYPES
        for clause in program.checks:
            wanted = wanted_id in (None, clause.id) and wanted_severity in (None, clause.severity)
            if wanted and clause.severity != "tally":
                program.rules.append(violation_rule(program, clause, view))


def violation_rule(program: Program, clause: CheckClause, predicate: str) -> Rule:
    span = clause.span
    columns = tuple(Var(f"#{index}", span) for index in range(program.arities[clause.predicate]))
    head = Atom(predicate, (Const(clause.id, span), Const(clause.severity, span), *columns[:2]), span)
    return Rule(head, (Atom(clause.predicate, columns, span),), span)


def refuse_unknown_id_in_query(program: Program) -> None:
    ids = {clause.id for clause in program.checks} | program.dropped
    for rule in program.rules:
        for atom in core.atoms(rule.body if rule.head.predicate == ANSWER else ()):
            named = atom.arguments[0] if atom.predicate == VIOLATION else None
            if isinstance(named, Const) and named.value not in ids:
                remedy = suggestion(str(named.value), ids, Phrase("Give the set that has it with --rules."))
                raise named.span.fault(
                    Phrase("there is no check `{id}`"), remedy, "unknown-check", id=named.value
                )
