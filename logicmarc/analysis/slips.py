"""Finds what is allowed in rules, but probably not meant.

A plan may come from the cache, and loading the parser would cost more than all of this. So names are counted in the
text itself, which is known to parse.
"""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping
from difflib import get_close_matches
from typing import NamedTuple

from logicmarc import sets
from logicmarc.analysis.types import variable_types
from logicmarc.facts.tags import is_wildcard
from logicmarc.language import core
from logicmarc.language.builtins import RECORD, VIOLATION
from logicmarc.language.core import Atom, Const, Rule
from logicmarc.language.program import ANSWER, Program
from logicmarc.language.source import RuleText, Span, suggestion

_STRING_OR_COMMENT = re.compile(r'"(?:[^"\\\n]|\\.)*"|%.*')
_STATEMENT = re.compile(r"(?:[^.]++|\.(?=[0-9A-Z]|ind\d*\b))*+\.")
_OPENING = re.compile(
    r'\s*(?:@\s*\w+\s*\([^)]*\)\s*)*(?:(define|param|table|export)\s+|unsafe\s+)?(\w+)\s*("?)'
)
_WORD = re.compile(r"(?<![\w.$])[^\W\d]\w*")
_SEVERITIES = ("error", "warning", "note")
_LOCAL_CODES = "79"
_IF_LOCAL = 'If it is your library\'s own, import "lib/local" and add {fact}.'

# The subfield codes of each tag.
Format = Mapping[str, Collection[str]]


class Slip(NamedTuple):
    span: Span
    cause: str
    remedy: str


class _Statement(NamedTuple):
    kind: str  # "clause", "check" for all that name an id or a file, or the word that it starts with
    name: Span
    words: list[Span]  # after the name
    span: Span


def find_slips(program: Program, files: Collection[RuleText], format: Callable[[], Format]) -> list[Slip]:
    """In these files of the program. The format is asked for only if they name a tag."""
    statements = [statement for file in files for statement in _statements(file)]
    rules = {(rule.span.source, rule.span.end): rule for rule in program.rules if rule.span.source in files}
    slips = [slip for item in statements for slip in _used_once(item, program, rules)]
    slips += _unused(statements, program, files)
    for rule in program.rules:
        for atom in core.atoms(rule.body):
            slips += _unknown_names(atom, rule, program, files, format)
    return sorted(set(slips), key=lambda slip: (slip.span.source.name, slip.span.start, slip.cause))


def _statements(file: RuleText) -> Iterator[_Statement]:
    bare = _STRING_OR_COMMENT.sub(lambda m: m[0][0].replace("%", " ").ljust(len(m[0])), file.text)
    end = 0
    while (found := _STATEMENT.match(bare, end)) and (opening := _OPENING.match(bare, end)):
        end = found.end()
        kind = opening[1] or ("check" if opening[3] else "clause")
        words = [Span(file, *word.span()) for word in _WORD.finditer(bare, opening.end(2), end)]
        yield _Statement(kind, Span(file, *opening.span(2)), words, Span(file, found.start(), end))


def _used_once(
    statement: _Statement, program: Program, rules: Mapping[tuple[RuleText, int], Rule]
) -> Iterator[Slip]:
    variables = [word for word in statement.words if word.text[0].isupper()]
    if statement.kind == "table" or not variables:
        return
    uses = Counter(variable.text for variable in variables)
    if statement.kind == "check":
        strings = (text for text in _STRING_OR_COMMENT.findall(statement.span.text) if text[0] == '"')
        uses.update(name for text in strings for name in re.findall(r"\{(\w+)\}", text.replace("{{", "")))
        # A fix is made where its check fires, so it need not speak of that place again.
        uses.update([variables[0].text] if statement.name.text == "fix" else [])
    rule = rules.get((statement.span.source, statement.span.end))
    for variable in variables:
        name = variable.text
        if uses[name] == 1 and not _is_the_record(variable, rule, program):
            nearest = get_close_matches(name[:100], sorted(uses.keys() - {name}), 1)
            remedy = f"Did you mean `{nearest[0]}`? " if nearest else ""
            remedy += f"If its value does not matter, write _ or _{name}."
            yield Slip(variable, f"the variable `{name}` is used only once", remedy)


def _is_the_record(variable: Span, rule: Rule | None, program: Program) -> bool:
    """`F = R.245` is how people write it, and harmless where the clause has no other record to mean."""
    if rule is None or not re.match(r"\.[0-9A-Z]", variable.source.text[variable.end : variable.end + 2]):
        return False
    types = variable_types(rule, program.types)
    records = {core.written_name(name) for name, kind in types.items() if kind is RECORD}
    return records <= {variable.text, "", "_"}


