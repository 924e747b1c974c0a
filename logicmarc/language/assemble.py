"""Puts rule sets, and perhaps a query, together as one program."""

import math
from collections.abc import Collection, Mapping, Sequence
from itertools import product

from logicmarc.errors import RuleError
from logicmarc.language import core, limits, messages, syntax
from logicmarc.language.builtins import BUILTINS, RECORD_FACTS, TODAY
from logicmarc.language.citations import Citations
from logicmarc.language.core import Atom, Rule, Var
from logicmarc.language.expand import Expander
from logicmarc.language.fixes import add_fix
from logicmarc.language.load import Loader
from logicmarc.language.names import Names
from logicmarc.language.parse import parse_query
from logicmarc.language.program import ANSWER, CheckClause, Parameter, Program, Table
from logicmarc.language.recovery import Errors
from logicmarc.language.source import RuleSource, RuleText, suggestion
from logicmarc.language.symbols import Symbols
from logicmarc.wording import Phrase


def assemble(
    sources: Sequence[RuleSource], query: str | None, tables: Mapping[str, int], errors: Errors
) -> tuple[Program, list[syntax.RuleFile], Names]:
    """`tables` gives the number of columns of each relation that will be supplied. Faulty clauses are left out."""
    loader = Loader(errors)
    roots = loader.load(sources)
    files = list(loader.files)
    if query is not None:
        with errors:
            files.append(_query_file(query))
    names = Names(files, roots, tables, errors)
    symbols = Symbols(files, names, tables, errors)
    program = Program(
        public=names.public, hashes=loader.hashes, notices=loader.notices, origins=loader.origins
    )
    program.arities = {
        name: arity for name, arity in symbols.arities.items() if name not in symbols.definitions
    }
    citations = Citations(files)
    for file in files:
        for clause in file.clauses:
            with errors:
                _add_clause(program, symbols, file, clause)
        for check in file.checks:
            try:
                _add_check(program, symbols, file, check, citations)
            except RuleError as error:
                errors.add(error)
                errors.lost_names.add(check.id)
        for parameter in file.parameters:
            with errors:
                _add_parameter(program, names.supplied(parameter.name), parameter)
        for table in file.tables:
            columns = tuple(column.span.text for column in table.arguments)
            program.tables.setdefault(table.name, Table(names.supplied(table.name), columns))
            if loader.origins.get(file.source) in loader.filled:
                program.filled.add(names.supplied(table.name))
        program.required.update(
            (names.supplied(table.name), table.span) for table in file.tables if table in file.required
        )
        exports = file.docs if file.exports is None else {export.name for export in file.exports}
        program.docs += [doc._replace(exported=name in exports) for name, doc in file.docs.items()]
    for name in tables:
        program.tables.setdefault(name, Table(names.supplied(name), ()))
    _share_descriptions(program.checks)
    _regrade(program, [regrading for file in files for regrading in file.regradings], errors)
    for file in files:
        for fix in file.fixes:
            with errors:
                add_fix(program, symbols, file, fix)
    if symbols.today:
        program.arities[TODAY] = 1
        program.parameters[TODAY if "today" in program.parameters else "today"] = Parameter(TODAY, "", ())
    return program, files, names


def stands_alone(query: str, tables: Collection[str]) -> bool:
    """Whether a query needs no rule set, only the facts of records, built-ins and these tables."""
    calls = (node for node in syntax.walk(_query_file(query).nodes()) if isinstance(node, syntax.Call))
    return all(call.name in (*BUILTINS, *RECORD_FACTS, *tables, "today") for call in calls)


def _query_file(query: str) -> syntax.RuleFile:
    body = parse_query(RuleText(query, "query"))
    span = body[0].span.to(body[-1].span)
    clause = syntax.Clause(span, syntax.Call(span, ANSWER, []), body)
    return syntax.RuleFile(span.source, clauses=[clause], is_query=True)


def _add_clause(program: Program, symbols: Symbols, file: syntax.RuleFile, clause: syntax.Clause) -> None:
    head = clause.head
    name = symbols.names.resolve(file, head.name) or head.name
    columns = [node.items if isinstance(node, syntax.ListOf) else [node] for node in head.arguments]
    values = [[node.value for node in column if isinstance(node, syntax.Constant)] for column in columns]
    if not clause.body and list(map(len, values)) == list(map(len, columns)):
        if math.prod(map(len, values)) > limits.FACTS_IN_A_CLAUSE:
            raise head.span.fault(
                Phrase("the lists make over {limit:,} facts"),
                Phrase("Use a rule instead."),
                "limit",
                limit=limits.FACTS_IN_A_CLAUSE,
            )
        rows = list(product(*values))
    else:
        expander = Expander(symbols, file, clause.span)
        body = expander.body(clause.body)
        arguments, computing = expander.arguments(head.arguments, head.span)
        if clause.body or computing or core.names(arguments):
            program.rules.append(Rule(Atom(name, arguments, head.span), body + computing, clause.span))
            return
        rows = [tuple(term.value for term in arguments if isinstance(term, core.Const))]
    program.facts.setdefault(name, []).extend(rows)
    program.fact_spans.setdefault(name, []).extend([head.span] * len(rows))


