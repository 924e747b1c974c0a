"""Reads saved findings: JSON lines, or CSV with the columns `id` and `check`, as spreadsheets save it."""

import codecs
import csv
import io
import json
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

from logicmarc.decoding import decode, read_bytes
from logicmarc.errors import InputError, cause_of
from logicmarc.language.source import NOT_UTF8
from logicmarc.language.tables import TABLE_FILE_BYTES
from logicmarc.wording import Phrase

_SUFFIXES = (".jsonl", ".ndjson", ".csv", ".tsv", ".xlsx", ".xls", ".ods", ".parquet")
_NOT_TEXT = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1", b"\x1f\x8b")
_LINES_ABOVE_HEADER = 20
_BLOCK = 1 << 20
_NEEDED = Phrase(
    "saved findings are JSON lines from `logicmarc check`, or CSV with the columns `id` and `check`"
)
_EMPTY = Phrase("{name}: the file is empty, and is taken for a run that found nothing")


class Saved(NamedTuple):
    line: int
    file: str | None
    record: int | None
    id: str | None
    check: str
    severity: str | None
    tag: str | None
    occurrence: int | None
    message: str | None


def holds_findings(path: Path) -> bool:
    """By the file's name or, failing that, by how it starts."""
    if path.suffix.lower() in (*_SUFFIXES, ".dl"):
        return path.suffix.lower() != ".dl"
    return has_own_form(path) or not _start(path).strip()


def has_own_form(path: Path) -> bool:
    """Whether it starts as JSON lines of findings do, or with the header of their CSV."""
    start = _start(path)
    lines = start.splitlines()[:_LINES_ABOVE_HEADER]
    return bool(re.match(r'\s*\{[^{\n]*"check"\s*:', start) or _header(lines))


def _start(path: Path) -> str:
    with path.open("rb") as file:
        return file.read(_BLOCK).replace(b"\0", b"").decode("ascii", "ignore")


def read_saved(path: Path, name: str, notices: list[Phrase]) -> Iterator[Saved]:
    lines = (unicodedata.normalize("NFC", line).strip("\ufeff\x1a") for line in _lines(path, name, notices))
    start = list(islice(lines, _LINES_ABOVE_HEADER))
    first = "".join(start).lstrip()[:1]
    suffix = path.suffix.lower()
    is_json = first == "{" or suffix.startswith((".json", ".ndjson")) or not (first or suffix in _SUFFIXES)
    notices += [_EMPTY.fill(name=name)] * (is_json and not first)
    rows = _json_rows(chain(start, lines), name) if is_json else _csv_rows(start, lines, name)
    for line, row in rows:
        file, record, id, check, severity, tag, occurrence, message = (
            _text(row.get(key)) for key in Saved._fields[1:]
        )
        if check is None:
            raise InputError(Phrase("{name}:{line}: the finding names no check").fill(name=name, line=line))
        tag = tag.zfill(3) if tag and tag.isdigit() else tag
        yield Saved(line, file, _number(record), id, check, severity, tag, _number(occurrence), message)


def _lines(path: Path, name: str, notices: list[Phrase]) -> Iterator[str]:
    with path.open("rb") as file:
        if file.read(4).startswith(_NOT_TEXT):
            raise InputError(
                Phrase("{name}: this is not a text file; {needed}").fill(name=name, needed=_NEEDED)
            )
    if _is_utf8(path):
        with path.open(encoding="utf-8") as text:
            yield from text
        return
    whole, guessed = decode(read_bytes(path, TABLE_FILE_BYTES), name)
    notices += [NOT_UTF8.fill(file=name, encoding=guessed)] if guessed else []
    yield from io.StringIO(whole, newline=None)


def _is_utf8(path: Path) -> bool:
    with path.open("rb") as file:
        try:
            blocks = codecs.iterdecode(iter(lambda: file.read(_BLOCK), b""), "utf-8")
            return not any(block.count("\0") * 10 > len(block) for block in blocks)  # as in UTF-16
        except UnicodeDecodeError:
            return False


def _json_rows(lines: Iterable[str], name: str) -> Iterator[tuple[int, Mapping[str, Any]]]:
    for number, line in enumerate(lines, 1):
        if not line.strip():
            continue
        try:
            row = json.loads(line)
        except (ValueError, RecursionError):
            raise InputError(
                Phrase("{name}:{number}: the line is not one JSON object; {needed}").fill(
                    name=name, number=number, needed=_NEEDED
                )
            ) from None
        if not isinstance(row, dict) or not ("id" in row or "record" in row):
            raise InputError(
                Phrase("{name}:{number}: the line has no `id`; {needed}").fill(
                    name=name, number=number, needed=_NEEDED
                )
            )
        yield number, row


def _header(lines: list[str]) -> tuple[int, str, list[str]] | None:
    """Its index, the delimiter and the names. A title or Excel's `sep=` may stand above it."""
    for index, line in enumerate(lines):
        for delimiter in ",;\t|":
            names = [cell.strip().strip("\"'").strip().casefold() for cell in line.split(delimiter)]
            if "id" in names and "check" in names and not line.startswith("%"):
                cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=delimiter != "\t"))
                return index, delimiter, [cell.strip().casefold() for cell in cells]
    return None


def _csv_rows(start: list[str], rest: Iterable[str], name: str) -> Iterator[tuple[int, Mapping[str, Any]]]:
    header = _header(start)
    if header is None:
        raise InputError(
            Phrase("{name}: no header row has `id` and `check`; {needed}").fill(name=name, needed=_NEEDED)
        )
    above, delimiter, names = header
    if twice := [column for column in ("id", "check") if names.count(column) > 1]:
        raise InputError(
            Phrase("{name}:{line}: two columns are named `{column}`").fill(
                name=name, line=above + 1, column=twice[0]
            )
        )
    lines = chain(start[above + 1 :], rest)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != "\t", strict=True)
    line = above + 2
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells) and [cell.strip().casefold() for cell in cells] != names:
                yield line, dict(zip(names, cells, strict=False))
            line = above + 2 + reader.line_num
    except csv.Error as error:
        raise InputError(
            Phrase("{name}:{line}: {error}; is a quotation mark not closed?").fill(
                name=name, line=line, error=cause_of(error)
            )
        ) from None


def _text(value: object) -> str | None:
    return None if value is None else str(value).strip() or None


def _number(text: str | None) -> int | None:
    match = re.fullmatch(r"([0-9]{1,18})(?:[.,]0+)?", text or "")
    return int(match[1]) if match else None