def _unused(statements: list[_Statement], program: Program, files: Collection[RuleText]) -> Iterator[Slip]:
    used = {"local_tag", "local_subfield"}
    for rule in program.rules:
        read = {atom.predicate for atom in core.atoms(rule.body)} - {rule.head.predicate}
        used.update(
            map(core.written_name, read if rule.span.source in files else {*read, rule.head.predicate})
        )
    for predicate, spans in program.fact_spans.items():
        used.update([core.written_name(predicate)] if any(s.source not in files for s in spans[:1]) else [])
    declared = {item.name.text for item in statements if item.kind in ("table", "param")}
    used.update({*program.tables, *program.parameters} - declared)
    for statement in statements:
        name = statement.name.text
        used.update(word.text for word in statement.words if word.text != name)
        used.update([name] if statement.kind == "export" else [])
    # A file without checks is there to be queried, and one query needs only some of it.
    with_checks = {clause.span.source for clause in program.checks}
    wanted = {word.text for statement in statements for word in statement.words} | {*program.tables}
    for statement in statements:
        name = statement.name.text
        is_for_queries = ANSWER in program.arities and statement.span.source not in with_checks
        if statement.kind != "check" and name not in used and not is_for_queries:
            used.add(name)
            others = {other for other in (*wanted, *program.public) if other[0].islower()} - {name}
            nearest = get_close_matches(name[:100], sorted(others), 1, 0.8)
            remedy = f"Did you mean `{nearest[0]}`? " if nearest else ""
            remedy += f"Use it, remove it, or offer it to queries and importers with `export {name}.`"
            what = {"define": "definition", "param": "parameter", "table": "table"}.get(statement.kind)
            yield Slip(statement.name, f"nothing uses the {what or 'predicate'} `{name}`", remedy)


def _unknown_names(
    atom: Atom, rule: Rule, program: Program, files: Collection[RuleText], format: Callable[[], Format]
) -> Iterator[Slip]:
    if atom.predicate in ("field", "subfield") and atom.arguments[2].span.source in files:
        for name, span in _constants(atom.arguments[2], rule):
            if atom.predicate == "field" and not _is_local(name, program) and name not in format():
                remedy = _IF_LOCAL.format(fact=f'local_tag("{name}")')
                yield Slip(span, f"MARC 21 has no bibliographic field {name}", f"Check the tag. {remedy}")
            elif atom.predicate == "subfield" and atom.tags:
                yield from _unknown_code(name, span, sorted(atom.tags), program, format)
    elif core.written_name(atom.predicate) == VIOLATION and atom.span.source in files:
        ids = {clause.id for clause in program.checks} | program.dropped
        for id, span in _constants(atom.arguments[0], rule):
            nearest = [] if id in ids else get_close_matches(id[:100], sorted(ids), 1, 0.8)
            if nearest and not any(f'"{id}"' in path.read_text("utf-8") for path in sets.bundled().values()):
                yield Slip(span, f"no loaded set has the check `{id}`", f"Did you mean `{nearest[0]}`?")
        for severity, span in _constants(atom.arguments[1], rule):
            if severity not in _SEVERITIES:
                remedy = suggestion(severity, _SEVERITIES, "There are error, warning and note.")
                yield Slip(span, f"no check has the severity `{severity}`", remedy)


def _unknown_code(
    code: str, span: Span, tags: list[str], program: Program, format: Callable[[], Format]
) -> Iterator[Slip]:
    local = program.facts.get("local_subfield", ())
    if code in tuple(_LOCAL_CODES) or any(_is_local(tag, program) or (tag, code) in local for tag in tags):
        return
    tags = [tag for tag in tags if tag in format()]
    if tags and not any(code in format()[tag] for tag in tags):
        codes = " ".join(f"${code}" for code in sorted(format()[tags[0]], key=lambda c: (c.isdigit(), c)))
        remedy = f"{tags[0]} has {codes}. " + _IF_LOCAL.format(fact=f'local_subfield("{tags[0]}", "{code}")')
        remedy = remedy if codes else f"A control field has text instead: R.{tags[0]}, or R.{tags[0]}/00-05."
        listed = ", ".join(tags if len(tags) <= 6 else [*tags[:5], "…"])
        yield Slip(span, f"MARC 21 has no subfield ${code} in {listed}", remedy)


def _constants(term: core.Var | Const, rule: Rule) -> Iterator[tuple[str, Span]]:
    """The values that the clause itself writes for an argument. A wildcard's tags are not written."""
    if isinstance(term, Const):
        yield str(term.value), term.span
    elif not is_wildcard(term.span.text.partition(".")[2][:3]):
        for literal in core.walk(rule.body):
            if isinstance(literal, core.OneOf) and literal.variable == term:
                yield from ((str(value), _spelling(str(value), literal.span)) for value in literal.values)
            elif isinstance(literal, core.Compare) and (literal.operator, literal.left) == ("=", term):
                right = literal.right
                yield from [(str(right.value), right.span)] if isinstance(right, Const) else []


def _spelling(value: str, within: Span) -> Span:
    offset = within.text.find(f'"{value}"')
    return (
        within
        if offset < 0
        else Span(within.source, within.start + offset, within.start + offset + len(value) + 2)
    )


def _is_local(tag: str, program: Program) -> bool:
    """Every tag with a 9 in its first two places or with a letter, and those that the rules declare."""
    if (tag,) in program.facts.get("local_tag", ()):
        return True
    return len(tag) == 3 and tag not in ("LDR", "490") and ("9" in tag[:2] or not tag.isdigit())
