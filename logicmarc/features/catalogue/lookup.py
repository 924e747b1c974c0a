"""Looking checks up."""

from collections.abc import Iterator

from logicmarc import sets
from logicmarc.analysis.origins import bundled_names
from logicmarc.features.catalogue.entries import Catalogue, Entry, input_entries
from logicmarc.features.catalogue.report import INPUT_SECTION, Section
from logicmarc.runtime.check_ids import unknown_check
from logicmarc.runtime.rules import Compiled, compile_rules
from logicmarc.wording import Language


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


def bundled_sections(language: Language) -> Iterator[Section]:
    """A set that builds on another lists only what it adds."""
    for name in sets.set_names():
        plan = compile_rules(name).plan
        origins = bundled_names(plan.program, (clause.span.source for clause in plan.program.checks))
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
