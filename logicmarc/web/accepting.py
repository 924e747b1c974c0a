"""The entries of the baseline that the page holds."""

import unicodedata
from pathlib import Path

from logicmarc.errors import InputError
from logicmarc.results.baseline import Baseline, agency_of, entry_of
from logicmarc.results.baseline_file import Acceptance, Entry, entries_in
from logicmarc.runtime.checking import Checking
from logicmarc.web.asked import misshapen
from logicmarc.web.jobs import Answer, Call, Setup
from logicmarc.web.limits import Refusal
from logicmarc.web.showing import preview
from logicmarc.wording import Phrase


def entry_for(job: Call, setup: Setup) -> Answer:
    """As `check --update-baseline` would write it."""
    asked = job.asked
    if not asked.fields:
        raise misshapen()
    field = asked.fields[asked.position - 1] if asked.position else None
    entry = entry_of(asked.id, agency_of(asked.fields), asked.title, asked.check, field)
    reason = unicodedata.normalize("NFC", asked.text.strip()) or None
    rules, run = job.rules_and_run(setup)
    acceptance, earlier = Acceptance(reason, rules.settings), job.baseline(setup)
    baseline = Baseline(Path(), entries={**(earlier.entries if earlier else {}), entry: acceptance})
    shown = preview(Checking(rules, run, baseline=baseline), asked, asked.fields, setup.limits)
    return {"entry": _plain(entry, acceptance), "preview": shown}


def entries(job: Call, _: Setup) -> Answer:
    """Those of a file that the user opens."""
    notices: list[Phrase] = []
    try:
        found = entries_in(job.accepted, job.asked.baseline_name, notices)
    except InputError as error:
        raise Refusal("not-done", cause=error.say(job.language)) from None
    return {
        "entries": [_plain(*pair) for pair in found.items()],
        "remarks": [notice.say(job.language) for notice in notices],
    }


def _plain(entry: Entry, acceptance: Acceptance) -> Answer:
    return entry._asdict() | acceptance._asdict()
