"""What to say of a check id that the loaded rules lack."""

from logicmarc import sets
from logicmarc.errors import LogicMarcError
from logicmarc.language.source import suggestion
from logicmarc.marcio import INPUT_CHECKS
from logicmarc.runtime.rules import Compiled, compile_rules
from logicmarc.wording import Phrase


def set_with(check: str) -> str | None:
    """The first bundled set that has the check."""
    if not any(f'"{check}"' in path.read_text("utf-8") for path in sets.bundled().values()):
        return None
    return next(
        (
            name
            for name in sets.set_names()
            if any(c.id == check for c in compile_rules(name).plan.program.checks)
        ),
        None,
    )


def unknown_check(check: str, rules: Compiled) -> LogicMarcError:
    program = rules.plan.program
    if check in program.dropped:
        return LogicMarcError(Phrase("these rules drop the check `{id}`").fill(id=check))
    known = {*INPUT_CHECKS, *(clause.id for clause in program.checks)}
    if name := set_with(check):
        remedy = Phrase("It comes with --rules {name}.").fill(name=name)
    else:
        remedy = suggestion(check, known, Phrase("`logicmarc rules` lists them."))
    return LogicMarcError(Phrase("these rules have no check `{id}`. {remedy}").fill(id=check, remedy=remedy))
