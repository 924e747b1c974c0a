"""Accepted findings, kept in a file of JSON lines.

An entry names its record by 001 (by title where there is none) and its field by content. So it survives any
reordering, and lapses when the field changes.
"""

import json
import unicodedata
from collections.abc import Collection
from pathlib import Path
from typing import Any, NamedTuple

from logicmarc.decoding import decode, read_bytes
from logicmarc.errors import InputError
from logicmarc.facts.field import Field
from logicmarc.files import whole_or_nothing
from logicmarc.results.finding import Finding
from logicmarc.wording import Phrase, printable_json

VERSION = 1
_HEADER = "logicmarc_baseline"
_MOST_BYTES = 1_000_000_000
_MISSING = Phrase("{path}: no such baseline; make it with --update-baseline")


class Entry(NamedTuple):
    id: str | None
    title: str | None  # only where there is no id
    check: str
    field: str | None  # in the handbook's notation; None at a record


class Baseline:
    def __init__(self, path: Path, must_exist: bool = True) -> None:
        self.path = path
        self.reasons = _read(path) if must_exist or path.exists() else {}
        self.ids = {entry.id for entry in self.reasons if entry.id is not None}
        self.ids_seen: set[str] = set()  # of those, the ones in the input
        self._matched: set[Entry] = set()
        self._adding = False
        self._reason: str | None = None

    def add_new(self, reason: str | None) -> None:
        """From now on every finding is accepted."""
        self._adding, self._reason = True, reason

    def accepts(self, finding: Finding) -> bool:
        """Damage in the input is never accepted. The finding must carry its title and field."""
        if finding.check.startswith("input-"):
            return False
        title = None if finding.id else finding.title
        entry = Entry(finding.id or None, title, finding.check, finding.field and _content(finding.field))
        if self._adding:
            self.reasons.setdefault(entry, self._reason)
        if entry not in self.reasons:
            return False
        self._matched.add(entry)
        return True

    def stale(self, checks: Collection[str], loaded: Collection[str]) -> list[Entry]:
        """The entries that matched nothing, of the `checks` that ran and of those that are not `loaded`."""
        unmatched = (entry for entry in self.reasons if entry not in self._matched)
        return [e for e in unmatched if e.check in checks or e.check not in loaded]

    def save(self, without: Collection[Entry]) -> None:
        entries = sorted(self.reasons.keys() - without, key=lambda entry: [part or "" for part in entry])
        objects: list[dict[str, Any]] = [{_HEADER: VERSION}]
        for entry in entries:
            parts = entry._asdict() | {"reason": self.reasons[entry]}
            objects.append({key: value for key, value in parts.items() if value is not None})
        lines = (printable_json(json.dumps(item, ensure_ascii=False)) + "\n" for item in objects)
        with whole_or_nothing(self.path) as draft:
            draft.write_text("".join(lines), "utf-8", errors="replace", newline="\n")


def _content(field: Field) -> str:
    if field.tag == "LDR" and field.text:
        # The lengths and the coding change with any edit or export, and say nothing of the record.
        return f"LDR ....{field.text[5:9]}...{field.text[17:20]}"
    return str(field)


def _read(path: Path) -> dict[Entry, str | None]:
    if not path.exists():
        raise InputError(_MISSING.fill(path=path))
    text = unicodedata.normalize("NFC", decode(read_bytes(path, _MOST_BYTES), str(path))[0])
    lines = [
        (number, line)
        for number, line in enumerate(text.replace("\r\n", "\n").replace("\r", "\n").split("\n"), 1)
        if line.strip()
    ]
    objects = [(number, _object(line, f"{path}:{number}")) for number, line in lines]
    if objects and _HEADER not in objects[0][1]:
        raise InputError(f'{path}: this is no baseline, whose first line is {{"{_HEADER}": {VERSION}}}')
    if objects and (version := objects[0][1][_HEADER]) != VERSION:
        raise InputError(
            f"{path}: the baseline has format {version!r}, and this LogicMARC reads {VERSION}; upgrade it"
        )
    reasons = {}
    for number, item in objects[1:]:
        known = item.keys() <= {*Entry._fields, "reason"} and all(
            isinstance(v, str | None) for v in item.values()
        )
        if not known or not item.get("check"):
            raise InputError(
                f"{path}:{number}: an entry has `check`, and may have id, title, field and reason, as text"
            )
        reasons[Entry(item.get("id"), item.get("title"), item["check"], item.get("field"))] = item.get(
            "reason"
        )
    return reasons


def _object(line: str, place: str) -> dict[str, Any]:
    try:
        item = json.loads(line)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{place}: the line is not JSON ({getattr(error, 'msg', 'too deep or too long')})"
        ) from None
    if not isinstance(item, dict):
        raise InputError(f"{place}: the line is not a JSON object")
    return item
