"""The counts that end a run."""

from collections.abc import Sequence

from logicmarc.language.program import CheckClause
from logicmarc.reports.cautions import cautions, hints
from logicmarc.reports.terminal import SEVERITY_NAMES, padded
from logicmarc.results.coverage import Coverage
from logicmarc.results.summary import SEVERITIES, Summary
from logicmarc.wording import Language, Phrase, printable

# Each count follows its name, which spares Czech its three plural forms.
_READ = Phrase("Records read")
_DAMAGED = Phrase("damaged")
_UNREADABLE = Phrase("unreadable")
_DELETED = Phrase("deleted in OAI-PMH")
_ACCEPTED = Phrase(", accepted and not shown: {count}")
_FINDINGS = Phrase("Errors: {error}, warnings: {warning}, notes: {note}")


def record_counts(
    summary: Summary, tallies: Sequence[CheckClause], language: Language
) -> list[tuple[str, int]]:
    names = {clause.id: clause.message.say(language) for clause in reversed(tallies) if clause.message}
    counts = [(_READ.say(language), summary.records), (_DAMAGED.say(language), summary.damaged)]
    counts += [
        (name.say(language), n)
        for name, n in ((_UNREADABLE, summary.unreadable), (_DELETED, summary.deleted))
        if n
    ]
    cautioned = {clause.id for clause in tallies if clause.unchecked}
    return counts + [
        (names.get(id, id), count) for id, count in summary.tallies.items() if id not in cautioned
    ]


def counts_by_check(summary: Summary) -> list[tuple[str, str, int]]:
    """Check, severity and count: the gravest first, and then the commonest."""
    rows = ((check, severity, count) for (check, severity), count in summary.findings.items())
    return sorted(rows, key=lambda row: (SEVERITIES.index(row[1]), -row[2], row[0]))


def records_line(summary: Summary, tallies: Sequence[CheckClause], language: Language) -> str:
    return printable(
        ", ".join(f"{name}: {count}" for name, count in record_counts(summary, tallies, language))
    )


def summary_text(summary: Summary, coverage: Coverage, language: Language) -> str:
    rows = counts_by_check(summary)
    digits = max((len(str(count)) for _, _, count in rows), default=0)
    lines = [
        *cautions(summary, coverage, language),
        records_line(summary, coverage.tallies, language),
        _FINDINGS.say(language, **{severity: summary.count(severity) for severity in SEVERITIES})
        + (_ACCEPTED.say(language, count=summary.accepted) if summary.accepted else ""),
        *(
            f"  {count:>{digits}}  {padded(SEVERITY_NAMES[severity].say(language), 8)}  {check}"
            for check, severity, count in rows
        ),
        *hints(summary, coverage, language),
    ]
    return "\n".join(lines) + "\n"
