"""The ends of an explanation: what a record has, and what it lacks."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import islice, product

from logicmarc.facts.batch import POSITION_BITS
from logicmarc.facts.field import Field
from logicmarc.facts.lookup import fields_at
from logicmarc.facts.tags import tags_matching
from logicmarc.features.explain.extension import Pattern, Row, Within
from logicmarc.features.explain.notation import Notation, quoted
from logicmarc.features.explain.search import Valuation
from logicmarc.features.explain.steps import Kind, Step
from logicmarc.features.explain.world import World
from logicmarc.language import core
from logicmarc.language.builtins import RECORD_FACTS
from logicmarc.language.core import Apply, Atom, Compare, Const, Literal
from logicmarc.wording import Language, Phrase

_IN_RECORD = Phrase("record {record}: {text}")
_OR = Phrase(" or ")
_NO_FIELD = Phrase("no {tags}")
_NO_SUBFIELD = Phrase("{field} has no {codes}")
_NO_SUBFIELDS = Phrase("{field} has no subfields")
_NOTHING_HERE = Phrase("the record has nothing like it")
_NOTHING_ANYWHERE = Phrase("no record has anything like it")
_NO_INDICATORS = Phrase("{field} has no indicators")
_NO_CONTROL_FIELD = Phrase("{field} is no control field")
_INDICATOR = Phrase("indicator {n} of {field} is {value}")
_POSITION = Phrase("{field} is field number {n} of its record")
_CHARACTERS = Phrase("{place} is {value}")
_TOO_SHORT = Phrase("{place} is past the end of the field")
_MOST_LISTED = 12
_LONGEST_FIELD = 300


class Leaves:
    def __init__(self, world: World, notation: Notation, language: Language) -> None:
        self._world, self._notation, self._language = world, notation, language

    def present(
        self, literals: Sequence[Literal], valuation: Valuation, failed: Literal | None = None
    ) -> Iterator[Step]:
        """The most exact parts of records that one condition has used."""
        atoms = [item for item in literals if isinstance(item, Atom) and item.predicate in RECORD_FACTS]
        opened = {atom.arguments[0] for atom in atoms if atom.predicate != "field"}
        if isinstance(failed, Atom) and failed.predicate in RECORD_FACTS:
            opened.add(failed.arguments[0])
        cuts = {
            item.right.arguments[0]: item.right
            for item in (*literals, failed)
            if isinstance(item, Compare)
            and isinstance(item.right, Apply)
            and item.right.function == "#characters"
        }
        for atom in atoms:
            if atom.predicate == "control" and atom.arguments[1] in cuts:
                yield self._characters(valuation.row(atom), cuts[atom.arguments[1]])
            elif atom.predicate == "field" and atom.arguments[1] not in opened:
                yield self._whole(valuation.row(atom)[1])
            elif atom.predicate in ("subfield", "indicator", "control", "position"):
                yield self._part(atom.predicate, valuation.row(atom))

    def instead(self, atom: Atom, pattern: Pattern) -> list[Step]:
        """What the record has, or lacks, where a fact like this was looked for in vain."""
        f = pattern[atom.predicate == "field"]
        if atom.predicate == "field" and not isinstance(f, int):
            r = f.record if isinstance(f, Within) else pattern[0]
            if r is not None and pattern[2] is not None:
                return [self._no_fields(r, _as_set(pattern[2]))]
        if not isinstance(f, int) or atom.predicate == "record":
            return [Step("absent", (_NOTHING_HERE if f else _NOTHING_ANYWHERE).say(self._language))]
        name = self._notation.field_name(f)
        if not name:
            return [Step("absent", _NOTHING_HERE.say(self._language))]
        if atom.predicate == "field":
            return [self._whole(f)]
        loose = {"subfield": (f, None, *pattern[2:3], None), "indicator": (f, pattern[1], None)}
        rows = self._world.matching(atom.predicate, loose.get(atom.predicate, (f, None)))
        if found := [self._part(atom.predicate, row) for row in islice(rows, _MOST_LISTED)]:
            return found
        if atom.predicate == "subfield" and pattern[2] is not None:
            codes = self._listed([f"${code}" for code in sorted(_as_set(pattern[2]))])
            return [self._about(f, "absent", _NO_SUBFIELD.say(self._language, field=name, codes=codes))]
        phrase = {"subfield": _NO_SUBFIELDS, "indicator": _NO_INDICATORS}.get(
            atom.predicate, _NO_CONTROL_FIELD
        )
        return [self._about(f, "absent", phrase.say(self._language, field=name))]

    def merged(self, absences: Sequence[Step]) -> list[Step]:
        """The fields that a record lacks become one line: no 130 or 240."""
        tags: dict[int, frozenset[str]] = {}
        for r, absent in filter(None, (step.absent_tags for step in absences)):
            tags[r] = tags.get(r, absent) | absent
        others = [step for step in absences if step.absent_tags is None]
        return [*(self._no_fields(*item) for item in tags.items()), *others]

    def _no_fields(self, r: int, tags: frozenset[str]) -> Step:
        text = _NO_FIELD.say(self._language, tags=self._listed(_with_wildcards(tags)))
        step = self._about(r << POSITION_BITS, "absent", text)
        step.absent_tags = r, tags
        return step

    def _listed(self, items: list[str]) -> str:
        if len(items) > _MOST_LISTED:
            items = [*items[: _MOST_LISTED - 2], "…", items[-1]]
        return _OR.say(self._language).join(filter(None, [", ".join(items[:-1]), items[-1]]))

    def _whole(self, f: int) -> Step:
        field: Field = fields_at(self._world.batch, [f])[f]
        text = self._notation.field_name(f) + str(field).removeprefix(field.tag)
        if len(text) > _LONGEST_FIELD:
            return self._about(f, "present", text[:_LONGEST_FIELD] + "…")
        return replace(self._about(f, "present", text), whole_field=f)

    def _part(self, predicate: str, row: Row) -> Step:
        f, name = row[0], self._notation.field_name(row[0])
        if predicate in ("subfield", "control"):
            place = f"{name} ${row[2]}" if predicate == "subfield" else name
            return replace(self._about(f, "present", f"{place} {quoted(row[-1])}"), text_of_field=f)
        phrase = _INDICATOR if predicate == "indicator" else _POSITION
        return self._about(
            f, "present", phrase.say(self._language, field=name, n=row[1], value=quoted(row[-1]))
        )

    def _characters(self, row: Row, cut: Apply) -> Step:
        f, text = row
        first, last = (int(term.value) for term in cut.arguments if isinstance(term, Const))
        place = f"{self._notation.field_name(f).removesuffix('[1]')}/{first - 1:02}"
        place += f"-{last - 1:02}" if last > first else ""
        if len(text) < last:
            return self._about(f, "absent", _TOO_SHORT.say(self._language, place=place))
        value = quoted(text[first - 1 : last])
        return self._about(f, "present", _CHARACTERS.say(self._language, place=place, value=value))

    def _about(self, f: int, kind: Kind, text: str) -> Step:
        if f >> POSITION_BITS != self._notation.record:
            record = self._notation.record_name(f >> POSITION_BITS)
            text = _IN_RECORD.say(self._language, record=record, text=text.removeprefix("záznam "))
        return Step(kind, text)


def _as_set(wanted: core.Value | frozenset[str]) -> frozenset[str]:
    return wanted if isinstance(wanted, frozenset) else frozenset([str(wanted)])


def _with_wildcards(tags: Collection[str]) -> list[str]:
    """Sorted, with `7XX` in place of all its hundred tags."""
    left, found = set(tags), []
    while left:
        tag = min(left)
        masks = map("".join, product(*((c, "X") for c in tag))) if tag.isdigit() and len(tag) == 3 else [tag]
        widest = max(
            (mask for mask in masks if tags_matching(mask) <= left), key=lambda m: m.count("X"), default=tag
        )
        found.append(widest)
        left -= {tag, *tags_matching(widest)}
    return found
