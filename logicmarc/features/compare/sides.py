"""The sides of a comparison: rule sets, each compiled by itself, and saved findings."""

import os
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

from logicmarc import sets
from logicmarc.analysis.fingerprints import Logic
from logicmarc.decoding import decode, read_bytes
from logicmarc.errors import InputError, LogicMarcError, file_fault
from logicmarc.facts.tags import TagSelection
from logicmarc.features.compare.inputs import Inputs, file_hash, text_hash
from logicmarc.features.compare.logic import severities
from logicmarc.features.compare.model import CheckCount, Hashed, SetResult
from logicmarc.features.compare.peers import Tool, read_printed, records_linted, tool_of
from logicmarc.features.compare.reading import tags_read
from logicmarc.features.compare.saved import Saved, holds_findings, read_saved
from logicmarc.features.compare.selection import Selection
from logicmarc.language.limits import RULE_FILE_BYTES
from logicmarc.language.source import NOT_UTF8, RuleSource, RuleText, suggestion
from logicmarc.marcio.streams.sources import require_readable, shown
from logicmarc.results.spool import Spool
from logicmarc.results.summary import SEVERITIES
from logicmarc.runtime.rules import Compiled, Rules, compile_rules
from logicmarc.runtime.settings import Given, name_of, refuse_unused, with_settings
from logicmarc.wording import Phrase

SideLike = Rules | RuleSource

_AT_ONCE = 10_000
_NO_SIDE = Phrase("`{name}` is none of the sides, which are: {sides}. {remedy}")
_NOTHING_LEFT = Phrase("{name}: the selection leaves none of its checks")
_UNGRADED = Phrase("{name}: findings with no known severity are kept, whatever the least severity")


@dataclass
class Side:
    result: SetResult
    notices: list[Phrase | str]
    rules: Compiled | None = None  # the checks that are counted
    logic: Logic | None = None
    spool: Spool[list[tuple[Any, ...]]] | None = None  # of saved findings
    named_files: set[str | None] = field(default_factory=set)
    selected: Compiled | None = (
        None  # those of any severity, so that in logic a regraded check is not an added one
    )
    known: set[str] = field(default_factory=set)  # all ids, before the selection
    counted: set[str] = field(default_factory=set)
    records_read: int | None = None  # by the other tool, where it says so

    @property
    def name(self) -> str:
        return self.result.name

    @property
    def tags(self) -> TagSelection:
        """All are needed where the side may speak of any field, or counts the fields before one."""
        if self.rules is None:
            return None
        goals = [clause.predicate for clause in (*self.rules.clauses, *self.rules.tallies)]
        counts = any(atom.predicate == "position" for atom in self.rules.plan.field_atoms(goals))
        return None if counts else self.rules.plan.tags(goals)

    def saved(self) -> Iterator[Saved]:
        return (Saved(*row) for chunk in self.spool or () for row in chunk)


def side_named(name: str, sides: Collection[Side]) -> Side:
    names = [side.name for side in sides]
    for side in sides:
        if side.name == name_of(name):
            return side
    raise LogicMarcError(_NO_SIDE.fill(name=name, sides=", ".join(names), remedy=suggestion(name, names, "")))


def load_sides(
    items: Sequence[SideLike], given: Given, selection: Selection, inputs: Inputs, stack: ExitStack
) -> list[Side]:
    params = given.params
    tables = {name: t if isinstance(t, str | os.PathLike) else list(t) for name, t in given.facts.items()}
    sides: list[Side] = []
    for item in items:
        name = stem = name_of(item)
        copies = 1
        while any(side.name == name for side in sides):
            copies += 1
            name = f"{stem} ({copies})"
        notices: list[Phrase] = []
        source = _opened(item, inputs, notices)
        if isinstance(source, _SavedFile):
            sides.append(_saved_side(name, source, selection, stack))
        else:
            rules = source if isinstance(source, Rules) else with_settings(source, params, tables)
            sides.append(_rules_side(name, rules, selection))
            sides[-1].notices += notices
    refuse_unused(
        "parameter", params.keys() - given.optional, {name for side in sides for name in side.result.params}
    )
    refuse_unused(
        "table", tables.keys() - given.optional, {table.name for side in sides for table in side.result.facts}
    )
    for complaint in selection.unmet({id for side in sides for id in side.known}):
        if all(side.rules for side in sides):
            raise LogicMarcError(complaint)
        sides[0].notices.append(complaint)  # saved findings do not name the checks that found nothing
    for side in sides:
        side.notices += [_NOTHING_LEFT.fill(name=side.name)] if side.known and not side.counted else []
    return sides


