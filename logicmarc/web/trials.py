"""Posted rules and queries."""

from collections.abc import Iterable

from logicmarc.errors import Diagnostic
from logicmarc.reports.words import labelled_counts
from logicmarc.runtime.lints import MOST_WARNINGS
from logicmarc.runtime.querying import Querying
from logicmarc.runtime.rules import Compiled, compile_rules
from logicmarc.runtime.run import Run
from logicmarc.web.jobs import POSTED_RULES, Answer, Call, Setup, require_records
from logicmarc.web.limits import Limits
from logicmarc.web.showing import show_findings
from logicmarc.wording import Language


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


def _answers(job: Call, compiled: Compiled, limits: Limits) -> Answer:
    querying = Querying(compiled, Run(**job.options(limits)))
    rows, total = [], 0
    for total, row in enumerate(querying.rows([job.records] if job.records.data else []), 1):
        if total <= limits.rows:
            # As text, since a browser would round a 64-bit integer.
            rows.append(["" if cell is None else str(cell) for cell in row])
    if job.records.data:
        require_records(querying.summary, querying.problems)
    return {
        "columns": querying.columns,
        "rows": rows,
        "total": total,
        "counts": labelled_counts(querying.summary, (), job.language),
        "problems": list(dict.fromkeys(problem.message for problem in querying.problems))[: limits.rows],
    }
