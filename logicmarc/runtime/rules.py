"""Rule sets with their parameters, tables and selection."""

import os
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from datetime import date
from fnmatch import fnmatchcase
from functools import cached_property
from pathlib import Path

from logicmarc import sets
from logicmarc.analysis.arguments import faulty_rows
from logicmarc.analysis.cache import cached_plan
from logicmarc.analysis.plan import Plan
from logicmarc.engines.workspace import Workspace
from logicmarc.errors import Diagnostic, LogicMarcError, RuleError
from logicmarc.language.builtins import TODAY
from logicmarc.language.builtins.dates import ISO_LAYOUT, read_date
from logicmarc.language.core import Value
from logicmarc.language.program import CheckClause, Parameter, Program
from logicmarc.language.source import RuleSource, RuleText, one_of, suggestion
from logicmarc.language.tables import Sheet, read_sheet
from logicmarc.results.coverage import Coverage, coverage_of
from logicmarc.runtime.lints import as_notices, warnings_of
from logicmarc.wording import Phrase

_NO_TABLE_NAME = Phrase("`{name}` cannot name a table: use letters, digits and _, with a small letter first")
_NO_PARAMETER = Phrase("unknown parameter `{name}`. {remedy}")
_NO_NUMBER = Phrase("the parameter `{name}` takes a whole number, not `{text}`")
_NO_CHOICE = Phrase("the parameter `{name}` takes one of {choices}, not `{text}`")
_NO_CHECK = Phrase("there is no check `{id}`. {remedy}")

TableSource = str | os.PathLike[str] | Iterable[Sequence[Value]]
_ALL_IGNORED = Phrase(
    "warning: --select {id} matches only checks that are ignored. Take them out of --ignore."
)


@dataclass
class Compiled:
    """What a run needs of the rules."""

    plan: Plan
    given: dict[str, list[tuple[Value, ...]]]
    clauses: list[CheckClause]  # the selected checks
    tallies: list[CheckClause]
    ignored_input: set[str]
    notices: list[Phrase | str]
    warnings: list[Diagnostic]  # the notices have them too
    coverage: Coverage
    folded: frozenset[str]  # the checks that are reported once for each file
    settings: str | None  # the parameters that were changed, and the tables that were given
    files: list[str]  # that were read
    spare: list[Workspace] | None = None  # a list where many small runs follow one another on one engine


class Rules:
    """One or more sets: bundled names, paths or `RuleText`s; `handbook` where none is given.

    `all` stands for `handbook`, `nkp-core` and `marc21`, and `a,b` for both sets.

    They are read and checked on first use, which raises `RuleError` if they are faulty. `select` and `ignore`
    take check ids, in which `*` stands for any text. `facts` takes a CSV file or rows for each name.
    """

    def __init__(
        self,
        *sets: RuleSource,
        params: Mapping[str, Value] | None = None,
        facts: Mapping[str, TableSource] | None = None,
        select: Iterable[str] = (),
        ignore: Iterable[str] = (),
    ) -> None:
        self._sets = tuple(dict.fromkeys(each for source in sets for each in _expanded(source)))
        self._params = dict(params or {})
        self._facts = {
            name: t if isinstance(t, str | os.PathLike) else list(t) for name, t in (facts or {}).items()
        }
        self._select, self._ignore = (
            [ids] if isinstance(ids, str) else list(ids) for ids in (select, ignore)
        )

        # Defaults from a settings file, which may not fit sets that were then named by hand.
        self._optional: set[str] = set()

    @cached_property
    def _compiled(self) -> Compiled:
        return self._compile(None)

    def _compile(self, query: str | None) -> Compiled:
        sources = self._sets or (sets.DEFAULT,)
        if query is not None and not (self._sets or self._params or self._select or self._ignore):
            from logicmarc.language.assemble import stands_alone

            sources = () if stands_alone(query, self._facts) else sources
        sheets = {name: _sheet(name, table, False) for name, table in self._facts.items()}
        plan = cached_plan(sources, query, {name: sheet.width for name, sheet in sheets.items()})
        program = plan.program
        params = {n: v for n, v in self._params.items() if n in program.parameters or n not in self._optional}
        given = _parameter_rows(program, params)
        warnings = warnings_of(program)
        notices = [*program.notices, *as_notices(warnings)]
        for name, sheet in sheets.items():
            predicate, columns = program.tables[name]
            if program.arities[predicate] == 1 and sheet.width > 1:
                sheet = _sheet(name, self._facts[name], True)
            given[predicate] = sheet.facts(columns, program.types[predicate])
            notices += sheet.notices
            for _, number, refusal in faulty_rows(program, {predicate: given[predicate]}):
                # The rows that are no facts, such as a header, come first.
                line = sheet.rows[number - len(given[predicate])][0]
                message = Phrase("{file}:{line}: {cause}\n{remedy}")
                raise RuleError(
                    message.fill(file=sheet.name, line=line, cause=refusal.cause, remedy=refusal.remedy)
                )
            if (
                query is None
                and name not in self._optional
                and not any(predicate in stratum.reads for stratum in plan.strata)
            ):
                unread = Phrase("no rule reads the table `{name}`. {remedy}")
                notices.append(
                    unread.fill(name=name, remedy=suggestion(name, {*program.tables} - {name}, ""))
                )
        checks = [clause for clause in program.checks if clause.severity != "tally"]
        ids = {clause.id for clause in checks}
        ignored = _matching(self._ignore, ids | program.dropped, self._optional)
        tallies = [clause for clause in program.checks if clause.severity == "tally"]
        # A tally that is named lists its records.
        listed = [replace(clause, severity="note") for clause in tallies if clause.id in self._select]
        patterns = [id for id in self._select if all(id != clause.id for clause in listed)]
        chosen = (_matching(patterns, ids, set()) if self._select else ids) - ignored
        notices += [_ALL_IGNORED.fill(id=id) for id in patterns if _matching([id], ids, set()) <= ignored]
        clauses = [*(clause for clause in checks if clause.id in chosen), *listed]
        coverage = coverage_of(clauses, tallies, plan.lacking(given), sources == (sets.DEFAULT,))
        folded = frozenset(c.id for c in clauses if c.once_per_file and c.id not in self._select)
        files = [
            *program.hashes,
            *(os.fspath(t) for t in self._facts.values() if isinstance(t, str | os.PathLike)),
        ]
        settings = _settings(program, given)
        plan = plan.reporting(chosen)
        return Compiled(
            plan, given, clauses, tallies, ignored - ids, notices, warnings, coverage, folded, settings, files
        )


