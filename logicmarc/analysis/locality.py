"""Locality analysis: finds which predicates stay within one record, and so can be computed batch by batch.

    isbn(R, N) :- N = R.020$a.    twin(R) :- isbn(R, N), isbn(S, N), S < R.
    isbn: local                   twin: global

Every record and field in a fact of a local predicate belongs to the same record. A rule keeps that true when
all that it reads of records is tied, by such facts, to the record in its head.
"""

from collections.abc import Iterable
from enum import Enum

from logicmarc.analysis.strata import Stratum
from logicmarc.language import core
from logicmarc.language.builtins import FIELD, RECORD, RECORD_FACTS, Type
from logicmarc.language.core import Atom, Body, Literal


class Stage(Enum):
    STATIC = "the same for any records"
    LOCAL = "within one record"
    GLOBAL = "across records"


class Locality:
    def __init__(self, types: dict[str, tuple[Type, ...]], strata: Iterable[Stratum]) -> None:
        self.types = types | RECORD_FACTS
        self.stages = dict.fromkeys(RECORD_FACTS, Stage.LOCAL)
        for stratum in strata:
            self.stages.update(dict.fromkeys(stratum.predicates, Stage.STATIC))
            if all(
                self.stage(atom) is Stage.STATIC for rule in stratum.rules for atom in core.atoms(rule.body)
            ):
                continue
            self.stages.update(dict.fromkeys(stratum.predicates, Stage.LOCAL))
            if not all(map(self._is_local, stratum.rules)):
                self.stages.update(dict.fromkeys(stratum.predicates, Stage.GLOBAL))

    def stage(self, atom: Atom) -> Stage:
        return self.stages[atom.predicate]

    def places(self, atom: Atom) -> list[str]:
        """The atom's variables that are records or fields."""
        pairs = zip(atom.arguments, self.types[atom.predicate], strict=True)
        return [term.name for term, kind in pairs if kind in (RECORD, FIELD) and isinstance(term, core.Var)]

    def tied(self, body: Iterable[Literal], anchors: set[str]) -> set[str]:
        """The variables that must belong to the same record as `anchors`."""
        tied, size, body = set(anchors), -1, list(body)
        while size < len(tied):
            size = len(tied)
            for literal in body:
                tied |= self._ties(literal, tied)
        return tied

    def stays_within(self, body: Body, anchors: set[str]) -> bool:
        tied = self.tied(body, anchors)
        for literal in body:
            if isinstance(literal, Atom) and self.stage(literal) is not Stage.STATIC:
                if self.stage(literal) is Stage.GLOBAL or not tied.issuperset(self.places(literal)):
                    return False
            elif not all(self.stays_within(inner, tied) for inner in core.bodies(literal)):
                return False
        return True

    def _is_local(self, rule: core.Rule) -> bool:
        places = self.places(rule.head)
        anchors = set(places[:1])
        return (
            bool(places)
            and self.tied(rule.body, anchors) >= set(places)
            and self.stays_within(rule.body, anchors)
        )

    def _ties(self, literal: Literal, tied: set[str]) -> set[str]:
        together: set[str] = set()
        match literal:
            # A static predicate of records, such as the violations of a check that is not loaded, is empty.
            case Atom() if self.stage(literal) is not Stage.GLOBAL:
                together = set(self.places(literal))
            case core.Compare(operator="=") if all(map(_keeps_record, (literal.left, literal.right))):
                together = core.interface(literal)
            case core.Choice() if not literal.shared <= tied and not literal.shared.isdisjoint(tied):
                return set.intersection(*(self.tied(branch, tied) for branch in literal.branches))
            case core.Aggregate(kind="min" | "max"):
                inside = self.tied(literal.body, {literal.terms[0].name}) & literal.shared
                together = {literal.variable.name, *inside}
        return set() if together.isdisjoint(tied) else together


def _keeps_record(term: core.Term) -> bool:
    return not isinstance(term, core.Apply) or term.function in ("#whole", "#record_of")
