"""Running a rule set on files of cases."""

import os
from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import groupby

from logicmarc import sets
from logicmarc.analysis.plan import Plan
from logicmarc.errors import PLACED, LogicMarcError
from logicmarc.facts.batch import Batch
from logicmarc.facts.combine import concatenate
from logicmarc.features.cases.files import CaseFile, read_case_files
from logicmarc.features.cases.outcome import Outcome, difference
from logicmarc.features.explain.search import Search
from logicmarc.features.explain.world import World, predicates_behind
from logicmarc.language.builtins import VIOLATION
from logicmarc.language.core import Rule, written_name
from logicmarc.language.source import RuleText, Span, suggestion
from logicmarc.marcio import INPUT_CHECKS, Content
from logicmarc.results.finding import Finding
from logicmarc.results.findings import findings_of
from logicmarc.runtime.executors import read
from logicmarc.runtime.rules import Compiled, Rules, compile_rules
from logicmarc.runtime.run import Run
from logicmarc.wording import Phrase

# A clause, in a way that holds from one compilation to the next.
_Key = tuple[str, int]


def run_cases(
    rule_set: str,
    paths: Iterable[str],
    run: Run,
    params: Mapping[str, str] | None = None,
    facts: Mapping[str, str] | None = None,
) -> Outcome:
    """Without paths, a bundled set runs on its examples. A file's marks outrank `params` and `facts`."""
    params, facts = dict(params or {}), dict(facts or {})
    rules = compile_rules(Rules(rule_set, params=params, facts=facts))
    outcome = Outcome(notices=list(rules.notices))
    files = list(read_case_files(list(paths) or [_examples_of(rule_set)]))
    for file in files:
        _refuse_unknown_ids(file, rules)
    reached: set[_Key] = set()
    fired: set[str] = set()
    for _, group in groupby(sorted(files, key=_settings), _settings):
        alike = list(group)
        own = _with_marks(alike[0], rule_set, params, facts) if any(_settings(alike[0])) else rules
        outcome.notices += [notice for notice in own.notices if notice not in outcome.notices]
        # One workspace for them all, so that the set's tables are derived once.
        with run.evaluation(own, []) as evaluation:
            for file in alike:
                world = World.of_batch(own.plan, evaluation.across_records(), _records(file, run))
                findings = _run_file(world, own, run, reached)
                for ordinal, case in enumerate(file.cases, 1):
                    fired.update(finding.check for finding in findings[ordinal])
                    outcome.differences += filter(None, [difference(file.name, case, findings[ordinal])])
                outcome.cases += len(file.cases)
                outcome.notices += file.notices
    near = {item.check for file in files for case in file.cases for item in case.near}
    _add_gaps(outcome, rules, reached, fired, near)
    return outcome


def _examples_of(rule_set: str) -> str:
    folder = sets.examples_folder() / rule_set
    if rule_set not in sets.set_names() or not folder.is_dir():
        raise LogicMarcError(
            Phrase("{rule_set} has no bundled examples; name files or folders of cases after it").fill(
                rule_set=rule_set
            )
        )
    here = os.getcwd()
    return str(folder.relative_to(here) if folder.is_relative_to(here) else folder)


def _refuse_unknown_ids(file: CaseFile, rules: Compiled) -> None:
    known = {clause.id for clause in rules.clauses} | INPUT_CHECKS.keys()
    for case in file.cases:
        for item in (*case.expected, *case.near):
            if item.check in rules.plan.program.dropped:
                raise file.fault(
                    item.line, Phrase("the set drops the check `{check}`").fill(check=item.check)
                )
            if item.check not in known:
                remedy = suggestion(item.check, known, Phrase("`logicmarc rules --rules SET` lists them."))
                raise file.fault(
                    item.line,
                    Phrase("the set has no check `{check}`. {remedy}").fill(check=item.check, remedy=remedy),
                )


def _settings(file: CaseFile) -> tuple[list[tuple[str, str]], ...]:
    return sorted(file.params.items()), sorted(file.facts.items())


