"""Tags and subfields that the format's tables lack.

error "x" at F :- F = R.245, F$q.      % MARC 21 has no subfield $q in 245
"""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import NamedTuple

from logicmarc.errors import Diagnostic
from logicmarc.facts.tags import is_wildcard
from logicmarc.language import core
from logicmarc.language.core import Const, Rule
from logicmarc.language.program import Program
from logicmarc.language.source import Span
from logicmarc.wording import Phrase

_TAG_REMEDY = Phrase(
    'Check the tag. If it is your library\'s own, import "lib/local" and add local_tag("{tag}").'
)
_CODE_REMEDY = Phrase(
    '{tag} has {codes}. If it is your library\'s own, import "lib/local" and add local_subfield("{tag}", "{code}").'
)


class Format(NamedTuple):
    codes: Mapping[str, Collection[str]]  # by tag; none for a field whose subfields are not laid down
    local_tags: Collection[str]
    local_codes: Collection[str]


def undefined_parts(program: Program, tables: Callable[[], Format]) -> Iterator[Diagnostic]:
    """The tables are asked for only if the rules name a tag."""

    def is_local(tag: str) -> bool:
        by_custom = tag in tables().local_tags or not tag.isdigit()
        return (tag,) in program.facts.get("local_tag", ()) or (by_custom and tag not in tables().codes)

    def is_known(tag: str, code: str) -> bool:
        declared = (tag, code) in program.facts.get("local_subfield", ())
        return (
            declared or is_local(tag) or code in tables().local_codes or code in tables().codes.get(tag, ())
        )

    for rule in (rule for rule in program.rules if rule.span.source in program.linted):
        for atom in core.atoms(rule.body):
            if (
                atom.predicate not in ("field", "subfield")
                or atom.arguments[2].span.source not in program.linted
            ):
                continue
            for name, span in written_constants(atom.arguments[2], rule):
                if atom.predicate == "field":
                    if len(name) == 3 and name not in tables().codes and not is_local(name):
                        cause = Phrase("MARC 21 has no bibliographic field {tag}")
                        yield span.warning(cause, _TAG_REMEDY, "undefined-tag", tag=name)
                elif len(name) == 1 and atom.tags and not any(is_known(tag, name) for tag in atom.tags):
                    yield from _undefined_code(
                        name, span, sorted(atom.tags & tables().codes.keys()), tables()
                    )


def _undefined_code(code: str, span: Span, tags: list[str], format: Format) -> Iterator[Diagnostic]:
    if tags and all(format.codes[tag] for tag in tags):
        yield span.warning(
            Phrase("MARC 21 has no subfield ${code} in {tags}"),
            _CODE_REMEDY,
            "undefined-subfield",
            code=code,
            tag=tags[0],
            tags=", ".join(tags if len(tags) <= 6 else [*tags[:5], "…"]),
            codes=" ".join(
                f"${own}" for own in sorted(format.codes[tags[0]], key=lambda c: (c.isdigit(), c))
            ),
        )


def written_constants(term: core.Var | Const, rule: Rule) -> Iterator[tuple[str, Span]]:
    """The values that the clause itself spells for an argument, which those of a wildcard or a range are not."""
    if isinstance(term, Const):
        yield from [] if is_wildcard(str(term.value)) else [(str(term.value), term.span)]
        return
    for literal in core.walk(rule.body):
        if isinstance(literal, core.OneOf) and literal.variable == term:
            within = term.span if re.match(r"\w+\.", term.span.text) else literal.span
            spelt = {
                item[1] or item[2]: item
                for item in re.finditer(r'"([^"]*)"|[\[,]\s*(\w{3})(?=\s*[,\]])', within.text)
            }
            for value in spelt.keys() & set(map(str, literal.values)):
                start, end = spelt[value].span(2 if spelt[value][2] else 0)
                yield value, Span(within.source, within.start + start, within.start + end)
        elif isinstance(literal, core.Compare) and (literal.operator, literal.left) == ("=", term):
            yield from written_constants(literal.right, rule) if isinstance(literal.right, Const) else ()
