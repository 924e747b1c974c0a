"""Why an entry of the baseline matched nothing. It has lapsed only where this run has shown that it has."""

from enum import Enum

from logicmarc.analysis.locality import Stage
from logicmarc.results.baseline import Baseline
from logicmarc.results.baseline_file import ANY_AGENCY, Entry
from logicmarc.runtime.rules import Compiled
from logicmarc.wording import Phrase


class Staleness(Enum):
    LAPSED = Phrase("the finding is gone or the field has changed")
    NO_CHECK = Phrase("no loaded set has this check")
    ABSENT = Phrase("the record was not found in this input")
    DAMAGED = Phrase("the record is damaged in this input")
    NO_AGENCY = Phrase("the entry does not name the record's 003, so it may be another library's")
    PARTIAL = Phrase("the finding rests on other records, which may not be in this input")
    PASSED_OVER = Phrase("this run's scope, parameters or other checks may have hidden the finding")


def stale_entries(baseline: Baseline, rules: Compiled) -> dict[Entry, Staleness]:
    """The entries of checks that were not selected are left out."""
    plan, coverage = rules.plan, rules.coverage
    ran, loaded = {clause.id for clause in rules.clauses}, {clause.id for clause in plan.program.checks}
    across = {clause.id for clause in rules.clauses if plan.stages[clause.predicate] is not Stage.LOCAL}
    specific = {clause.id for clause in rules.clauses if clause.replaces}
    general = {id.value for clause in rules.clauses for item in clause.replaces for id in item.ids}

    def staleness(entry: Entry) -> Staleness:
        if entry.check not in loaded:
            return Staleness.NO_CHECK
        seen = [
            item
            for item in baseline.sightings.get(entry.id or "", ())
            if entry.agency in (item.agency, ANY_AGENCY)
        ]
        if not seen:
            return Staleness.ABSENT
        if any(item.is_damaged for item in seen):
            return Staleness.DAMAGED
        if entry.agency == ANY_AGENCY and any(item.agency for item in seen):
            return Staleness.NO_AGENCY
        if entry.field and not any(entry.field in item.fields for item in seen):
            return Staleness.LAPSED
        if entry.check in across:
            return Staleness.PARTIAL
        was_looked_for = (
            entry.agency != ANY_AGENCY  # or its settings are unknown
            and baseline.entries[entry].settings == rules.settings
            and entry.check not in coverage.not_run | coverage.run_in_part
            and not any(
                item.is_tallied or (entry.check in general and item.checks & specific) for item in seen
            )
        )
        return Staleness.LAPSED if was_looked_for else Staleness.PASSED_OVER

    return {e: staleness(e) for e in baseline.unmatched() if e.check in ran or e.check not in loaded}
