"""Ids, severities and variables of checks that `violation` or `@replaces` names in vain."""

from collections.abc import Iterator

from logicmarc import sets
from logicmarc.analysis.lints.format import written_constants
from logicmarc.analysis.replacing import narrowing
from logicmarc.errors import Diagnostic
from logicmarc.language import core
from logicmarc.language.builtins import VIOLATION
from logicmarc.language.program import Program
from logicmarc.language.source import Span, nearest, one_of
from logicmarc.language.statements import SEVERITIES
from logicmarc.wording import Phrase


def misnamed_checks(program: Program) -> Iterator[Diagnostic]:
    ids = {clause.id for clause in program.checks} | program.dropped
    named: list[tuple[str, Span]] = []
    for rule in (rule for rule in program.rules if rule.span.source in program.linted):
        for atom in core.atoms(rule.body):
            if core.written_name(atom.predicate) == VIOLATION:
                named += written_constants(atom.arguments[0], rule)
                for severity, span in written_constants(atom.arguments[1], rule):
                    if severity not in SEVERITIES:
                        cause = Phrase("no check has the severity `{name}`")
                        yield span.warning(
                            cause, one_of(severity, SEVERITIES), "unknown-check", name=severity
                        )
    rules = {rule.head.predicate: rule for rule in program.rules}
    for replacement in (
        item for c in program.checks if c.span.source in program.linted for item in c.replaces
    ):
        for general in replacement.ids:
            named.append((str(general.value), general.span))
            clauses = [rules[clause.predicate] for clause in program.checks if clause.id == general.value]
            if clauses and all(narrowing(rule, replacement, program) is None for rule in clauses):
                yield replacement.span.warning(
                    Phrase("`{id}` never gives way, since none of its clauses has these variables"),
                    Phrase(
                        "`logicmarc rules {id}` shows its clauses. Text stands in quotes, and a number does not."
                    ),
                    "never-true",
                    id=general.value,
                )
    for id, span in named:
        guess = None if id in ids else nearest(id, ids, 0.8)
        if guess and not any(f'"{id}"' in path.read_text("utf-8") for path in sets.bundled().values()):
            yield span.warning(Phrase("no loaded set has the check `{id}`"), guess, "unknown-check", id=id)
