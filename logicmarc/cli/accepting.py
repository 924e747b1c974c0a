"""The baseline's part in `logicmarc check`."""

from logicmarc.cli.streams import remark
from logicmarc.results.baseline import Baseline
from logicmarc.results.baseline_file import ANY_AGENCY
from logicmarc.runtime.rules import Compiled
from logicmarc.runtime.staleness import Staleness, stale_entries
from logicmarc.wording import Language, Phrase

_MOST_LISTED = 50
_STALE = Phrase("{path}: stale entries: {count}")
_SAVED = Phrase("{path}: entries: {count}, removed: {removed}")


def conclude_baseline(
    baseline: Baseline, rules: Compiled, language: Language, update: bool, prune: bool, is_part: bool
) -> None:
    """An update drops only the entries that this run showed to have lapsed, since the input may be a part."""
    causes = stale_entries(baseline, rules)
    if is_part:
        causes = {entry: cause for entry, cause in causes.items() if cause is not Staleness.ABSENT}
    if update or prune:
        removed = {entry for entry, cause in causes.items() if prune or cause is Staleness.LAPSED}
        remark(_SAVED.say(language, path=baseline.path, count=baseline.save(removed), removed=len(removed)))
        causes = {entry: cause for entry, cause in causes.items() if entry not in removed}
    if causes:
        remark(_STALE.say(language, path=baseline.path, count=len(causes)))
    for entry, cause in sorted(causes.items(), key=lambda item: item[1] is not Staleness.LAPSED)[
        :_MOST_LISTED
    ]:
        agency = "" if entry.agency in (None, ANY_AGENCY) else f"({entry.agency})"
        named = filter(None, entry._replace(id=agency + (entry.id or ""), agency=None))
        remark(f"  {' '.join(named)}: {cause.value.say(language)}")
    if len(causes) > _MOST_LISTED:
        remark("  …")
