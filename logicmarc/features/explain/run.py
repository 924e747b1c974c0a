"""Why a check fired on a record, or did not."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain
from typing import Any

from logicmarc.analysis.locality import Stage
from logicmarc.facts.batch import Batch
from logicmarc.facts.combine import concatenate, with_tags
from logicmarc.facts.tags import union
from logicmarc.features.explain.report import About, Paint, record_lines, verdict_lines
from logicmarc.features.explain.search import Search
from logicmarc.features.explain.steps import Verdict
from logicmarc.features.explain.verdicts import first_place, heading, verdict_on, verdict_on_input
from logicmarc.features.explain.world import World, predicates_behind
from logicmarc.language.program import CheckClause
from logicmarc.marcio import INPUT_CHECKS
from logicmarc.reports.reasons import Reasons
from logicmarc.results.lookup import TITLE_TAG
from logicmarc.runtime.check_ids import unknown_check
from logicmarc.runtime.choosing import Choice, only
from logicmarc.runtime.executors import read
from logicmarc.runtime.rules import Compiled
from logicmarc.runtime.run import Run, Sources
from logicmarc.wording import Language, Phrase

FORMAT_VERSION = 1
MOST_RECORDS = 20

_MORE_RECORDS = Phrase("Records that match and are not explained: {count}. Choose one by its ordinal.")


@dataclass
class Explanation:
    check: str
    _about: About
    _verdicts: list[Verdict]
    _left_out: int
    _language: Language

    @property
    def fired(self) -> bool:
        return any(verdict.findings for verdict in self._verdicts)

    def to_dict(self) -> dict[str, Any]:
        """The JSON form."""
        about = self._about.in_common(self._verdicts) or self._about
        return {
            "format_version": FORMAT_VERSION,
            "check": self.check,
            "reason": about.reason,
            "source": about.source,
            "link": about.link,
            "records": [verdict.to_dict() for verdict in self._verdicts],
            "records_left_out": self._left_out,
        }

    def text(self) -> str:
        return painted(self, lambda text, _: text)


@dataclass
class Explanations:
    """Iterates over an `Explanation` for each check that fired, and for each tally that kept checks away."""

    _explanations: list[Explanation]
    _records: list[Verdict]  # with no finding, for their headings
    _verdicts: list[list[tuple[Explanation, Verdict]]]  # for each record
    _left_out: int
    _language: Language

    def __iter__(self) -> Iterator[Explanation]:
        return iter(self._explanations)

    def __len__(self) -> int:
        return len(self._explanations)

    def to_dict(self) -> dict[str, Any]:
        """The JSON form."""
        return {"format_version": FORMAT_VERSION, "checks": [explanation.to_dict() for explanation in self]}

    def text(self) -> str:
        return painted(self, lambda text, _: text)


def painted(whole: Explanation | Explanations, paint: Paint) -> str:
    language = whole._language
    if isinstance(whole, Explanation):
        records = [verdict_lines(verdict, whole._about, language, paint) for verdict in whole._verdicts]
    else:
        records = [
            record_lines(record, [(each._about, verdict) for each, verdict in verdicts], language, paint)
            for record, verdicts in zip(whole._records, whole._verdicts, strict=True)
        ]
    texts = list(map("\n".join, records))
    if whole._left_out:
        texts.append(_MORE_RECORDS.say(language, count=whole._left_out))
    return "\n\n".join(texts) + "\n"


def explain(
    sources: Sources, check: str, record: str | None, ordinal: int | None, compiled: Compiled, run: Run
) -> Explanation:
    clauses = [clause for clause in compiled.plan.program.checks if clause.id == check]
    if not clauses and check not in INPUT_CHECKS:
        raise unknown_check(check, compiled)
    choice = Choice(record, ordinal, run, MOST_RECORDS)
    with _opened(sources, clauses, choice, compiled, run) as inquiry:
        verdicts = [inquiry.verdict(r, check) for r in choice.records]
    return Explanation(check, inquiry.about(check), verdicts, choice.matches - len(verdicts), run.lang)


def explain_all(
    sources: Sources, record: str | None, ordinal: int | None, compiled: Compiled, run: Run
) -> Explanations:
    clauses = [*compiled.clauses, *(clause for clause in compiled.tallies if clause.unchecked)]
    choice = Choice(record, ordinal, run, MOST_RECORDS)
    with _opened(sources, clauses, choice, compiled, run) as inquiry:
        found = [
            {
                check: inquiry.verdict(r, check)
                for check in inquiry.fired(r)
                if check not in compiled.ignored_input
            }
            for r in choice.records
        ]
    left_out = choice.matches - len(found)
    explanations = {
        check: Explanation(
            check, inquiry.about(check), [v[check] for v in found if check in v], left_out, run.lang
        )
        for check in dict.fromkeys(chain.from_iterable(found))
    }
    return Explanations(
        list(explanations.values()),
        [heading(inquiry.batch, r) for r in choice.records],
        [[(explanations[check], verdict) for check, verdict in verdicts.items()] for verdicts in found],
        left_out,
        run.lang,
    )


class _Inquiry:
    """The chosen records, and for each check its clauses and the search that can explain them."""

    def __init__(self, batch: Batch, compiled: Compiled, language: Language) -> None:
        self.batch, self._given, self._language = batch, compiled.given, language
        self._checks: dict[str, tuple[list[CheckClause], Search]] = {}

    def add(self, clauses: Iterable[CheckClause], search: Search) -> None:
        for clause in clauses:
            self._checks.setdefault(clause.id, ([], search))[0].append(clause)

    def about(self, check: str) -> About:
        if check not in self._checks:
            return About(check, INPUT_CHECKS[check].say(self._language), None)
        clauses = self._checks[check][0]
        first, reasons = clauses[0], Reasons(clauses, self._language)
        return About(check, reasons.of_check(check), first.source_in(self._language), first.link, reasons)

    def fired(self, r: int) -> list[str]:
        """Damage first, and then in the order of the fields."""
        places = {check: first_place(r, *item) for check, item in self._checks.items()}
        checks = sorted((place, check) for check, place in places.items() if place is not None)
        damage = (problem.check for problem in self.batch.problems if problem.r == r)
        return [*dict.fromkeys(damage), *(check for _, check in checks)]

    def verdict(self, r: int, check: str) -> Verdict:
        if check not in self._checks:
            return verdict_on_input(r, check, self.batch, self._language)
        return verdict_on(r, *self._checks[check], self._given, self._language)


@contextmanager
def _opened(
    sources: Sources, clauses: Sequence[CheckClause], choice: Choice, compiled: Compiled, run: Run
) -> Iterator[_Inquiry]:
    """A check across records is evaluated on the whole input, and any other on the chosen records alone."""
    plan = compiled.plan
    crossing = {clause.id for clause in clauses if plan.stages[clause.predicate] is Stage.GLOBAL}
    across = [clause for clause in clauses if clause.id in crossing]
    within = [clause for clause in clauses if clause.id not in crossing]
    chosen: list[Batch] = []

    def watched() -> Iterator[Batch]:
        tags = union([plan.tags([clause.predicate for clause in across]), frozenset([TITLE_TAG])])
        for batch, keys in choice.find(read(run, sources, None if within else tags)):
            chosen.extend([only(batch, keys)] if len(keys) else [])
            yield with_tags(batch, tags) if within else batch

    goals = predicates_behind(plan, [clause.predicate for clause in across])
    with run.evaluation(compiled, goals) as whole, run.evaluation(compiled, []) as apart:
        world = World.of_input(plan, whole, watched()) if across else None
        inquiry = _Inquiry(concatenate(chosen) if across else choice.whole(sources), compiled, run.lang)
        if world:
            inquiry.add(across, Search(plan, world))
        if within:
            inquiry.add(within, Search(plan, World.of_batch(plan, apart.across_records(), inquiry.batch)))
        yield inquiry
