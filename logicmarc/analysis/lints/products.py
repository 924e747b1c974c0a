"""Cartesian products of the catalogue with itself, whose time grows with the square of the records.

error "x" at F :- F = R.245, G = S.245, contains(G$a, F$a).      % nothing is equal in R and S
"""

from collections.abc import Iterable, Iterator, Mapping
from itertools import combinations_with_replacement

from logicmarc.analysis.lints.forms import Form, Forms
from logicmarc.analysis.locality import Locality, Stage
from logicmarc.analysis.strata import Stratum
from logicmarc.analysis.tags import Columns
from logicmarc.errors import Diagnostic
from logicmarc.language import core
from logicmarc.language.builtins import FIELD
from logicmarc.language.core import Aggregate, Atom, Body, Choice, Compare, Literal, Rule
from logicmarc.language.program import ANSWER, Program
from logicmarc.wording import Phrase

_KEY_WIDTH = 5  # a shorter value, such as a tag or a language code, leaves groups as large as the catalogue
_CHEAPER = Phrase(
    "Its time grows with the square of their number. Pair only records with an equal key, such as "
    "lower(F$a) = lower(G$a), or compare each with the first of its group: min {{ Other : Other.245$a = Title }}."
)


class _Groups:
    """The variables that range over the catalogue, in groups that equal values tie together."""

    def __init__(self, groups: Mapping[str, str] | None = None) -> None:
        self.of = dict(groups or {})

    def touched(self, names: Iterable[str]) -> set[str]:
        return {self.of[name] for name in names if name in self.of}

    def join(self, names: set[str]) -> None:
        if names:
            merged, group = self.touched(names), min(self.touched(names) or names)
            self.of.update(
                {name: group for name, old in self.of.items() if old in merged} | dict.fromkeys(names, group)
            )


class Products:
    def __init__(self, program: Program, columns: Columns, forms: Forms, locality: Locality) -> None:
        self._program, self._columns, self._forms, self._locality = program, columns, forms, locality
        self._large: set[str] = set()  # cross-record predicates that grow with the catalogue
        self._has_product = False

    def warnings(self, strata: list[Stratum]) -> Iterator[Diagnostic]:
        ids = {clause.predicate: clause.id for clause in self._program.checks}
        ids |= {fix.predicate: fix.id for fix in self._program.fixes}
        names = (name for stratum in strata for name in stratum.predicates)
        for rule in (rule for name in names for rule in self._forms.rules.get(name, ())):
            predicate = rule.head.predicate
            if self._locality.stages[predicate] is Stage.GLOBAL and self._is_product(rule):
                cause = Phrase("`{name}` pairs every record with every other")
                cause = (
                    Phrase("the query pairs every record with every other") if predicate == ANSWER else cause
                )
                yield rule.span.warning(
                    cause, _CHEAPER, "all-pairs", name=ids.get(predicate) or core.written_name(predicate)
                )

    def _is_product(self, rule: Rule) -> bool:
        self._has_product = False
        in_head = self._body(rule.body, _Groups(), {}, set()).touched(core.names(rule.head.arguments))
        self._large.update([rule.head.predicate] if in_head else [])
        return self._has_product or len(in_head) > 1

    def _body(self, body: Body, outer: _Groups, forms: Mapping[str, Form], keys: set[str]) -> _Groups:
        """`keys` are short values that count all the same, since a negation or an aggregate is grouped by them."""
        forms = self._forms.of_body(body, forms)
        few = {name for name, form in forms.items() if form.width and form.width < _KEY_WIDTH}
        atoms = [literal for literal in body if isinstance(literal, Atom)]
        few |= {name for literal in body for name in self._few(literal)}
        few = (few - keys) | self._pinned(body, atoms)
        groups = _Groups(outer.of)
        for atom in atoms:
            if self._locality.stage(atom) is Stage.LOCAL or atom.predicate in self._large:
                groups.join(core.interface(atom) - few)
        plain = [literal for literal in body if not isinstance(literal, Choice)]
        # Again and again, since a value may be computed before the atom that ties it.
        for literal in (*plain, *plain, *(item for item in body if isinstance(item, Choice)), *plain):
            self._tie(literal, groups, forms, few)
        for literal in body:
            self._has_product |= len(groups.touched(core.interface(literal))) > 1
            if isinstance(literal, core.Not | Aggregate):
                inside = _Groups(groups.of)
                inside.join(set(literal.shared & few) | groups.touched(literal.shared))
                self._body(literal.body, inside, forms, set(literal.shared))
        return groups

    def _tie(self, literal: Literal, groups: _Groups, forms: Mapping[str, Form], few: set[str]) -> None:
        names = core.interface(literal) - few
        if isinstance(literal, Choice):
            found = [self._body(branch, groups, forms, set()).of for branch in literal.branches]
            places = {name: [each.get(name) for each in found] for name in sorted(names)}
            large = [name for name in places if any(places[name])]
            for one, other in combinations_with_replacement(large, 2):
                pairs = zip(places[one], places[other], strict=True)
                groups.join({one, other} if all(a == b or None in (a, b) for a, b in pairs) else set())
        elif isinstance(literal, Compare) and literal.operator == "=":
            sides = [groups.touched(core.names([side]) - few) for side in (literal.left, literal.right)]
            groups.join(names if any(sides) and all(len(side) < 2 for side in sides) else set())
        elif (isinstance(literal, Atom) and groups.touched(names)) or (
            isinstance(literal, core.Generate | Aggregate)
            and len(groups.touched(names - {literal.variable.name})) == 1
        ):  # a table, in which one finds the other
            groups.join(names)

    def _few(self, literal: Literal) -> Iterator[str]:
        """The variables that a literal keeps to a fixed number of values."""
        if isinstance(literal, Atom):
            pairs = zip(
                self._columns.get(literal.predicate, ()),
                self._locality.types[literal.predicate],
                strict=False,
            )
            for term, (values, kind) in zip(literal.arguments, pairs, strict=False):
                yield from core.names([term] if values and kind is not FIELD and len(values) < 30 else [])
        elif isinstance(literal, core.OneOf) or (isinstance(literal, Compare) and _is_constant(literal)):
            yield from core.interface(literal)

    def _pinned(self, body: Body, atoms: list[Atom]) -> set[str]:
        """All that belongs to one record: the first of all, or one that is named by its control number."""
        single = {item.variable.name for item in body if isinstance(item, Aggregate) and not item.shared}
        given = {name for item in body if _is_constant(item) for name in core.interface(item)}
        parameters = {parameter.predicate for parameter in self._program.parameters.values()}
        given.update(name for atom in atoms if atom.predicate in parameters for name in core.interface(atom))
        for _ in range(2):
            for item in body:
                if isinstance(item, Compare) and item.operator == "=":
                    single |= core.interface(item) if core.names([item.right]) & single else set()
                    given |= core.interface(item) if core.interface(item) & given else set()
        for atom in atoms:
            if (
                atom.predicate == "control"
                and atom.tags == frozenset(["001"])
                and core.names(atom.arguments[1:]) <= given
            ):
                single |= core.interface(atom)
        single = self._locality.tied(body, single)
        return single.union(
            *(core.interface(atom) for atom in atoms if single & set(self._locality.places(atom)))
        )


def _is_constant(literal: Literal) -> bool:
    match literal:
        case Compare("=", core.Var(), core.Const()) | Compare("=", core.Const(), core.Var()):
            return True
    return False
