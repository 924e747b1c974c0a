"""Variables that are used once, names that nothing uses, and names that the library has.

error "x" at F :- F = R.245, Title = F$a, Titel != "".      % `Title` and `Titel` are used only once
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from logicmarc.analysis.types import variable_types
from logicmarc.errors import Diagnostic
from logicmarc.language import core, syntax
from logicmarc.language.builtins import RECORD
from logicmarc.language.names import Names, own_names
from logicmarc.language.program import Program
from logicmarc.language.source import Span, nearest
from logicmarc.language.syntax import RuleFile
from logicmarc.wording import Phrase

_HOLE = re.compile(r"\{\{|\{(\w+)\}")


def single_uses(file: RuleFile, program: Program) -> Iterator[Diagnostic]:
    rules = {rule.span: rule for rule in program.rules if rule.span.source is file.source}
    narrowed: dict[str, list[str]] = {}
    for replacement in (item for clause in program.checks for item in clause.replaces):
        for id in replacement.ids:
            narrowed.setdefault(str(id.value), []).extend(variable.name for variable, _ in replacement.values)
    for statement in file.statements():
        nodes = list(syntax.walk(syntax.nodes_of(statement)))
        roots = [node.root for node in nodes if isinstance(node, syntax.Path) and node.tags]
        variables = [node.root if isinstance(node, syntax.Path) else node for node in nodes]
        named = [node for node in variables if isinstance(node, syntax.Variable) and node.name[0] != "_"]
        uses = Counter(variable.name for variable in named)
        if isinstance(statement, syntax.Check | syntax.Fix):
            uses[statement.place.name] += 1
        if isinstance(statement, syntax.Check):
            texts = [statement.message, *(text for each in statement.annotations.values() for text in each)]
            uses.update(name for text in texts if text for name in _HOLE.findall(str(text.value)) if name)
            uses.update(narrowed.get(statement.id, ()))
        for variable in (variable for variable in named if uses[variable.name] == 1):
            name = variable.name
            if variable not in roots or _has_other_records(name, rules.get(statement.span), program):
                remedy = _remedy(
                    name,
                    nearest(name, uses.keys() - {name}),
                    Phrase("If its value does not matter, write _ or _{name}."),
                )
                cause = Phrase("the variable `{name}` is used only once")
                yield variable.span.warning(cause, remedy, "single-use", name=name)


def _has_other_records(name: str, rule: core.Rule | None, program: Program) -> bool:
    """`F = R.245` is how people write it, and harmless where the clause has no other record to mean."""
    if rule is None:
        return True
    types = variable_types(rule, program.types)
    return not {core.written_name(other) for other, kind in types.items() if kind is RECORD} <= {
        name,
        "",
        "_",
    }


def unused_names(
    own: Sequence[RuleFile], files: Sequence[RuleFile], names: Names, program: Program
) -> Iterator[Diagnostic]:
    used = {names.resolve(file, name) for file in files if file not in own for name in own_names(file)}
    used.update(names.resolve(file, export.name) for file in own for export in file.exports or ())
    for rule in program.rules:
        used.update(
            atom.predicate for atom in core.atoms(rule.body) if rule.span.source not in program.linted
        )
    wanted = {*program.tables, *program.public}
    for file in own:
        for statement in file.statements():
            calls = {
                node.name for node in syntax.walk(syntax.nodes_of(statement)) if isinstance(node, syntax.Call)
            }
            calls.discard(statement.head.name if isinstance(statement, syntax.Clause) else "")
            used.update(names.resolve(file, name) for name in calls)
            wanted |= calls
    is_queried = any(file.is_query for file in files)
    # A file without checks is there to be queried, and one query needs only some of it.
    for file in (file for file in own if not file.is_query and (file.checks or not is_queried)):
        for name, span, cause in _declared(file):
            if names.resolve(file, name) not in used and name not in ("local_tag", "local_subfield"):
                used.add(names.resolve(file, name))
                remedy = Phrase(
                    "Use it, remove it, or offer it to queries and importers with `export {name}.`"
                )
                span = Span(span.source, span.start, span.start + len(name))
                yield span.warning(
                    cause, _remedy(name, nearest(name, wanted - {name}, 0.8), remedy), "unused", name=name
                )


def merged_names(file: RuleFile, program: Program) -> Iterator[Diagnostic]:
    """A rule that takes a name of the standard library adds to it, for the library's own rules too."""
    libraries = [other for other in file.imported if program.origins.get(other.source, "").startswith("std/")]
    shown = {export.name for other in libraries for export in other.exports or ()}
    for other in (
        other for library in list(libraries) if library.exports is None for other in library.imported
    ):
        libraries.append(other)
        shown.update(export.name for export in other.exports or ())
    shown -= {export.name for export in file.exports or ()}
    shown &= {head.name for library in libraries for head in _derived(library)}
    for head in _derived(file) if file.source not in program.origins else ():
        if head.name in shown:
            shown.discard(head.name)
            yield head.span.warning(
                Phrase("this adds to `{name}` of the standard library, wherever it is used"),
                Phrase("Give yours another name. If you mean to add to it, say so with `export {name}.`"),
                "extends-library",
                name=head.name,
            )


def _derived(file: RuleFile) -> list[syntax.Call]:
    return [
        *(clause.head for clause in file.clauses if clause.body),
        *(item.head for item in file.definitions),
    ]


def _declared(file: RuleFile) -> Iterator[tuple[str, Span, Phrase]]:
    for table in file.tables:
        yield table.name, table.span, Phrase("nothing uses the table `{name}`")
    for parameter in file.parameters:
        yield parameter.name, parameter.span, Phrase("nothing uses the parameter `{name}`")
    for item in file.definitions:
        yield item.head.name, item.head.span, Phrase("nothing uses the definition `{name}`")
    for clause in file.clauses:
        yield clause.head.name, clause.head.span, Phrase("nothing uses the predicate `{name}`")


def _remedy(name: str, guess: Phrase | None, advice: Phrase) -> Phrase:
    advice = advice.fill(name=name)
    return Phrase.written("{guess} {advice}").fill(guess=guess, advice=advice) if guess else advice
