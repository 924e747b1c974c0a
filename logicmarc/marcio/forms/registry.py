"""The list of forms. Each has a folder of its name, whose modules are loaded only when they are needed:

- `reader`, the careful reader, with `recognise(head: bytes) -> Form | None`;
- `scanner`, if it has a fast path, with `scan(records: Records) -> Layout`;
- `writer`, if it can be written, with `WRITER: Writer`.
"""

from importlib import import_module
from types import ModuleType
from typing import Literal, NamedTuple

from logicmarc.marcio.forms.form import Form


class _Entry(NamedTuple):
    sign: bytes = b""  # no file is of this form without it
    early: bool = False  # tried before the others, whose signs it may hold as text
    written: bool = True


_FORMS = {
    "iso2709": _Entry(),
    "turbomarc": _Entry(b"<", early=True, written=False),
    "marcxml": _Entry(b"<", early=True),
    "aleph": _Entry(b" "),
    "mrk": _Entry(b"="),
    "xml_in_json": _Entry(b'"', early=True, written=False),
    "json": _Entry(b'"', early=True),
    "sirsi": _Entry(b"|a", written=False),
    "line": _Entry(),
}
WRITTEN = tuple(name for name, entry in _FORMS.items() if entry.written)


def module(form: str, part: Literal["reader", "scanner", "writer"]) -> ModuleType:
    return import_module(f"{__package__}.{form}.{part}")


def recognise(head: bytes) -> Form | None:
    """The form of a file that starts with these bytes."""
    names = sorted((name for name in _FORMS if _FORMS[name].sign in head), key=lambda n: not _FORMS[n].early)
    if head[:24].isascii() and head[:5].isdigit() and b"\x1e" in head:
        names.insert(0, "iso2709")
    return next(filter(None, (module(name, "reader").recognise(head) for name in names)), None)
