"""Rows of findings or answers as JSON lines, CSV, Parquet or an aligned table."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from json.encoder import encode_basestring
from typing import BinaryIO, TextIO

import pyarrow as pa

from logicmarc.reports.terminal import Painter, padded, width
from logicmarc.wording import Language, Phrase, printable, printable_json

Row = Sequence[str | int | None]

_ROWS_AT_ONCE = 2_000
_ROWS_IN_A_GROUP = 100_000
_WIDEST_COLUMN = 80
_FORMULA = re.compile(r"\s*[=+\-@]")


def write_jsonl(columns: Sequence[str], rows: Iterable[Row], out: TextIO) -> None:
    line = "{" + ", ".join(f"{encode_basestring(column).replace('%', '%%')}: %s" for column in columns) + "}"
    for chunk in _chunks(rows):
        cells = [
            [
                encode_basestring(cell) if isinstance(cell, str) else "null" if cell is None else cell
                for cell in column
            ]
            for column in zip(*chunk, strict=True)
        ]
        lines = [line % row for row in zip(*cells, strict=True)] if columns else [line] * len(chunk)
        out.write("\n".join(map(printable_json, lines)) + "\n")


def write_csv(
    columns: Sequence[str], rows: Iterable[Row], out: TextIO, language: Language, marked: bool = False
) -> None:
    """Czech Excel splits at semicolons, and any Excel needs a byte-order mark (`marked`) to see UTF-8."""
    separator = Phrase(",", "list separator of spreadsheets").say(language)
    out.write("\ufeff" if marked or language != "en" else "")
    writer = csv.writer(out, delimiter=separator, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([inert(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)


def inert(text: str) -> str:
    """The text as a spreadsheet cell that cannot be taken for a formula."""
    return ("'" if _FORMULA.match(text) and len(text) > 1 else "") + printable(text)


def write_table(columns: Sequence[str], rows: Iterable[Row], out: TextIO) -> None:
    """The first rows set the widths, so that a long answer still streams."""
    texts = (["" if cell is None else printable(str(cell)) for cell in row] for row in rows)
    first = list(islice(texts, _ROWS_AT_ONCE))
    widths = [min(max(map(width, cells)), _WIDEST_COLUMN) for cells in zip(columns, *first, strict=True)]

    def line(cells: Sequence[str]) -> str:
        return "  ".join(map(padded, cells, widths)).rstrip()

    out.write(Painter(out)(line(columns), "bold") + "\n")
    for cells in chain(first, texts):
        out.write(line(cells) + "\n")


def write_parquet(schema: pa.Schema, rows: Iterable[Row], out: BinaryIO) -> None:
    from pyarrow.parquet import ParquetWriter

    with ParquetWriter(out, schema) as writer:
        for chunk in _chunks(rows, _ROWS_IN_A_GROUP):
            writer.write_table(pa.table(list(zip(*chunk, strict=True)), schema=schema))


def _chunks(rows: Iterable[Row], size: int = _ROWS_AT_ONCE) -> Iterator[list[Row]]:
    remaining = iter(rows)
    while chunk := list(islice(remaining, size)):
        yield chunk
