"""Records to a file, one at a time."""

from collections.abc import Iterable, Sequence
from typing import IO, NamedTuple

from logicmarc.facts.build import control_number
from logicmarc.facts.field import Field
from logicmarc.marcio.writers import exchange, lines
from logicmarc.marcio.writers.refusal import WriteError, require_plain_structure
from logicmarc.wording import printable


class _Frame(NamedTuple):
    title: str
    start: bytes = b""
    between: bytes = b""
    end: bytes = b""


_XML_START = b'<?xml version="1.0" encoding="UTF-8"?>\n<collection xmlns="http://www.loc.gov/MARC21/slim">\n'
# By the names that the readers give to the forms.
_FRAMES = {
    "iso2709": _Frame("ISO 2709"),
    "marcxml": _Frame("MARCXML", _XML_START, end=b"</collection>\n"),
    "aleph": _Frame("Aleph sequential"),
    "mrk": _Frame("MarcEdit text"),
    "json": _Frame("MARC-in-JSON", b"[\n", b",\n", b"\n]\n"),
    "line": _Frame("line notation"),
}
FORMS = tuple(_FRAMES)
_ENCODERS = {
    "iso2709": exchange.iso2709,
    "marcxml": exchange.marcxml,
    "mrk": lines.marcedit,
    "json": exchange.marc_in_json,
    "line": lines.line_notation,
}


def write_records(records: Iterable[Sequence[Field]], form: str, output: IO[bytes]) -> int:
    """Writes a whole file and returns the number of records. After a WriteError the file is incomplete."""
    frame = _frame(form)
    output.write(frame.start)
    count = 0
    for count, fields in enumerate(records, 1):
        output.write((frame.between if count > 1 else b"") + encode_record(fields, form, count))
    output.write(frame.end)
    return count


def encode_record(fields: Sequence[Field], form: str, ordinal: int = 1) -> bytes:
    """One record without what surrounds it in a file.

    Aleph's system number is the 001 where that has nine digits, and otherwise the ordinal.
    """
    title = _frame(form).title
    number = control_number(fields) or ""
    try:
        require_plain_structure(fields)
        if form != "aleph":
            return _ENCODERS[form](fields)
        is_system_number = len(number) == 9 and number.isascii() and number.isdigit()
        return lines.aleph_sequential(fields, int(number) if is_system_number else ordinal)
    except WriteError as error:
        name = f"Record {ordinal} ({number})" if number else f"Record {ordinal}"
        raise WriteError(printable(f"{name} cannot be written as {title}: {error}.")) from None


def _frame(form: str) -> _Frame:
    if form not in _FRAMES:
        raise WriteError(f"Unknown form “{form}”. The forms are {', '.join(FORMS)}.")
    return _FRAMES[form]