def _with_marks(file: CaseFile, rule_set: str, params: dict[str, str], facts: dict[str, str]) -> Compiled:
    try:
        return compile_rules(Rules(rule_set, params=params | file.params, facts=facts | file.facts))
    except LogicMarcError as error:
        raise type(error)(PLACED.fill(place=file.name, cause=error.phrase)) from None


def _run_file(world: World, rules: Compiled, run: Run, reached: set[_Key]) -> dict[int, list[Finding]]:
    """The findings by ordinal. Adds to `reached`."""
    plan, search = rules.plan, Search(rules.plan, world)
    checks = [clause.predicate for clause in plan.program.checks]
    rows = world.derive(checks)
    for rule in _clauses(plan, predicates_behind(plan, checks)):
        predicate, anything = rule.head.predicate, (None,) * len(rule.head.arguments)
        if _key(rule.span) in reached or (predicate in checks and predicate not in rows):
            continue
        has_facts = predicate in rows or next(world.matching(predicate, anything), None) is not None
        if predicate in rows or (has_facts and next(search.derivations(rule, anything), None)):
            reached.add(_key(rule.span))
    findings: dict[int, list[Finding]] = defaultdict(list)
    for _, finding in findings_of(world.batch, rows, rules.clauses, run.lang, False):
        findings[finding.record or 1].append(finding)
    return findings


def _records(file: CaseFile, run: Run) -> Batch:
    # After a blank line alone, a short case could be read as the rest of the one before.
    text = "\n\n# case\n".join(case.text for case in file.cases)
    batch = concatenate(read(run, Content(file.name, text), None))
    if len(batch) == len(file.cases):
        return batch
    for case in file.cases:
        count = sum(map(len, read(run, Content(file.name, case.text), None)))
        if count != 1:
            cause = (
                Phrase("a blank line must part these records")
                if count
                else Phrase("this is no record in line notation")
            )
            raise file.fault(
                case.line,
                Phrase("{cause}; a case is one record, with lines like `245 10 $aTitle`").fill(cause=cause),
            )
    raise file.fault(1, Phrase("the records must all be in line notation"))


def _clauses(plan: Plan, predicates: Iterable[str]) -> list[Rule]:
    wanted = {name for name in predicates if written_name(name) != VIOLATION}
    return [rule for rule in plan.program.rules if rule.head.predicate in wanted]


def _key(span: Span) -> _Key:
    return span.source.text, span.start


def _add_gaps(outcome: Outcome, rules: Compiled, reached: set[_Key], fired: set[str], near: set[str]) -> None:
    plan = rules.plan
    own = _own_files(plan)
    checks = [clause for clause in plan.program.checks if clause.span.source in own]
    for clause in checks:
        if clause.severity != "tally" and clause.id not in fired:
            outcome.unfired.setdefault(clause.id, clause.span)
        if clause.severity != "tally" and clause.id not in near:
            outcome.without_near_miss.setdefault(clause.id, clause.span)
    for rule in _clauses(plan, predicates_behind(plan, [clause.predicate for clause in plan.program.checks])):
        if _key(rule.span) in reached:
            outcome.reached.append(rule.span)
        elif rule.span.source in own:
            outcome.unreached.append(rule.span)
    outcome.unreached.sort(key=lambda span: (span.source.name, span.start))


def _own_files(plan: Plan) -> set[RuleText]:
    """The standard library, and another set with the files in its folder, have cases of their own."""
    sources = {rule.span.source for rule in plan.program.rules}
    bundled = {source: name for source, name in plan.program.origins.items() if source in sources}
    root = os.path.realpath(next(iter(plan.program.hashes)))
    name = next((name for name, path in sets.bundled().items() if os.path.realpath(path) == root), None)
    if name is None:
        return sources - bundled.keys()
    builds_on_another = any(other != name and other in sets.set_names() for other in bundled.values())
    own = {source for source in sources if bundled.get(source) == name or not builds_on_another}
    elsewhere = tuple(f"{folder}/" for folder in ["std", *sets.set_names()] if folder != name)
    return {source for source in own if not bundled.get(source, "").startswith(elsewhere)}