def _add_check(
    program: Program, symbols: Symbols, file: syntax.RuleFile, check: syntax.Check, citations: Citations
) -> None:
    quoted: list[Var] = []
    notes = {name: str(values[0].value) for name, values in check.annotations.items() if values}
    written = [*([check.message] if check.message else []), *check.annotations.get("cs", [])]
    templates = [messages.template(message, quoted) for message in written]
    marks = [messages.template(mark, quoted) for mark in check.annotations.get("mark", [])]
    source = citations.source(notes.get("source"), notes.get("source_cs"))
    clause = CheckClause(
        predicate=f"#check{len(program.checks)}",
        id=check.id,
        severity=check.severity,
        message=Phrase.written(templates[0], cs=templates[-1]) if templates else None,
        marks=tuple(marks or messages.default_marks(check)),
        reason=_phrase(check.reason, notes.get("reason_cs")),
        source=source,
        span=check.span,
        link=notes.get("link") or citations.link(source.text if source else ""),
        replaces=check.replaces,
        once_per_file="once_per_file" in check.annotations,
        unchecked="unchecked" in check.annotations,
    )
    head = Atom(clause.predicate, (Var(check.place.name, check.place.span), *quoted), check.span)
    program.rules.append(Rule(head, Expander(symbols, file, check.span).body(check.body), check.span))
    program.arities[clause.predicate] = len(head.arguments)
    program.checks.append(clause)


def _phrase(english: str | None, czech: str | None) -> Phrase | None:
    return Phrase.written(english or czech or "", cs=czech or english or "") if english or czech else None


def _add_parameter(program: Program, predicate: str, parameter: syntax.Parameter) -> None:
    earlier = program.parameters.get(parameter.name, Parameter(predicate, parameter.default, ()))
    choices = parameter.choices or earlier.choices
    if type(earlier.default) is not type(parameter.default) or (choices and parameter.default not in choices):
        allowed = ", ".join(map(repr, choices)) or Phrase("values like {value}").fill(
            value=repr(earlier.default)
        )
        raise parameter.span.fault(
            Phrase("`{name}` cannot have this default"),
            Phrase("It takes {allowed}."),
            "default",
            name=parameter.name,
            allowed=allowed,
        )
    program.parameters[parameter.name] = Parameter(predicate, parameter.default, choices)


def _share_descriptions(clauses: list[CheckClause]) -> None:
    reasons = {clause.id: clause.reason for clause in reversed(clauses) if clause.reason}
    sources = {clause.id: (clause.source, clause.link) for clause in reversed(clauses) if clause.source}
    once = {clause.id for clause in clauses if clause.once_per_file}
    unchecked = {clause.id for clause in clauses if clause.unchecked}
    for clause in clauses:
        clause.once_per_file, clause.unchecked = clause.id in once, clause.id in unchecked
        clause.reason = clause.reason or reasons.get(clause.id)
        if not clause.source:
            source, link = sources.get(clause.id, (None, None))
            clause.source, clause.link = (
                source or (Phrase.written(clause.link) if clause.link else None),
                clause.link or link,
            )


def _regrade(program: Program, regradings: list[syntax.Regrading], errors: Errors) -> None:
    ids = {clause.id for clause in program.checks}
    for regrading in regradings:
        if regrading.id not in ids:
            remedy = suggestion(regrading.id, ids, Phrase("Import the set that has it."))
            errors.add(
                regrading.span.fault(
                    Phrase("there is no check `{id}`"), remedy, "unknown-check", id=regrading.id
                )
            )
        if regrading.severity is None:
            program.dropped.add(regrading.id)
        for clause in program.checks:
            if clause.id == regrading.id and regrading.severity:
                clause.severity = regrading.severity
    gone = {clause.predicate for clause in program.checks if clause.id in program.dropped}
    program.checks = [clause for clause in program.checks if clause.predicate not in gone]
    program.rules = [rule for rule in program.rules if rule.head.predicate not in gone]
    program.arities = {name: arity for name, arity in program.arities.items() if name not in gone}
