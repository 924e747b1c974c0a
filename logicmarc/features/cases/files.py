"""Reads files of cases: records in line notation, with marks in the comments above them."""

import os
import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from difflib import get_close_matches
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from logicmarc import sets
from logicmarc.decoding import decode, read_bytes
from logicmarc.errors import PLACED, InputError
from logicmarc.language.program import Program
from logicmarc.language.source import NOT_UTF8
from logicmarc.marcio.streams.sources import files_in, shown
from logicmarc.wording import Phrase

FILE_BYTES = 8_000_000
AT_RECORD = "record"

_MARKS = ("expect", "near", "param", "facts")
_MARK = re.compile(r"#+\s*(\w+)\s*:(.*)")
_MARK_WITHOUT_COLON = re.compile(r"#+\s*(?:(near)\s+\w+-[\w, -]+|(param|facts)\s+\w+\s*=.*)")
_EXPECTED = re.compile(r"(\w[\w.:/-]*)(?:\s+at\s+(?:record|(\w{3})(?:\[([1-9][0-9]{0,5})\])?))?")


class Expected(NamedTuple):
    check: str
    place: str | None  # like 246[2], or AT_RECORD
    line: int


@dataclass
class Case:
    line: int  # of its first comment
    comment: str
    text: str
    expected: list[Expected]
    near: list[Expected]


@dataclass
class CaseFile:
    name: str
    cases: list[Case] = field(default_factory=list)
    params: dict[str, str] = field(default_factory=dict)
    facts: dict[str, str] = field(default_factory=dict)  # paths, by the name of the table
    notices: list[Phrase] = field(default_factory=list)

    def fault(self, line: int, cause: Phrase) -> InputError:
        return InputError(PLACED.fill(place=f"{self.name}:{line}", cause=cause))


def read_case_files(paths: Iterable[str]) -> Iterator[CaseFile]:
    """A folder stands for the .txt files under it, so that tables and rules can lie beside them."""
    for path in paths:
        found = [name for name in files_in(path) if name == path or name.lower().endswith(".txt")]
        if not found:
            raise InputError(Phrase("{path}: the folder has no .txt file of cases").fill(path=shown(path)))
        yield from map(_read, found)


def bundled_case_files(program: Program) -> list[CaseFile]:
    """The examples of the bundled sets that the program has loaded."""
    loaded, paths = set(map(os.path.realpath, program.hashes)), sets.bundled()
    names = (name for name in sets.set_names() if os.path.realpath(paths[name]) in loaded)
    folders = (sets.examples_folder() / name for name in names)
    return list(read_case_files(str(folder) for folder in folders if folder.is_dir()))


def _read(path: str) -> CaseFile:
    file = CaseFile(shown(path))
    text, guessed = decode(read_bytes(Path(path), FILE_BYTES), file.name)
    if "\x1e" in text or text.lstrip("\ufeff \t\r\n").startswith(("<", "{", "[")):
        raise InputError(
            Phrase("{file}: cases are records in line notation, each under `# expect: ID, ID`").fill(
                file=file.name
            )
        )
    if guessed:
        file.notices.append(NOT_UTF8.fill(file=file.name, encoding=guessed))
    text = unicodedata.normalize("NFC", text.replace("\ufeff", "").rstrip("\x1a"))
    lines = enumerate(re.split(r"\r*\n|\r", text), 1)
    for is_filled, paragraph in groupby(lines, lambda line: bool(line[1].strip())):
        if is_filled:
            _add_paragraph(file, list(paragraph), os.path.dirname(path))
    if not file.cases:
        raise InputError(Phrase("{file}: the file has no case").fill(file=file.name))
    return file


def _add_paragraph(file: CaseFile, lines: list[tuple[int, str]], folder: str) -> None:
    record: list[str] = []
    comments: list[str] = []
    listed: dict[str, list[tuple[int, str]]] = {"expect": [], "near": []}
    for number, line in lines:
        if not line.lstrip().startswith("#"):
            record.append(line)
            continue
        mark, value = _mark(file, number, line.strip())
        if mark in listed:
            if record:
                raise file.fault(
                    number, Phrase("`# {mark}:` belongs above its record, after a blank line").fill(mark=mark)
                )
            listed[mark] += [(number, item.strip()) for item in value.strip().removesuffix(",").split(",")]
        elif mark:
            _add_setting(file, number, mark, value, folder)
        elif not record:
            comments.append(value)
    expect, near = listed.values()
    if record and not expect:
        raise file.fault(
            lines[0][0], Phrase("the record has no mark; write `# expect: ID, ID` or `# expect: none`")
        )
    if not record and (expect or near):
        raise file.fault(
            (expect or near)[0][0], Phrase("no record follows the mark; remove any blank line below it")
        )
    if record:
        expect = [] if [item.lower() for _, item in expect] == ["none"] else expect
        marks = ([_expected(file, *item) for item in items] for items in (expect, near))
        file.cases.append(Case(lines[0][0], " ".join(comments), "\n".join(record), *marks))


def _mark(file: CaseFile, number: int, comment: str) -> tuple[str | None, str]:
    if found := _MARK_WITHOUT_COLON.fullmatch(comment):
        raise file.fault(
            number, Phrase("the mark lacks its colon: write `# {mark}:`").fill(mark=found[1] or found[2])
        )
    if found := _MARK.fullmatch(comment):
        word = found[1].lower()
        if word in _MARKS:
            return word, found[2]
        if found[1].islower() and (nearest := get_close_matches(word[:20], _MARKS, 1, 0.75)):
            raise file.fault(
                number,
                Phrase("unknown mark `{word}`. Did you mean `{nearest}`?").fill(
                    word=word, nearest=nearest[0]
                ),
            )
    return None, comment.lstrip("#").strip()


def _add_setting(file: CaseFile, number: int, mark: str, setting: str, folder: str) -> None:
    name, sign, value = (part.strip() for part in setting.partition("="))
    if not sign or not name:
        form = Phrase("NAME=VALUE") if mark == "param" else Phrase("NAME=FILE")
        raise file.fault(number, Phrase("write `# {mark}: {form}`").fill(mark=mark, form=form))
    settings, value = (file.params, value) if mark == "param" else (file.facts, os.path.join(folder, value))
    if settings.setdefault(name, value) != value:
        raise file.fault(
            number,
            Phrase("`{name}` has another value above, and a file of cases has only one").fill(name=name),
        )


def _expected(file: CaseFile, number: int, item: str) -> Expected:
    found = _EXPECTED.fullmatch(item)
    if not found or item.lower() == "none":
        cause = Phrase("cannot read `{item}`").fill(item=item[:100]) if item else Phrase("an id is missing")
        raise file.fault(
            number,
            Phrase("{cause}; write ids with commas between, as `ID, ID at 246[2]`, or only `none`").fill(
                cause=cause
            ),
        )
    if found[2]:
        return Expected(found[1], f"{found[2]}[{found[3] or 1}]", number)
    return Expected(found[1], None if found[1] == item else AT_RECORD, number)
