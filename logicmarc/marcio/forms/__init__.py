"""The forms that records come in, each with a careful reader.

To add one, write a module with `recognise(head: bytes) -> Form | None` and name it in `_MODULES`.
"""

from importlib import import_module

from logicmarc.marcio.forms.form import Form

# In the order in which they are tried. A module is loaded only if the head can be of its form.
_MODULES = {
    "marcxml": b"<",
    "marcjson": b'"',
    "iso2709": b"",
    "aleph": b" ",
    "mrk": b"=",
    "lines": b"",
}


def recognise(head: bytes) -> Form | None:
    """The form of a file that starts with these bytes."""
    if head[:24].isascii() and head[:5].isdigit() and b"\x1e" in head:
        names = ["iso2709", *_MODULES]
    else:
        names = [name for name, sign in _MODULES.items() if sign in head]
    for name in names:
        form: Form | None = import_module(f"{__name__}.{name}").recognise(head)
        if form:
            return form
    return None
