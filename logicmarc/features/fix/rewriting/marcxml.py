"""A MARCXML record with some fields replaced. Attributes, comments and layout stay, in a changed field too."""

import re
from operator import itemgetter
from xml.sax.saxutils import escape, quoteattr

from logicmarc.facts.field import Field
from logicmarc.features.fix.rewriting.splicing import Item, joined, marks
from logicmarc.features.fix.rewriting.stored import NOT_HELD, HeldBackError, Part, Stored
from logicmarc.marcio.decoding.decoder import MARC8

_ATTRIBUTES = rb"""(?:\s(?:[^<>"'/]|"[^"]*"|'[^']*')*+)?"""
_NAMED = (
    rb"<!--.*?-->|(?P<start><(?P<prefix>[\w.-]+:|)(?P<name>%s)" + _ATTRIBUTES + rb")"
    rb"(?:/>|>(?P<content>.*?)</(?P=prefix)(?P=name)\s*>)"
)
_FIELD = re.compile(_NAMED % b"leader|controlfield|datafield|fixfield|varfield", re.DOTALL)
_SUBFIELD = re.compile(_NAMED % b"subfield", re.DOTALL)
_RECORD_START = re.compile(rb"<([\w.-]+:|)record" + _ATTRIBUTES + rb">")
_NAMESPACE = re.compile(rb"""\sxmlns(?::([\w.-]+))?\s*=\s*("[^"]*"|'[^']*')""")
_PREFIX = re.compile(rb"[<\s]([A-Za-z_][\w.-]*):[\w.-]+[\s=/>]")
_Element = re.Match[bytes]


class _Spelling:
    """Writes elements as the record's own are written."""

    def __init__(self, model: _Element, encoding: str) -> None:
        self._encoding = "ascii" if encoding == MARC8 else encoding
        self._prefix = model["prefix"]
        spaces = re.findall(rb">(\s*)<[^<>]*field", model[0]) or [b""]
        self._inner: bytes = spaces[0]
        self._outer: bytes = spaces[-1]
        self._control, self._data, self._tag, self._mark, self._code = (
            ("fixfield", "varfield", "id", "i", "label")  # Aleph's oai_marc
            if model["name"] in (b"fixfield", b"varfield")
            else ("controlfield", "datafield", "tag", "ind", "code")
        )

    def field(self, field: Field, old: _Element | None, was: Field | None) -> bytes:
        if field.text is not None:
            is_leader = field.tag == "LDR" and self._control == "controlfield"
            named = {} if was and was.tag == field.tag else {self._tag: field.tag}
            return self._element("leader" if is_leader else self._control, self._text(field.text), named, old)
        names = [self._tag, f"{self._mark}1", f"{self._mark}2"]
        earlier = [was.tag, *marks(was)] if was else [None] * 3
        values = zip(names, [field.tag, *marks(field)], earlier, strict=True)
        named = {name: value for name, value, before in values if value != before}
        return self._element(self._data, self._subfields(field, old, was), named, old)

    def _subfields(self, field: Field, old: _Element | None, was: Field | None) -> bytes:
        content = (old and old["content"]) or b""
        elements = [match for match in _SUBFIELD.finditer(content) if match["name"]]
        if not was or not elements or len(elements) != len(was.subfields):
            new = (self._subfield(code, text, None) for code, text in field.subfields)
            return b"".join(self._inner + element for element in new) + self._outer
        items: list[Item] = []
        for subfield, origin in zip(field.subfields, _origins(field, was), strict=True):
            if origin is not None and subfield == was.subfields[origin]:
                items.append((origin, None))
            else:
                items.append(
                    (origin, self._subfield(*subfield, None if origin is None else elements[origin]))
                )
        margin = content[: len(content) - len(content.lstrip())]
        return joined(content, [match.span() for match in elements], items, margin)

    def _subfield(self, code: str, text: str, old: _Element | None) -> bytes:
        return self._element("subfield", self._text(text), {self._code: code}, old)

    def _text(self, text: str) -> bytes:
        return escape(text).encode(self._encoding, "xmlcharrefreplace")

    def _element(self, name: str, content: bytes, attributes: dict[str, str], old: _Element | None) -> bytes:
        full = old["prefix"] + old["name"] if old else self._prefix + name.encode()
        start = old["start"] if old else b"<" + full
        for key, value in attributes.items():
            written = f" {key}={quoteattr(value)}".encode("ascii", "xmlcharrefreplace")
            present = re.search(rb"""\s%s\s*=\s*(?:"[^"]*"|'[^']*')""" % key.encode(), start)
            start = (
                start[: present.start()] + written + start[present.end() :] if present else start + written
            )
        return b"%s>%s</%s>" % (start, content, full)


def _origins(field: Field, was: Field) -> list[int | None]:
    """Which old subfield each one is: that with its code and text, or else its text, its code or its place."""
    free = dict(enumerate(was.subfields))
    origins: list[int | None] = [None] * len(field.subfields)
    for key in (itemgetter(0, 1), itemgetter(1), itemgetter(0)):
        waiting: dict[object, list[int]] = {}
        for index, subfield in reversed(free.items()):
            waiting.setdefault(key(subfield), []).append(index)
        for place, subfield in enumerate(field.subfields):
            if origins[place] is None and waiting.get(key(subfield)):
                origins[place] = origin = waiting[key(subfield)].pop()
                del free[origin]
    return [place if origin is None and place in free else origin for place, origin in enumerate(origins)]


def spliced(stored: Stored, parts: list[Part]) -> bytes:
    elements = [match for match in _FIELD.finditer(stored.raw) if match["name"]]
    if len(elements) != len(stored.draft.fields):
        raise HeldBackError(NOT_HELD)
    model = next((match for match in elements if b"subfield" in match[0]), elements[0])
    spelling = _Spelling(model, stored.encoding)

    def written(part: Part) -> bytes:
        if part.origin is None:
            return spelling.field(part.field, None, None)
        return spelling.field(part.field, elements[part.origin], stored.draft.fields[part.origin])

    items = [(part.origin, written(part) if part.changed else None) for part in parts]
    return joined(stored.raw, [match.span() for match in elements], items, b"")


class Envelope:
    """Knows the namespaces that have been declared so far, so that a record can be taken out with those it uses."""

    def __init__(self) -> None:
        self._namespaces: dict[bytes, bytes] = {}
        self._tail = b""

    def note(self, data: bytes) -> None:
        """The next bytes of the file."""
        if data:
            self._namespaces |= dict(_NAMESPACE.findall(data) if b"xmlns" in data else ())
            self._tail = data

    def record(self, content: bytes) -> bytes | None:
        """The element whose start tag was noted last. None where it is no MARCXML record."""
        start = _RECORD_START.fullmatch(self._tail, self._tail.rfind(b"<"))
        if not start or re.search(rb"<(?:[\w.-]+:)?(?:varfield|fixfield|header|metadata)\b", content):
            return None
        own = dict(_NAMESPACE.findall(start[0]))
        used = set(_PREFIX.findall(start[0] + content)) & self._namespaces.keys() - own.keys()
        declared = b"".join(b" xmlns:%s=%s" % (prefix, self._namespaces[prefix]) for prefix in sorted(used))
        return b"%s%s>%s</%srecord>" % (start[0][:-1], declared, content, start[1])
