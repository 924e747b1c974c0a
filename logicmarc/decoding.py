"""Reads the small text files that people edit: rules, tables and settings."""

import codecs
from pathlib import Path

from logicmarc.errors import InputError, file_fault
from logicmarc.wording import Phrase

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CZECH_AND_SLOVAK = frozenset("áäčďéěíĺľňóôŕřšťúůýžÁÄČĎÉĚÍĹĽŇÓÔŔŘŠŤÚŮÝŽ„“”‚‘’–…")


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise InputError(file_fault(path, error)) from None
    if len(data) > limit:
        raise InputError(
            Phrase("{path}: the file is past the limit of {limit:,} bytes").fill(path=path, limit=limit)
        )
    return data


def decode(data: bytes, name: str) -> tuple[str, str | None]:
    """The text, and the name of its code page where that had to be guessed."""
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    if encoding is None and data[:200].count(0) > 1:
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[0:200:2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8"), None
    except UnicodeDecodeError as error:
        # Text that is UTF-8 elsewhere is damaged here, not in a code page.
        if encoding or _czech_letters(data.decode("utf-8", "ignore")) * 2 > _bad_bytes(data):
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(
                Phrase("{name}:{line}: a byte is not valid {encoding}; save the file as UTF-8").fill(
                    name=name, line=line, encoding=error.encoding
                )
            ) from None
    readings = {page: data.decode(page, "replace") for page in ("Windows-1250", "ISO-8859-2")}
    page = max(readings, key=lambda page: _czech_letters(readings[page]))
    if "\ufffd" in readings[page]:
        raise InputError(
            Phrase("{name}: the encoding cannot be told; save the file as UTF-8").fill(name=name)
        )
    return readings[page], page


def _czech_letters(text: str) -> int:
    return sum(map(text.count, _CZECH_AND_SLOVAK))


def _bad_bytes(data: bytes) -> int:
    return data.decode("utf-8", "replace").count("\ufffd")
