"""Reads what `marclint` and `marcvalidate` print.

Each finding has the number of its block as `record`, and as `id` what the tool calls the record.
"""

import codecs
import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Literal

from logicmarc.decoding import read_bytes
from logicmarc.errors import InputError
from logicmarc.features.compare.saved import Saved, has_own_form
from logicmarc.language.tables import TABLE_FILE_BYTES
from logicmarc.wording import Phrase

Tool = Literal["marclint", "marcvalidate"]

_BLOCK = 1 << 20
_NOT_A_FINDING = Phrase(
    "{name}:{line}: marcvalidate prints an id, a tag and an error, with tabs between them"
)
_STOPPED = Phrase("{name}:{line}: the tool stopped with an error here, so the later records would seem clean")
_MESSAGE = re.compile(
    r"\w{3}: |Invalid |Record length|No directory|Directory entry|Entirely empty|field does not end"
    r"|no subfield data|Too much data"
)
_VALIDATED = re.compile(r"([^\t]*)\t([^\t]{1,3})\t([a-z][a-z ]+)(?:\t(.*))?")
_VALIDATE_SIGN = re.compile(rb"^[^\t\n]*\t[^\t\n]{3}\t(?:unknown [a-z ]+|\w*field is not repeatable)\b", re.M)
_TOTALS_HEAD = b" Recs  Errs Filename"
_TOTAL = re.compile(rb"^ *([0-9]+) +([0-9]+) ([^\r\n]+)", re.M)
_LINT_SIGN = re.compile(
    rb"^(?: Recs  Errs Filename|Invalid (?:indicator|record|length)"
    rb"|\w{3}: +(?:Subfield|Indicator|Field is|Must|First|No |Only one|May have|MARC21|Non-filing))",
    re.M,
)
# With 2>&1, Perl's own warnings land anywhere, even inside a line.
_PERL = rb" at \S+ line [0-9]+(?:, <\S*> \w+ [0-9]+)?\.$"
_NOISE = re.compile(
    rb'(?:Wide character|Use of uninitialized|Deep recursion|utf8 "|different number of tags|no fields found'
    rb"|no valid record leader|incomplete directory entry).*" + _PERL
)
_DEATH = re.compile(rb"Can't (?:locate|call|use) .*" + _PERL)
_FILE_NAME = re.compile(r"\S+\.\w+")
_OTHER_NOISE = re.compile(rb"^[^\t]*" + _PERL)
_ENDS_IN_A_BREAK = re.compile(r"Invalid indicators .* for tag \S+$")
# marclint's messages have no ids. The first pattern that fits gives one.
_LINT_CHECKS = {
    "field-not-repeatable": r"Field is not repeatable",
    "indicator-1": r"Indicator 1 must",
    "indicator-2": r"Indicator 2 must",
    "subfield-not-allowed": r"Subfield _. is not allowed|Subfields are not allowed",
    "subfield-not-repeatable": r"Subfield _. is not repeatable",
    "control-character": r"Subfield _. has an invalid control",
    "1xx-repeated": r"Only one 1XX",
    "245-missing": r"No 245 tag",
    "880-no-link": r"No subfield 6",
    "isbn-characters": r"Subfield a may have invalid",
    "isbn-qualifier": r"Subfield a qualifier",
    "isbn-length": r"Subfield a has the wrong number",
    "isbn-checksum": r"Subfield a has bad checksum",
    "isbn-z-valid": r"Subfield z is numerically",
    "code-length": r"Subfield _. must be (evenly|exactly)",
    "code-obsolete": r"Subfield _., .* may be obsolete",
    "code-not-valid": r"Subfield _., .* is not valid",
    "245-no-a": r"Must have a subfield _a",
    "245-final-period": r"Must end with|MARC21 allows",
    "too-few-subfields": r"May have too few",
    "first-subfield": r"First subfield",
    "245-initials": r"Subfield _c initials",
    **{f"245-punctuation-{code}": rf"Subfield _{code} (must|should)" for code in "bchnp"},
    "nonfiling": r"Non-filing|First word",
}
_LINT_CHECK = re.compile("|".join(f"(?P<n{n}>{text})" for n, text in enumerate(_LINT_CHECKS.values())))
_LINT_IDS = {f"n{n}": id for n, id in enumerate(_LINT_CHECKS)}
_OF_NO_FIELD = ("1xx-repeated", "245-missing")


