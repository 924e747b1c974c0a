"""Accepted findings.

An entry names its record by 003 and 001 (by title where there is no 001) and its field by content. So it survives
any reordering, and lapses when the field changes.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import NamedTuple

from logicmarc.facts.field import Field
from logicmarc.files import exclusive
from logicmarc.results.baseline_file import ANY_AGENCY, Acceptance, Entry, read_entries, write_entries
from logicmarc.results.finding import Finding
from logicmarc.wording import Phrase

AGENCY_TAG = "003"


class Sighting(NamedTuple):
    """What a run saw of a record whose 001 the baseline holds."""

    id: str
    agency: str | None
    fields: frozenset[str]  # of the tags that the baseline names
    checks: frozenset[str]  # that fired in it
    is_tallied: bool  # so some checks passed it over
    is_damaged: bool


class Baseline:
    def __init__(
        self, path: Path, must_exist: bool = True, entries: dict[Entry, Acceptance] | None = None
    ) -> None:
        """With `entries`, the file is not read."""
        self.path = path
        self.notices: list[Phrase] = []
        if entries is None:
            entries = read_entries(path, self.notices) if must_exist or path.exists() else {}
        self.entries = entries
        self.ids = frozenset(entry.id for entry in self.entries if entry.id is not None)
        self.tags = frozenset([AGENCY_TAG, *(entry.field[:3] for entry in self.entries if entry.field)])
        self.sightings: dict[str, list[Sighting]] = defaultdict(list)  # by 001
        self._matched: set[Entry] = set()
        self._new: Acceptance | None = None
        self._added: dict[Entry, Acceptance] = {}
        self._narrowed: set[Entry] = set()

    def add_new(self, reason: str | None, settings: str | None) -> None:
        """From now on every finding is accepted."""
        self._new = Acceptance(reason, settings)

    def accepts(self, finding: Finding, agency: str | None) -> bool:
        """Damage in the input is never accepted. The finding must carry its title and field."""
        if finding.check.startswith("input-"):
            return False
        entry = entry_of(finding.id, agency, finding.title, finding.check, finding.field)
        known = [each for each in (entry, entry._replace(agency=ANY_AGENCY)) if each in self.entries]
        self._matched.update(known)
        if self._new and entry not in self.entries:
            self._added[entry] = (
                self._new._replace(reason=self.entries[known[0]].reason) if known else self._new
            )
            self._narrowed.update(known)
        return bool(known or self._new)

    def note(self, sightings: Iterable[Sighting]) -> None:
        for sighting in sightings:
            self.sightings[sighting.id].append(sighting)

    def unmatched(self) -> list[Entry]:
        return [entry for entry in self.entries if entry not in self._matched]

    def save(self, without: Collection[Entry]) -> int:
        """Applies this run's changes to the file as it is now, which another run may have changed. Gives its size."""
        with exclusive(self.path):
            entries = self._added | (read_entries(self.path, []) if self.path.exists() else {})
            for entry in (*without, *self._narrowed):
                if entries.get(entry) == self.entries[entry]:
                    del entries[entry]
            write_entries(self.path, entries)
        return len(entries)


def entry_of(id: str | None, agency: str | None, title: str | None, check: str, field: Field | None) -> Entry:
    return Entry(id or None, agency, None if id else title, check, field and content(field))


def content(field: Field) -> str:
    if field.tag == "LDR" and field.text:
        # The lengths and the coding change with any edit or export, and say nothing of the record.
        return f"LDR ....{field.text[5:9]}...{field.text[17:20]}"
    return str(field)


def agency_of(fields: Iterable[Field]) -> str | None:
    return next(((field.text or "").strip() or None for field in fields if field.tag == AGENCY_TAG), None)
