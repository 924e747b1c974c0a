"""A workbook with long lists. XlsxWriter lays it out, and the rows are written here, which is ten times faster."""

import io
import re
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from datetime import datetime
from functools import lru_cache
from typing import Any, BinaryIO
from zipfile import ZIP_DEFLATED, ZipFile

import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from logicmarc.wording import Language, Phrase, printable

# Excel's limits. A cell is measured in UTF-16 code units.
SHEET_ROWS = 1_048_576
CELL_LENGTH = 32_767
SHEET_LINKS = 65_530

Cell = str  # its XML after its place; empty where there is none
Style = dict[str, object]  # as XlsxWriter takes it

_HEADING: Style = {"bold": True, "font_color": "#FFFFFF", "bg_color": "#1F3A56"}
_CUT = Phrase("… [cut short: too long for a cell]")
_EXACT = 10**15  # Excel keeps 15 digits of a number
_FAST = 1  # a level of compression
_SPECIAL = re.compile("[&<>\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", "_": "_x005F_", "\ufffe": "_xFFFE_", "\uffff": "_xFFFF_"}
_FONT = '<sz val="11"/><color {}/><rFont val="Calibri"/><family val="2"/><scheme val="minor"/>'
_PLAIN_RUN = _FONT.format('theme="1"')


class Sheet:
    """`layout` is XlsxWriter's sheet, for all but the rows."""

    def __init__(self, layout: Any, file: BinaryIO) -> None:
        self.layout, self.rows = layout, 0
        self._file = file
        self._columns: list[str] = []
        self._addresses: list[str] = []
        self._links: list[tuple[str, str]] = []  # a place and an address

    def add(self, cells: list[Cell], height: int | None = None) -> None:
        self.rows = row = self.rows + 1
        self._columns += map(xl_col_to_name, range(len(self._columns), len(cells)))
        filled = [
            f'<c r="{name}{row}"{cell}</c>' for name, cell in zip(self._columns, cells, strict=False) if cell
        ]
        high = f' ht="{height}" customHeight="1"' if height else ""
        self._file.write(f'<row r="{row}"{high}>{"".join(filled)}</row>'.encode())

    def link(self, column: int, address: str) -> bool:
        """From a cell of the next row, if the sheet has room for one more."""
        if has_room := len(self._links) < SHEET_LINKS:
            self._links.append((f"{xl_col_to_name(column)}{self.rows + 1}", address))
        return has_room

    def _declare_links(self) -> None:
        """Each address once, in the row of its number. Cells then share what XlsxWriter has made of it."""
        self._addresses = list(dict.fromkeys(address for _, address in self._links))
        for row, address in enumerate(self._addresses):
            self.layout.write_url(row, 0, address)

    def _write(self, laid_out: str, archive: ZipFile, entry: str) -> None:
        head, tail = re.split("<sheetData/>|<sheetData>.*</sheetData>", laid_out, flags=re.DOTALL)
        last = f"{self._columns[-1]}{self.rows}" if self._columns else "A1"
        head = re.sub('<dimension ref="[^"]*"', f'<dimension ref="A1:{last}"', head)
        declared = re.findall(r'<hyperlink ref="A(\d+)"([^>]*>)', tail)
        targets = {self._addresses[int(row) - 1]: target for row, target in declared}
        links = "".join(f'<hyperlink ref="{at}"{targets[to]}' for at, to in self._links if to in targets)
        tail = re.sub("(?<=<hyperlinks>).*(?=</hyperlinks>)", lambda _: links, tail)
        is_huge = self._file.tell() > 2**30
        self._file.seek(0)
        with archive.open(entry, "w", force_zip64=is_huge) as part:
            part.write(f"{head}<sheetData>".encode())
            shutil.copyfileobj(self._file, part, 1 << 20)
            part.write(f"</sheetData>{tail}".encode())


