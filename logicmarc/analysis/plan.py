"""A checked program, ready for any engine."""

from collections.abc import Collection, Iterable, Mapping, Sized
from dataclasses import dataclass, replace
from functools import cached_property

from logicmarc.analysis.locality import Stage
from logicmarc.analysis.replacing import never_giving_way
from logicmarc.analysis.required import lacking_tables
from logicmarc.analysis.strata import Stratum, stratify
from logicmarc.analysis.tags import reads_fields
from logicmarc.facts.tags import TagsAndCodes, TagSelection, union
from logicmarc.language import core
from logicmarc.language.builtins import Type
from logicmarc.language.program import Program


@dataclass
class Plan:
    program: Program  # typed, ordered, and with the rules as whole as they were written
    strata: list[Stratum]  # with cross-record rules split, and predicates restricted to their demand
    types: dict[str, tuple[Type, ...]]
    stages: dict[str, Stage]

    def reporting(self, ids: Collection[str]) -> "Plan":
        """The plan for a run that reports only these checks, so that none gives way to any other."""
        unheard = {view for view, id in self.program.replacers.items() if id not in ids}
        if not unheard:
            return self
        strata = [
            stratum
            if unheard.isdisjoint(stratum.reads)
            else replace(
                stratum, rules=never_giving_way(stratum.rules, unheard), reads=stratum.reads - unheard
            )
            for stratum in self.strata
        ]
        program = replace(self.program, rules=list(never_giving_way(self.program.rules, unheard)))
        return replace(self, program=program, strata=strata)

    def lacking(self, given: Mapping[str, Sized]) -> dict[str, tuple[str, ...]]:
        """The clauses of checks, by predicate, that cannot fire for want of rows, with those tables' names."""
        return lacking_tables(self.program, self.strata, given)

    @cached_property
    def as_written(self) -> "Plan":
        """For speaking of the rules, not for running them."""
        return replace(self, strata=stratify(self.program))

    def needed(self, goals: Iterable[str], known: Iterable[str] = ()) -> list[Stratum]:
        """The strata that lead to the goals, in order, short of the predicates that are known already."""
        wanted, known, found = set(goals), set(known), []
        for stratum in reversed(self.strata):
            if not wanted.isdisjoint(stratum.predicates) and known.isdisjoint(stratum.predicates):
                found.append(stratum)
                wanted |= stratum.reads
        return found[::-1]

    def kept(self, goals: Iterable[str]) -> list[str]:
        """The local predicates that must be gathered from all batches for the goals' cross-record rules."""
        across = (
            stratum for stratum in self.needed(goals) if self.stages[stratum.predicates[0]] is Stage.GLOBAL
        )
        return sorted(
            {name for stratum in across for name in stratum.reads if self.stages[name] is Stage.LOCAL}
        )

    def field_atoms(self, goals: Iterable[str]) -> list[core.Atom]:
        """Every use of a record's fields on the way to the goals, with the tags and codes that it can touch."""
        rules = (rule for stratum in self.needed(goals) for rule in stratum.rules)
        return [atom for rule in rules for atom in core.atoms(rule.body) if reads_fields(atom)]

    def tags(self, goals: Iterable[str]) -> TagSelection:
        return union({atom.tags for atom in self.field_atoms(goals)})

    def tags_and_codes(self, goals: Iterable[str], whole: TagSelection) -> TagSelection:
        """What the goals read, and all of the fields with the tags in `whole`."""
        atoms = self.field_atoms(goals)
        tags = union([whole, *{atom.tags for atom in atoms}])
        if tags is None or whole is None:
            return None
        codes: dict[str, TagSelection] = dict.fromkeys(tags - whole, frozenset())
        for read_tags, read_codes in {
            (atom.tags, atom.codes) for atom in atoms if atom.predicate == "subfield"
        }:
            for tag in codes.keys() & (read_tags or ()):
                codes[tag] = union([codes[tag], read_codes])
        selection = TagsAndCodes(tags)
        selection.codes = {tag: kept for tag, kept in codes.items() if kept is not None}
        return selection
