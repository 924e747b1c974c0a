"""What one side finds in the records, and its own counts."""

import numpy as np

from logicmarc.features.compare.aligning import aligned_hits, by_id_or_number, by_title
from logicmarc.features.compare.corpus import Corpus
from logicmarc.features.compare.flags import Flags, Hit
from logicmarc.features.compare.logic import severities
from logicmarc.features.compare.matching import Matcher
from logicmarc.features.compare.model import CheckCount, Matching
from logicmarc.features.compare.saved import Saved
from logicmarc.features.compare.selection import Selection
from logicmarc.features.compare.sides import Side
from logicmarc.features.compare.statistics import rate, wilson
from logicmarc.wording import Phrase

_OTHER_INPUT = Phrase(
    "{name}: marclint read {read} records, but {given} are compared; give both the same files"
)
_NO_TOTALS = Phrase(
    "{name}: marclint's closing table is missing. If it stopped early, the later records seem clean"
)
_SKIPPED = Phrase(
    "{name}: marcvalidate skips an ISO 2709 record that has a tag with letters. Such records that count as passed:"
    " {count}"
)


def flag(side: Side, flags: Flags, corpus: Corpus, selection: Selection) -> None:
    result, register = side.result, corpus.register
    if side.rules:
        result.tallies = corpus.run_checks(side.rules, flags)
        return

    def is_counted(finding: Saved | Hit) -> bool:
        return finding.check in side.counted and selection.reaches(finding.severity)

    if result.tool is None:
        matcher = Matcher(register, side.named_files)
        flags.add(matcher.hits(f for f in side.saved() if is_counted(f) or f.check.startswith("input-")))
        result.matching = matcher.report
        return
    # Findings that are not selected still help to place the others.
    result.matching = Matching()
    lettered = corpus.lettered() if result.tool == "marcvalidate" else []
    candidates = by_id_or_number(register, lettered) if lettered else by_title(corpus.titles())
    named = np.zeros(len(register), bool)

    def noted(hit: Hit) -> bool:
        named[hit.record] = True
        return is_counted(hit)

    flags.add(filter(noted, aligned_hits(side.saved, candidates, register, result.matching)))
    if lettered:
        skipped = int((np.array(lettered) & ~named).sum())
        side.notices += [_SKIPPED.fill(name=side.name, count=skipped)] if skipped else []
    elif side.records_read is None:
        side.notices.append(_NO_TOTALS.fill(name=side.name))
    elif side.records_read not in (len(register), len(register) + corpus.unreadable):
        side.notices.append(_OTHER_INPUT.fill(name=side.name, read=side.records_read, given=len(register)))


def count(side: Side, flags: Flags) -> None:
    result = side.result
    if side.rules is None:
        result.checks = [
            CheckCount(id, severities(filter(None, flags.severities[id]))) for id in flags.records
        ]
    else:
        result.never_fired = [check.id for check in result.checks if check.id not in flags.records]
    result.scope = scope = int(flags.scope.sum())
    for check in result.checks:
        inside = flags.scope[flags.records[check.id]] if check.id in flags.records else flags.scope[:0]
        check.findings, check.records = flags.findings[check.id], len(inside)
        check.interval, check.in_scope = wilson(len(inside), flags.size), rate(int(inside.sum()), scope)
    result.findings, result.flagged = flags.findings.total(), int(flags.flagged.sum())
    result.interval = wilson(result.flagged, flags.size)
    result.in_scope = rate(int((flags.flagged & flags.scope).sum()), scope)