def tool_of(path: Path) -> Tool | None:
    if path.suffix.lower() == ".dl" or has_own_form(path):
        return None
    with _opened(path) as file:
        start = file.read(_BLOCK)
    return (
        "marcvalidate" if _VALIDATE_SIGN.search(start) else "marclint" if _LINT_SIGN.search(start) else None
    )


def read_printed(path: Path, name: str, tool: Tool) -> Iterator[Saved]:
    return _linted(path, name) if tool == "marclint" else _validated(path, name)


def records_linted(path: Path) -> int | None:
    """How many records marclint says that it read."""
    totals = _totals(path)
    return sum(int(records) for records, _, _ in totals) if totals else None


def _opened(path: Path) -> IO[bytes]:
    with path.open("rb") as file:
        start = file.read(_BLOCK)
    if start[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):  # as PowerShell redirects
        return io.BytesIO(read_bytes(path, TABLE_FILE_BYTES).decode("utf-16", "replace").encode())
    if b"\r" in start and b"\n" not in start:
        return io.BytesIO(read_bytes(path, TABLE_FILE_BYTES).replace(b"\r", b"\n"))
    return path.open("rb")


def _totals(path: Path) -> list[tuple[bytes, bytes, bytes]]:
    with _opened(path) as file:
        file.seek(max(file.seek(0, io.SEEK_END) - _BLOCK, 0))
        return [row for part in file.read().split(_TOTALS_HEAD)[1:] for row in _totals_in(part)]


def _totals_in(part: bytes) -> Iterator[tuple[bytes, bytes, bytes]]:
    for line in part.splitlines()[2:]:
        if not (row := _TOTAL.match(line)):
            return
        yield row[1], row[2], row[3]


def _lines(path: Path, name: str) -> Iterator[tuple[int, str]]:
    """Standard output alone. Perl writes Latin-1 where it can, and otherwise UTF-8."""
    files = tuple(sorted({file for _, _, file in _totals(path)}, key=len, reverse=True))
    held, in_totals = b"", False
    with _opened(path) as file:
        for number, raw in enumerate(file, 1):
            line = raw.rstrip(b"\r\n").removeprefix(codecs.BOM_UTF8)
            in_totals = line.startswith((_TOTALS_HEAD, b"-----")) or (in_totals and bool(_TOTAL.match(line)))
            if b"Can't " in line and _DEATH.search(line):
                raise InputError(_STOPPED.fill(name=name, line=number))
            if noise := b" line " in line and (_NOISE.search(line) or _OTHER_NOISE.search(line)):
                held += line[: noise.start()]
            elif line.endswith(files) and not in_totals:
                held += line.removesuffix(next(filter(line.endswith, files)))
            elif not in_totals:
                line, held = held + line, b""
                try:
                    yield number, line.decode()
                except UnicodeDecodeError:
                    yield number, line.decode("latin-1")


def _validated(path: Path, name: str) -> Iterator[Saved]:
    block, last = 0, None
    for number, line in _lines(path, name):
        if not line.strip():
            continue
        if not (match := _VALIDATED.fullmatch(line)):
            raise InputError(_NOT_A_FINDING.fill(name=name, line=number))
        id, tag, error, value = match.groups("")
        block, last = block + (id != last), id
        message = f"{tag}: {error} {value}".strip()
        yield Saved(number, None, block, id.strip(), "-".join(error.split()), None, tag, None, message)


def _linted(path: Path, name: str) -> Iterator[Saved]:
    """A block is the title, which may be empty, the messages, and an empty line."""
    block, title, count, broken = 0, None, 0, False
    for number, line in _lines(path, name):
        # Before the title there may be empty lines, or a file's name from standard error.
        if title is None or (
            not count and not _MESSAGE.match(line) and (not title or _FILE_NAME.fullmatch(title))
        ):
            block, title, count = block + 1, line.strip(" \t"), 0
        elif line.strip():
            count += 1
            yield Saved(number, None, block, title, *_classified(line), None, line)
        elif not broken:
            title = None
        broken = bool(_ENDS_IN_A_BREAK.match(line))


def _classified(message: str) -> tuple[str, None, str | None]:
    """The check, the severity and the tag. A message without a tag comes from reading the record."""
    if not (parts := re.match(r"(\w{3}): +(.*)", message)):
        return "record-structure", None, None
    known = _LINT_CHECK.match(parts[2])
    check = _LINT_IDS[known.lastgroup or ""] if known else "other"
    return check, None, None if check in _OF_NO_FIELD else parts[1]
