"""The baseline's part in `logicmarc check`."""

from logicmarc.cli.streams import remark
from logicmarc.runtime.checking import Checking
from logicmarc.wording import Phrase

_MOST_LISTED = 50
_STALE = Phrase("{path}: stale entries: {count}")
_LAPSED = Phrase("the finding is gone or the field has changed")
_ABSENT = Phrase("the record was not found in this input")
_NO_CHECK = Phrase("no loaded set has this check")
_SAVED = Phrase("{path}: entries: {count}, removed: {removed}")


def settle_baseline(checking: Checking, update: bool, prune: bool) -> None:
    """An update drops only the entries that this run showed to have lapsed, since the input may be a part."""
    baseline, language = checking.baseline, checking.run.lang
    assert baseline
    loaded = {clause.id for clause in checking.rules.plan.program.checks}
    causes = {
        entry: _NO_CHECK
        if entry.check not in loaded
        else _LAPSED
        if entry.id in baseline.ids_seen
        else _ABSENT
        for entry in checking.stale_entries()
    }
    if update or prune:
        removed = {entry for entry, cause in causes.items() if prune or cause is _LAPSED}
        baseline.save(without=removed)
        count = len(baseline.reasons) - len(removed)
        remark(_SAVED.say(language, path=baseline.path, count=count, removed=len(removed)))
        causes = {entry: cause for entry, cause in causes.items() if entry not in removed}
    if causes:
        remark(_STALE.say(language, path=baseline.path, count=len(causes)))
    for entry, cause in sorted(causes.items(), key=lambda item: item[1] is not _LAPSED)[:_MOST_LISTED]:
        remark(f"  {' '.join(filter(None, entry))}: {cause.say(language)}")
    if len(causes) > _MOST_LISTED:
        remark("  …")