RulesLike = Rules | RuleSource | Sequence[RuleSource] | None


def compile_rules(rules: RulesLike, query: str | None = None) -> Compiled:
    if not isinstance(rules, Rules):
        rules = Rules(rules) if isinstance(rules, str | os.PathLike | RuleText) else Rules(*(rules or ()))
    return rules._compiled if query is None else rules._compile(query)


def with_more_rules(rules: Rules, more: RuleSource) -> Rules:
    extended = copy(rules)
    extended._sets = (*(rules._sets or [sets.DEFAULT]), more)
    vars(extended).pop("_compiled", None)
    return extended


def varied(rules: Rules, names: Sequence[str], params: Mapping[str, Value], listed: Sequence[str]) -> Rules:
    """With other sets, if any are named, and other parameters. Its tables and ignored ids hold where they fit.

    The tallies and folded checks in `listed` give all their findings.
    """
    select = [] if names else rules._select
    other = Rules(
        *(names or rules._sets),
        params=rules._params | dict(params),
        facts=rules._facts,
        select=[*(select or ["*"]), *listed] if listed else select,
        ignore=rules._ignore,
    )
    return with_optional(other, [*other._params, *other._facts, *other._ignore])


def with_optional(rules: Rules, names: Iterable[str]) -> Rules:
    """Lets these parameters, tables and ignored ids be unknown to the sets."""
    rules._optional = set(names)
    return rules


def _expanded(source: RuleSource) -> Sequence[RuleSource]:
    return sets.named(source) if isinstance(source, str) and not os.path.isfile(source) else [source]


def _settings(program: Program, given: Mapping[str, list[tuple[Value, ...]]]) -> str | None:
    values = ((name, item, given[item.predicate][0][0]) for name, item in program.parameters.items())
    changed = [
        f"{name}={value}" for name, item, value in values if value != item.default and item.predicate != TODAY
    ]
    tables = [name for name, table in program.tables.items() if table.predicate in given]
    return " ".join(sorted(changed + tables)) or None


def _sheet(name: str, table: TableSource, single_column: bool) -> Sheet:
    if not re.fullmatch(r"\w+", name) or not name[0].islower():
        raise LogicMarcError(_NO_TABLE_NAME.fill(name=name))
    if isinstance(table, str | os.PathLike):
        return read_sheet(Path(table), single_column)
    rows = ([row] if isinstance(row, str) else row for row in table)
    return Sheet(name, [(line, [_nfc(str(cell)) for cell in row]) for line, row in enumerate(rows, 1)], [])


def _nfc(text: str) -> str:
    return unicodedata.normalize("NFC", text.encode(errors="replace").decode())


def _parameter_rows(program: Program, params: Mapping[str, Value]) -> dict[str, list[tuple[Value, ...]]]:
    for name in params.keys() - {*program.parameters, "today"}:
        remedy = one_of(name, program.parameters) if program.parameters else Phrase("These rules have none.")
        raise LogicMarcError(_NO_PARAMETER.fill(name=name, remedy=remedy))
    return {
        parameter.predicate: [(_parameter_value(name, parameter, params.get(name, parameter.default)),)]
        for name, parameter in program.parameters.items()
    }


def _parameter_value(name: str, parameter: Parameter, given: Value) -> Value:
    text = _nfc(str(given))
    if parameter.predicate == TODAY:
        if text and not read_date(text, ISO_LAYOUT):
            raise LogicMarcError(
                Phrase("the parameter `today` takes a date such as 2026-01-31, not `{text}`").fill(text=text)
            )
        return text or date.today().isoformat()
    if isinstance(parameter.default, int) and not re.fullmatch(r"-?[0-9]{1,18}", text):
        raise LogicMarcError(_NO_NUMBER.fill(name=name, text=text))
    value = int(text) if isinstance(parameter.default, int) else text
    if parameter.choices and value not in parameter.choices:
        raise LogicMarcError(
            _NO_CHOICE.fill(name=name, choices=", ".join(map(str, parameter.choices)), text=text)
        )
    return value


def _matching(patterns: Sequence[str], ids: set[str], optional: set[str]) -> set[str]:
    from logicmarc.marcio import INPUT_CHECKS

    known, found = ids | INPUT_CHECKS.keys(), set()
    for pattern in patterns:
        matches = {id for id in known if fnmatchcase(id, pattern)}
        if not matches and pattern not in optional:
            raise LogicMarcError(
                _NO_CHECK.fill(
                    id=pattern, remedy=suggestion(pattern, known, Phrase("See `logicmarc rules`."))
                )
            )
        found |= matches
    return found
