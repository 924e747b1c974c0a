"""Reads a relation from a CSV or TSV file, as spreadsheets save it."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from logicmarc.decoding import decode, read_bytes
from logicmarc.errors import PLACED, InputError
from logicmarc.language.builtins import NUMBER, TEXT, Type
from logicmarc.language.core import Value
from logicmarc.language.source import NOT_UTF8
from logicmarc.wording import Phrase

TABLE_FILE_BYTES = 500_000_000
_SAMPLE = 64_000
_HEADER_ROWS = 10
_INTEGER = re.compile(r"-?[0-9]{1,18}")


@dataclass
class Sheet:
    name: str
    rows: list[tuple[int, list[str]]]  # with their line numbers; empty rows are gone
    notices: list[Phrase]

    @property
    def width(self) -> int:
        return max((len(cells) for _, cells in self.rows), default=1)

    def facts(self, columns: Sequence[str], types: Sequence[Type]) -> list[tuple[Value, ...]]:
        """`columns` are the declared names, if any. An early row that has them all is a header."""
        if any(kind not in (TEXT, NUMBER) for kind in types):
            raise InputError(
                self._placed(Phrase("a table holds text and numbers; join it to records by text(R.001)"))
            )
        rows, picked = self.rows, list(range(len(types)))
        top = [[cell.casefold() for cell in cells] for _, cells in rows[:_HEADER_ROWS]]
        first, wanted = top[0] if top else [], [column.casefold() for column in columns]
        header = next((i for i, cells in enumerate(top) if wanted and set(wanted) <= set(cells)), None)
        # A lone word further down is more likely a value than a heading.
        if header == 0 or (header and len(wanted) > 1):
            if header:
                self.notices.append(
                    self._placed(
                        Phrase("the rows above the header in line {line} are left out"), line=rows[header][0]
                    )
                )
            rows, picked = rows[header + 1 :], [top[header].index(column) for column in wanted]
        elif rows and self.width < len(types):
            raise InputError(
                self._placed(
                    Phrase("the rules need {needed} columns, but the file has {width}"),
                    needed=len(types),
                    width=self.width,
                )
            )
        elif self.width > len(types):
            self.notices.append(
                self._placed(
                    Phrase("only the first {needed} of its {width} columns are used"),
                    needed=len(types),
                    width=self.width,
                )
            )
        if rows is self.rows and any(
            k is NUMBER and c[:1].isalpha() for k, c in zip(types, first, strict=False)
        ):
            rows = rows[1:]
            self.notices.append(
                self._placed(Phrase("the first row has words where numbers go, and is taken as a header"))
            )
        if not rows:
            self.notices.append(self._placed(Phrase("the table has no rows")))
        return [
            tuple(self._value(cells, index, kind, line) for index, kind in zip(picked, types, strict=True))
            for line, cells in rows
        ]

    def _placed(self, cause: Phrase, **values: object) -> Phrase:
        return PLACED.fill(place=self.name, cause=cause.fill(**values))

    def _value(self, cells: list[str], index: int, kind: Type, line: int) -> Value:
        cell = cells[index] if index < len(cells) else ""
        if kind is TEXT:
            return cell
        digits = re.sub(r"(?<=[0-9])\s(?=[0-9]{3})|[.,]00?$", "", cell)
        if not _INTEGER.fullmatch(digits):
            raise InputError(
                Phrase("{file}:{line}: column {column} is used as a number, but holds {cell}").fill(
                    file=self.name, line=line, column=index + 1, cell=repr(cell)
                )
            )
        return int(digits)


def read_sheet(path: Path, single_column: bool) -> Sheet:
    """`single_column` says that the rules expect one, so that a comma in a name is no separator."""
    data = read_bytes(path, TABLE_FILE_BYTES)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(
            Phrase("{file}: this is a workbook or an archive; save the sheet as CSV").fill(file=path)
        )
    text, guessed = decode(data, str(path))
    text, skipped = unicodedata.normalize("NFC", text.lstrip("\ufeff").rstrip("\x1a")), 0
    if "\0" in text:
        place = f"{path}:{text.count(chr(10), 0, text.index(chr(0))) + 1}"
        raise InputError(
            PLACED.fill(place=place, cause=Phrase("the line has a NUL byte, so the file is damaged"))
        )
    if declared := re.match(r"\"?sep=(.)\"?(\r\n?|\n)", text):
        text, skipped = text[declared.end() :], 1
    delimiter = declared[1] if declared else _delimiter(text[:_SAMPLE], single_column)
    rows = []
    for line, row in _rows(io.StringIO(text, newline=None).readlines(), delimiter, path, skipped):
        cells = [cell.strip() for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        rows += [(line, cells)] if cells else []
    return Sheet(str(path), rows, [NOT_UTF8.fill(file=path, encoding=guessed)] if guessed else [])


def _rows(lines: list[str], delimiter: str, path: Path, skipped: int) -> Iterator[tuple[int, list[str]]]:
    """Each with the number of its first line."""
    done = 0
    while done < len(lines):
        start, rest = done, (lines[index] for index in range(done, len(lines)))
        reader = csv.reader(rest, delimiter=delimiter, skipinitialspace=delimiter != "\t", strict=True)
        try:
            for row in reader:
                yield done + 1 + skipped, row
                done = start + reader.line_num
        except csv.Error:
            if lines[done].count('"') % 2 or len(lines[done]) > csv.field_size_limit():
                cause = Phrase("a quotation mark is not closed, or a cell has more than {limit:,} characters")
                place = f"{path}:{done + 1 + skipped}"
                raise InputError(
                    PLACED.fill(place=place, cause=cause.fill(limit=csv.field_size_limit()))
                ) from None
            yield done + 1 + skipped, _typed_cells(lines[done], delimiter)
            done += 1


def _typed_cells(line: str, delimiter: str) -> list[str]:
    """A line such as `"Ano" a ne;"x" `, whose quotation marks are text unless they enclose a whole cell."""
    mark = re.escape(delimiter)
    cells = [cell.strip() for cell in re.findall(rf'((?:"[^"]*"|[^"{mark}])*){mark}', line + delimiter)]
    return [cell[1:-1].replace('""', '"') if re.fullmatch(r'"([^"]|"")*"', cell) else cell for cell in cells]


def _delimiter(sample: str, single_column: bool) -> str:
    lines = [line for line in re.sub(r'"[^"]*"', "x", sample).splitlines() if line.strip()]
    if len(sample) == _SAMPLE:
        lines = lines[:-1]
    for delimiter in "\t;,":
        counts = [line.count(delimiter) for line in lines]
        if delimiter == ",":
            # Czech Excel leaves the commas of a single column unquoted: "Čapek, Karel".
            # A separator has no space after it.
            counts = [
                len(re.findall(r",(?! )" if single_column or 0 in counts else ",", line)) for line in lines
            ]
        if sum(map(bool, counts)) * 2 > len(counts):
            return delimiter
    return ";" if '"' in sample and not any(";" in line for line in lines) else "\t"
