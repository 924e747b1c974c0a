"""Looking checks and documented names up."""

from collections.abc import Iterator

from logicmarc import sets
from logicmarc.errors import LogicMarcError
from logicmarc.features.catalogue import library
from logicmarc.features.catalogue.entries import Catalogue, Entry, input_entries
from logicmarc.features.catalogue.report import INPUT_SECTION, Section
from logicmarc.language.source import nearest
from logicmarc.marcio import INPUT_CHECKS
from logicmarc.runtime.check_ids import unknown_check
from logicmarc.runtime.rules import Compiled, compile_rules
from logicmarc.wording import Language, Phrase


def entries_of(rules: Compiled, check: str | None, with_examples: bool) -> list[Entry]:
    """All the selected checks, or the one with this id."""
    catalogue = Catalogue(rules.plan)
    known = catalogue.entries | {entry.id: entry for entry in input_entries()}
    if check is not None and check not in known:
        raise unknown_check(check, rules)
    entries = [known[id] for id in ([check] if check else dict.fromkeys(c.id for c in rules.clauses))]
    for entry in entries if with_examples else ():
        catalogue.add_examples(entry)
    return entries


def name_instead(rules: Compiled, name: str) -> list[library.Topic]:
    """What the name means where no check has it as its id: a part of the library, or one documented name."""
    program = rules.plan.program
    ids = {*INPUT_CHECKS, *program.dropped, *(clause.id for clause in program.checks)}
    if name in ids:
        return []
    if library.is_library(name):
        return library.topics(name)
    if found := library.look_up(name, program):
        return [library.Topic(found.library or found.doc.span.source.name, "", [found])]
    near = nearest(name, [*library.library_names(), *library.files()])
    if near and not nearest(name, ids):
        raise LogicMarcError(
            Phrase("there is no check or documented predicate `{name}`. {remedy}").fill(
                name=name, remedy=near
            )
        )
    return []


def bundled_sections(language: Language) -> Iterator[Section]:
    """A set that builds on another lists only what it adds."""
    for name in sets.set_names():
        plan = compile_rules(name).plan
        origins = {c.span.source: plan.program.origins[c.span.source] for c in plan.program.checks}
        others = {
            file: other for file, other in origins.items() if other != name and other in sets.set_names()
        }
        entries = [
            entry
            for entry in Catalogue(plan).entries.values()
            if any(c.severity != "tally" and c.span.source not in others for c in entry.clauses)
        ]
        yield Section(name, entries, sorted(others.values()), sorted(plan.program.dropped))
    yield Section(INPUT_SECTION.say(language), input_entries())
