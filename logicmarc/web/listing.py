"""The answer of the JSON route."""

from logicmarc.reports.cautions import cautions, is_complete
from logicmarc.reports.reasons import Reasons
from logicmarc.results.summary import SEVERITIES
from logicmarc.web.jobs import Answer, Call, Setup, require_records


def list_findings(job: Call, setup: Setup) -> Answer:
    checking, limits = job.checking(setup), setup.limits
    found = [finding for n, finding in enumerate(checking.findings(job.records)) if n < limits.findings]
    summary, reasons = checking.summary, Reasons(checking.rules.clauses, job.language)
    coverage = checking.rules.coverage
    require_records(summary, found)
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
