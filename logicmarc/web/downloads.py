"""The files that the page saves. The whole of the corrected records is not among them: the page holds it."""

from io import BytesIO, StringIO

from logicmarc.features.fix.reworking import Reworking
from logicmarc.reports.html import write_html
from logicmarc.results.baseline_file import as_bytes
from logicmarc.web.jobs import Call, Setup


def html(job: Call, setup: Setup) -> bytes:
    checking, out = job.checking(setup), StringIO()
    batches, rules = checking.with_records(job.records), checking.rules
    write_html(batches, out, checking.summary, rules.clauses, rules.coverage, job.language)
    return out.getvalue().encode(errors="replace")


def xlsx(job: Call, setup: Setup) -> bytes:
    from logicmarc.reports.xlsx import write_xlsx

    checking, out = job.checking(setup), BytesIO()
    rules = checking.rules
    write_xlsx(
        checking.findings(job.records), out, checking.summary, rules.clauses, rules.coverage, job.language
    )
    return out.getvalue()


def changed(job: Call, setup: Setup) -> bytes:
    return Reworking(job.records, *job.rules_and_run(setup)).only(job.asked.changed)


def baseline(job: Call, setup: Setup) -> bytes:
    accepted = job.baseline(setup)
    return as_bytes(accepted.entries if accepted else {})