@dataclass
class _SavedFile:
    path: Path
    tool: Tool | None


def _opened(item: SideLike, inputs: Inputs, notices: list[Phrase]) -> SideLike | _SavedFile:
    if isinstance(item, Rules | RuleText) or (isinstance(item, str) and item in sets.bundled()):
        return item
    path = Path(lasting := inputs.lasting(os.fspath(item)))
    if not path.is_file():
        return item  # the loader says what is wrong, and names the nearest set
    require_readable(lasting)
    if (tool := tool_of(path)) or holds_findings(path):
        return _SavedFile(path, tool)
    if lasting in inputs.copies:
        text, guessed = decode(read_bytes(path, RULE_FILE_BYTES), name_of(item))
        notices += [NOT_UTF8.fill(file=name_of(item), encoding=guessed)] if guessed else []
        return RuleText(text, name_of(item))
    return item


def _saved_side(name: str, file: _SavedFile, selection: Selection, stack: ExitStack) -> Side:
    """The file is read at once, so that a fault in it is told before the long run."""
    path, tool = file.path, file.tool
    side = Side(SetResult(name, "findings", [Hashed(name, file_hash(path))], [], tool=tool), [])
    side.spool = stack.enter_context(Spool[list[tuple[Any, ...]]]())
    notices: list[Phrase] = []
    findings = read_printed(path, name, tool) if tool else read_saved(path, name, notices)
    grades: set[tuple[str, str | None]] = set()
    try:
        while chunk := list(islice(findings, _AT_ONCE)):
            side.named_files.update(finding.file for finding in chunk)
            grades.update((finding.check, finding.severity) for finding in chunk)
            side.spool.add(list(map(tuple, chunk)))
    except OSError as error:
        raise InputError(file_fault(name, error)) from None
    grades = {grade for grade in grades if not grade[0].startswith("input-")}
    side.known = {check for check, _ in grades}
    side.counted = {
        check for check, severity in grades if selection.has(check) and selection.reaches(severity)
    }
    side.records_read = records_linted(path) if tool == "marclint" else None
    side.notices += notices
    if selection.min_severity != "note" and any(
        (grade or "").lower() not in SEVERITIES for _, grade in grades
    ):
        side.notices.append(_UNGRADED.fill(name=name))
    return side


def _rules_side(name: str, rules: Rules, selection: Selection) -> Side:
    whole = compile_rules(rules)
    selected = selection.by_id(whole)
    compiled = selection.by_severity(selected)
    counted = {clause.id for clause in compiled.clauses}
    program, given = compiled.plan.program, compiled.given
    logic = Logic(selected.plan.program, selected.clauses, given)
    texts = [Hashed(item.name, text_hash(item.text)) for item in rules._sets if isinstance(item, RuleText)]
    result = SetResult(
        name,
        "rules",
        texts + _rule_files(program.hashes),
        [
            CheckCount(id, severities(c.severity for c in compiled.clauses if c.id == id))
            for id in sorted(counted)
        ],
        {key: given[parameter.predicate][0][0] for key, parameter in sorted(program.parameters.items())},
        [
            Hashed(key, text_hash(ascii(sorted(set(given[table.predicate])))))
            for key, table in sorted(program.tables.items())
            if table.predicate in given
        ],
        tags_read(compiled.plan, [clause.predicate for clause in compiled.clauses]),
    )
    known = {clause.id for clause in whole.clauses}
    return Side(result, [*whole.notices], compiled, logic, selected=selected, known=known, counted=counted)


def _rule_files(hashes: Mapping[str, str]) -> list[Hashed]:
    """Named so that they read the same on another machine: a bundled name, or a path from the first file."""
    bundled = {str(path): name for name, path in sets.bundled().items()}
    folder = os.path.dirname(next((path for path in hashes if path not in bundled), ""))
    return [
        Hashed(bundled.get(path) or shown(Path(os.path.relpath(path, folder)).as_posix()), sha256)
        for path, sha256 in hashes.items()
    ]
