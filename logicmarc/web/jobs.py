"""The work behind each route. It runs in a worker process and gives values ready for JSON."""

import io
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from logicmarc.api.explaining import why
from logicmarc.errors import Diagnostic
from logicmarc.facts.batch import POSITION_BITS, Batch
from logicmarc.facts.lookup import records_of
from logicmarc.features.fix.proposals import proposed_fixes
from logicmarc.language.source import RuleText
from logicmarc.marcio import Content
from logicmarc.marcio.streams.archives import Stream, members
from logicmarc.reports.cautions import cautions, hints, is_complete
from logicmarc.reports.html.cards import Card, Deck
from logicmarc.reports.reasons import Reasons
from logicmarc.reports.words import labelled_counts
from logicmarc.results.baseline import Baseline
from logicmarc.results.finding import Finding
from logicmarc.results.findings import Placed
from logicmarc.results.lookup import titles_of
from logicmarc.results.summary import SEVERITIES, Summary
from logicmarc.runtime.checking import Checking
from logicmarc.runtime.executors import read
from logicmarc.runtime.lints import MOST_WARNINGS
from logicmarc.runtime.querying import Querying
from logicmarc.runtime.rules import Compiled, Rules, compile_rules
from logicmarc.runtime.run import Options, Run
from logicmarc.web.limits import MEGABYTE, Limits, Refusal
from logicmarc.wording import Language

Answer = dict[str, Any]
POSTED_RULES = "<rules>"
# Up to here the page also shows records without findings, so that one can see how they were read.
_FEW_RECORDS = 20


@dataclass(frozen=True)
class Setup:
    """What the server was started with."""

    rules: Rules
    set_names: tuple[str, ...]
    language: Language
    baseline: str | None = None
    limits: Limits = field(default_factory=Limits)


@dataclass(frozen=True)
class Call:
    work: Callable[["Call", Setup], Answer]
    records: Content
    language: Language
    encoding: str | None = None
    sets: tuple[str, ...] = ()  # names of bundled sets, in place of the server's rules
    rules: str = ""  # posted text, in place of either
    query: str = ""
    finding: tuple[str, int, str] = ("", 0, "")  # to prove: the label of its record, its ordinal, the check

    def do(self, setup: Setup) -> Answer:
        _refuse_bombs(self.records, setup.limits)
        if self.rules:
            setup = replace(setup, rules=Rules(RuleText(self.rules, POSTED_RULES)), baseline=None)
        elif self.sets:
            setup = replace(setup, rules=_bundled(self.sets))
        if not self.rules and (compiled := compile_rules(setup.rules)).spare is None:
            compiled.spare = []
        return self.work(self, setup)

    def checking(self, setup: Setup) -> Checking:
        baseline = _baseline(Path(setup.baseline)) if setup.baseline else None
        return Checking(compile_rules(setup.rules), Run(**self.options(setup.limits)), baseline=baseline)

    def options(self, limits: Limits) -> Options:
        return Options(lang=self.language, encoding=self.encoding, workers=1, timeout=limits.seconds)


def list_findings(job: Call, setup: Setup) -> Answer:
    """The answer of the JSON route."""
    checking, limits = job.checking(setup), setup.limits
    found = [finding for n, finding in enumerate(checking.findings(job.records)) if n < limits.findings]
    summary, reasons = checking.summary, Reasons(checking.rules.clauses, job.language)
    coverage = checking.rules.coverage
    _require_records(summary, found)
    return {
        "version": 1,
        "ok": not summary.reaches("warning"),
        "complete": is_complete(summary, coverage) and not (coverage.not_run or coverage.run_in_part),
        "cautions": [line.strip() for line in cautions(summary, coverage, job.language)],
        "summary": {
            "records": summary.records,
            "damaged": summary.damaged,
            "unreadable": summary.unreadable,
            **{f"{severity}s": summary.count(severity) for severity in SEVERITIES},
            "accepted": summary.accepted,
            "unchecked": summary.unchecked,
            "tallies": summary.tallies,
            "not_run": summary.not_run,
            "folded": summary.folded,
        },
        "truncated": len(found) < summary.findings.total(),
        "findings": [
            finding.to_dict()
            | {"reason": reasons.of(finding), "field": finding.field and str(finding.field)}
            | {"marks": finding.marks}
            for finding in found
        ],
    }


