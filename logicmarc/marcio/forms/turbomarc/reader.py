"""Turbomarc is MARCXML with the tags and codes in the names of its elements: `<d245 i1="1" i2="0"><sa>`."""

import re
from dataclasses import replace
from functools import lru_cache

from logicmarc.marcio.forms.form import Form

_PREFIX = rb"(?:[\w.-]{1,40}:)?"
_RECORD = re.compile(rb"<%sr(?:\s[^<>]{0,4000})?>\s*<%s(?:l|[cd]\d{3})[\s>/]" % (_PREFIX, _PREFIX))
_END = re.compile(rb"(?s).*</%sr\s*>" % _PREFIX)
_TAG = re.compile(rb"(</?)%s([rl]|[cd][0-9A-Z]{3}|s[0-9A-Za-z]?)(?=[\s>/])" % _PREFIX)
# By the first letter: the element and the attribute that takes the rest of the name.
_ELEMENTS = {
    b"r": (b"record", b""),
    b"l": (b"leader", b""),
    b"c": (b"controlfield", b"tag"),
    b"d": (b"varfield", b"id"),
    b"s": (b"subfield", b"code"),
}


def recognise(head: bytes) -> Form | None:
    if not _RECORD.search(head):
        return None
    from logicmarc.marcio.forms.marcxml import reader

    form = reader.recognise(as_marcxml(head))
    return form and replace(form, dialect=True, translate=as_marcxml, boundary=boundary)


def as_marcxml(data: bytes) -> bytes:
    return _TAG.sub(lambda tag: _renamed(tag[1], tag[2]), data)


@lru_cache(4096)
def _renamed(bracket: bytes, name: bytes) -> bytes:
    element, attribute = _ELEMENTS[name[:1]]
    return bracket + element + (b' %s="%s"' % (attribute, name[1:]) if name[1:] and bracket == b"<" else b"")


def boundary(data: bytes) -> int:
    last = _END.match(data)
    return last.end() if last else 0
