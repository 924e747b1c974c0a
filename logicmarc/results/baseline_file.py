"""The baseline as a file of JSON lines. docs/baseline.md describes it."""

import json
import unicodedata
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from logicmarc.causes import translated
from logicmarc.decoding import decode, read_bytes
from logicmarc.errors import InputError
from logicmarc.files import whole_or_nothing
from logicmarc.language.source import NOT_UTF8
from logicmarc.wording import Phrase, printable_json

VERSION = 2
ANY_AGENCY = "*"  # of an entry from format 1, which did not note the 003
_HEADER = "logicmarc_baseline"
_MOST_BYTES = 1_000_000_000
_MISSING = Phrase("{path}: no such baseline; make it with --update-baseline")
_NO_BASELINE = Phrase("{path}: this is no baseline, whose first line is {header}")
_NEWER = Phrase("{path}: the baseline has format {found}, and this LogicMARC reads up to {known}; upgrade it")
_NO_ENTRY = Phrase("{place}: an entry has `check`, and may have {keys}, as text")
_NOT_JSON = Phrase("{place}: the line is not JSON ({cause})")
_NO_OBJECT = Phrase("{place}: the line is not a JSON object")


class Entry(NamedTuple):
    id: str | None
    agency: str | None  # the 003
    title: str | None  # only where there is no id
    check: str
    field: str | None  # in the handbook's notation; None at a record


class Acceptance(NamedTuple):
    reason: str | None
    settings: str | None  # the parameters and tables of the run that found it


def read_entries(path: Path, notices: list[Phrase]) -> dict[Entry, Acceptance]:
    if not path.exists():
        raise InputError(_MISSING.fill(path=path))
    return entries_in(read_bytes(path, _MOST_BYTES), str(path), notices)


def entries_in(data: bytes, path: str, notices: list[Phrase]) -> dict[Entry, Acceptance]:
    text, guessed = decode(data, path)
    notices += [NOT_UTF8.fill(file=path, encoding=guessed)] if guessed else []
    text = unicodedata.normalize("NFC", text)
    lines = enumerate(text.replace("\r\n", "\n").replace("\r", "\n").split("\n"), 1)
    objects = [(number, _object(line, f"{path}:{number}")) for number, line in lines if line.strip()]
    if objects and _HEADER not in objects[0][1]:
        raise InputError(_NO_BASELINE.fill(path=path, header=json.dumps({_HEADER: VERSION})))
    version = objects[0][1][_HEADER] if objects else VERSION
    if version not in (1, VERSION):
        raise InputError(_NEWER.fill(path=path, found=repr(version), known=VERSION))
    keys, entries = (*Entry._fields, *Acceptance._fields), dict[Entry, Acceptance]()
    for number, item in objects[1:]:
        is_known = item.keys() <= set(keys) and all(isinstance(value, str | None) for value in item.values())
        if not is_known or not item.get("check"):
            others = ", ".join(key for key in keys if key != "check")
            raise InputError(_NO_ENTRY.fill(place=f"{path}:{number}", keys=others))
        if version == 1:
            item.setdefault("agency", ANY_AGENCY)
        entry = Entry._make(map(item.get, Entry._fields))
        if entry not in entries or not entries[entry].reason:  # a line that stands twice keeps its reason
            entries[entry] = Acceptance._make(map(item.get, Acceptance._fields))
    return entries


def write_entries(path: Path, entries: Mapping[Entry, Acceptance]) -> None:
    with whole_or_nothing(path) as draft:
        draft.write_bytes(as_bytes(entries))


def as_bytes(entries: Mapping[Entry, Acceptance]) -> bytes:
    objects: list[dict[str, Any]] = [{_HEADER: VERSION}]
    for entry in sorted(entries, key=lambda entry: [part or "" for part in entry]):
        parts = entry._asdict() | entries[entry]._asdict()
        objects.append({key: value for key, value in parts.items() if value is not None})
    lines = (printable_json(json.dumps(item, ensure_ascii=False)) + "\n" for item in objects)
    return "".join(lines).encode(errors="replace")


def _object(line: str, place: str) -> dict[str, Any]:
    try:
        item = json.loads(line)
    except (ValueError, RecursionError) as error:
        cause = (
            translated(error.msg)
            if isinstance(error, json.JSONDecodeError)
            else Phrase("too deep or too long")
        )
        raise InputError(_NOT_JSON.fill(place=place, cause=cause)) from None
    if not isinstance(item, dict):
        raise InputError(_NO_OBJECT.fill(place=place))
    return item