class Workbook:
    """Its methods make cells, in which a text is always only text."""

    def __init__(self, title: str, language: Language, files: ExitStack) -> None:
        self._laid_out, self._files, self._cut = io.BytesIO(), files, _CUT.say(language)
        self._book = xlsxwriter.Workbook(self._laid_out, {"in_memory": True})
        # A fixed date, so that the same rows give the same bytes.
        self._book.set_properties({"title": title, "created": datetime(2000, 1, 1)})
        self._sheets: list[Sheet] = []
        self._heading = self.style(_HEADING)
        self.repeated: Callable[[str | None, int], Cell] = lru_cache(maxsize=4096)(self.text)

    def style(self, style: Style) -> int:
        return int(self._book.add_format(style)._get_xf_index())

    def sheet(self, name: str, widths: Iterable[float]) -> Sheet:
        file = self._files.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        sheet = Sheet(self._book.add_worksheet(name), file)
        for column, width in enumerate(widths):
            sheet.layout.set_column(column, column, width)
        self._sheets.append(sheet)
        return sheet

    def headings(self, names: Iterable[str]) -> list[Cell]:
        return [self.text(name, self._heading) for name in names]

    def text(self, text: str | None, style: int) -> Cell:
        if text is None:
            return ""
        text = printable(text)
        if not _fits(text):
            kept = text.encode("utf-16-le")[: 2 * (CELL_LENGTH - len(self._cut))]
            text = kept.decode("utf-16-le", "ignore") + self._cut
        return f' s="{style}" t="inlineStr"><is>{_element(text)}</is>'

    def number(self, number: int | None, style: int) -> Cell:
        if number is None:
            return ""
        return f' s="{style}"><v>{number}</v>' if abs(number) < _EXACT else self.text(str(number), style)

    def marked(self, parts: Iterable[tuple[str, bool]], style: int, colour: str) -> Cell:
        """A text of several parts, with the marked ones bold and in this colour."""
        runs, plain = [], ""
        for text, is_marked in parts:
            if is_marked and text:
                runs += [(printable(plain), False), (printable(text), True)]
                plain = ""
            else:
                plain += text
        runs.append((printable(plain), False))
        whole = "".join([text for text, _ in runs])
        if len(runs) == 1 or not _fits(whole):
            return self.text(whole, style)
        fonts = _PLAIN_RUN, "<b/>" + _FONT.format(f'rgb="FF{colour.lstrip("#")}"')
        inner = "".join(
            [f"<r><rPr>{fonts[is_marked]}</rPr>{_element(text)}</r>" for text, is_marked in runs if text]
        )
        return f' s="{style}" t="inlineStr"><is>{inner}</is>'

    def _write(self, out: BinaryIO) -> None:
        for sheet in self._sheets:
            sheet._declare_links()
        self._book.close()
        sheets = {f"xl/worksheets/sheet{number}.xml": sheet for number, sheet in enumerate(self._sheets, 1)}
        with (
            ZipFile(self._laid_out) as parts,
            ZipFile(out, "w", ZIP_DEFLATED, compresslevel=_FAST) as archive,
        ):
            for name in parts.namelist():
                if name in sheets:
                    sheets[name]._write(parts.read(name).decode(), archive, name)
                else:
                    with archive.open(name, "w") as part:
                        part.write(parts.read(name))


@contextmanager
def workbook(out: BinaryIO, title: str, language: Language) -> Iterator[Workbook]:
    """The rows wait on disk until the block is left. `out` need not be seekable."""
    with ExitStack() as files:
        book = Workbook(title, language, files)
        yield book
        book._write(out)


def _element(text: str) -> str:
    if "&" in text or "<" in text or ">" in text or "_x" in text or not text.isprintable():
        text = _SPECIAL.sub(lambda match: _ESCAPES[match[0]], text)
    return f'<t xml:space="preserve">{text}</t>'


def _fits(text: str) -> bool:
    return 2 * len(text) <= CELL_LENGTH or len(text.encode("utf-16-le")) <= 2 * CELL_LENGTH