def show_findings(job: Call, setup: Setup) -> Answer:
    """Records with their findings and fixes, as the page draws them."""
    checking, limits = job.checking(setup), setup.limits
    deck, summary = Deck(Reasons(checking.rules.clauses, job.language)), checking.summary
    coverage, unchecked = checking.rules.coverage, []
    shown: list[Placed] = []
    cards: list[tuple[Card, Any]] = []
    for batch, placed in checking.by_batch(read(checking.run, job.records, None)):
        admitted = placed[: limits.findings - len(shown)]
        shown += admitted
        clean = _clean_cards(batch, placed) if summary.records <= _FEW_RECORDS else []
        for r, card, fields in (*deck.cards(batch, admitted), *clean):
            cards.append((card, fields))
            unchecked.append(r in checking.unchecked or not coverage.has_checks)
    _require_records(summary, (finding for _, finding in shown))
    fixes = proposed_fixes(job.records, setup.rules, **job.options(limits)) if shown else []
    places = {(card.file, card.ordinal) for card, _ in cards}
    return deck.with_tables([card for card, _ in cards]) | {
        "records": [fields for _, fields in cards],
        "fixes": [vars(fix) for fix in fixes if (fix.file, fix.record) in places],
        "severities": {severity: summary.count(severity) for severity in SEVERITIES},
        "counts": labelled_counts(summary, checking.rules.tallies, job.language),
        "unchecked": unchecked,
        "cautions": cautions(summary, coverage, job.language),
        "hints": hints(summary, coverage, job.language),
        "is_complete": is_complete(summary, coverage),
        "shown": len(shown),
        "total": summary.findings.total(),
    }


def try_out(job: Call, setup: Setup) -> Answer:
    """The answers to a query, and the findings of posted rules. Either may be None."""
    asked = compile_rules(setup.rules, job.query) if job.query else None
    posted = compile_rules(setup.rules) if job.rules else None
    answers = _answers(job, asked, setup.limits) if asked else None
    has_checks = bool(posted and posted.clauses)
    last = asked or posted
    wanted = has_checks and bool(job.records.data)
    return {
        "answers": answers,
        "findings": show_findings(job, setup) if wanted else None,
        "has_checks": has_checks,
        "warnings": posted_places(last.warnings[:MOST_WARNINGS] if last else (), job.language),
    }


def posted_places(diagnostics: Iterable[Diagnostic], language: Language) -> list[Answer]:
    """Those in the posted rules or query, for the page to mark."""
    return [
        {"in": span.file.strip("<>"), "line": span.line, "column": span.column, "length": max(1, span.length)}
        | {"code": code, "cause": cause.say(language), "remedy": remedy.say(language)}
        for span, code, cause, remedy, _ in diagnostics
        if span.file in (POSTED_RULES, "query")
    ]


def prove(job: Call, setup: Setup) -> Answer:
    label, ordinal, check = job.finding
    options = job.options(setup.limits)
    return why(job.records, check, record=label, ordinal=ordinal, rules=setup.rules, **options).to_dict()


def _answers(job: Call, compiled: Compiled, limits: Limits) -> Answer:
    querying = Querying(compiled, Run(**job.options(limits)))
    rows, total = [], 0
    for total, row in enumerate(querying.rows([job.records] if job.records.data else []), 1):
        if total <= limits.rows:
            # As text, since a browser would round a 64-bit integer.
            rows.append(["" if cell is None else str(cell) for cell in row])
    if job.records.data:
        _require_records(querying.summary, querying.problems)
    return {
        "columns": querying.columns,
        "rows": rows,
        "total": total,
        "counts": labelled_counts(querying.summary, (), job.language),
        "problems": list(dict.fromkeys(problem.message for problem in querying.problems))[: limits.rows],
    }


def _clean_cards(batch: Batch, placed: list[Placed]) -> list[tuple[int | None, Card, Any]]:
    faulty = {f >> POSITION_BITS for f, _ in placed if f is not None}
    rows = batch.records.to_pylist()
    titles = titles_of(batch, {row["r"] for row in rows})
    return [
        (row["r"], Card(row["file"], row["ordinal"], row["id"], titles.get(row["r"]), []), fields)
        for row, fields in zip(rows, records_of(batch), strict=True)
        if row["r"] not in faulty
    ]


def _require_records(summary: Summary, problems: Iterable[Finding]) -> None:
    if not summary.records:
        raise Refusal("no-records", cause=next((problem.message for problem in problems), ""))


@lru_cache(maxsize=16)
def _bundled(names: tuple[str, ...]) -> Rules:
    return Rules(*names)


def _baseline(path: Path) -> Baseline:
    """Read again when the file changes, so that findings can be accepted while the server runs."""
    return _baseline_as_of(path, path.stat().st_mtime_ns if path.exists() else None)


@lru_cache(maxsize=1)
def _baseline_as_of(path: Path, _changed: int | None) -> Baseline:
    return Baseline(path)


def _refuse_bombs(records: Content, limits: Limits) -> None:
    if isinstance(records.data, str):
        return
    room = limits.upload_bytes
    for _, member in members(records.name, Stream(io.BytesIO(records.data))):
        while isinstance(member, Stream) and (part := member.read(MEGABYTE)):
            room -= len(part)
            if room < 0:
                raise Refusal("too-large", megabytes=limits.upload_bytes / MEGABYTE)
