"""Records as other programs write them. Nothing is checked, so a nasty text may come out as damage."""

import json
import re
import unicodedata
from html.entities import codepoint2name
from xml.sax.saxutils import escape

from logicmarc.marcio.decoding import marc8
from tests.marcio.support import iso

_ANSEL = {character: byte for byte, character in enumerate(marc8.table()) if character != marc8.BAD}
_ACCENTS = {"\u0301": "{acute}", "\u030c": "{caron}", "\u030a": "{ring}"}


def in_marc8(text):
    letters = re.sub(r"(?s)(.)([\u0300-\u036f]+)", r"\2\1", unicodedata.normalize("NFD", text))
    return b"".join(bytes([_ANSEL[c]]) if c in _ANSEL else b"&#x%04X;" % ord(c) for c in letters)


def _marks(field, blank=" "):
    return (field.ind1 + field.ind2).replace("#", blank)


def _exchanged(encode, coding):
    def content(field):
        if field.text is not None:
            return encode(field.text)
        return _marks(field).encode() + b"".join(b"\x1f" + c.encode() + encode(t) for c, t in field.subfields)

    return lambda records: b"".join(
        iso([(field.tag.encode(), content(field)) for field in record[1:]], coding) for record in records
    )


def _json(fields_first=False, subfields_first=False, between=None, **options):
    def member(field):
        if field.text is not None:
            return {field.tag: field.text}
        marks = dict(zip(("ind1", "ind2"), _marks(field), strict=True))
        subfields = {"subfields": [{code: text} for code, text in field.subfields]}
        return {field.tag: subfields | marks if subfields_first else marks | subfields}

    def write(records):
        objects = [{"leader": record[0].text, "fields": list(map(member, record[1:]))} for record in records]
        objects = [dict(sorted(found.items())) for found in objects] if fields_first else objects
        texts = [json.dumps(found, **options) for found in (objects if between else [objects])]
        return (between or "").join(texts).encode()

    return write


def _xml(prefix="", indent="", quote='"', encoding="utf-8"):
    def element(field):
        if field.text is not None:
            name, tag = (
                ("leader", "") if field.tag == "LDR" else ("controlfield", f" tag={quote}{field.tag}{quote}")
            )
            return f"{indent}<{prefix}{name}{tag}>{escape(field.text)}</{prefix}{name}>"
        values = zip(("ind1", "ind2", "tag"), (*_marks(field), field.tag), strict=True)
        subfields = "".join(
            f"{indent}<{prefix}subfield code={quote}{code}{quote}>{escape(text)}</{prefix}subfield>"
            for code, text in field.subfields
        )
        attributes = "".join(f" {name}={quote}{value}{quote}" for name, value in values)
        return f"{indent}<{prefix}datafield{attributes}>{subfields}{indent}</{prefix}datafield>"

    def write(records):
        body = "".join(
            f"<{prefix}record>{''.join(map(element, r))}{indent}</{prefix}record>" for r in records
        )
        text = f'<?xml version="1.0" encoding="{encoding}"?>\n<{prefix}collection>{body}</{prefix}collection>'
        return text.encode(encoding, "xmlcharrefreplace")

    return write


def _lines(line, encoding="utf-8", end="\n"):
    def write(records):
        text = "\n".join(
            "".join(f"{line(field, n)}\n" for field in record) for n, record in enumerate(records)
        )
        return text.replace("\n", end).encode(encoding, "replace")

    return write


def _mnemonics(text):
    text = re.sub(r"(?s)(.)([\u0300-\u036f]+)", r"\2\1", unicodedata.normalize("NFD", text)).replace(
        "$", "{dollar}"
    )
    names = {chr(code): f"{{{name}}}" for code, name in codepoint2name.items() if code > 127} | _ACCENTS
    return "".join(names.get(character, character) for character in text)


def _mrk(escaped):
    def line(field, _):
        if field.text is not None:
            return f"={field.tag}  " + escaped(field.text).replace(" ", "\\")
        return (
            f"={field.tag}  " + _marks(field, "\\") + "".join(f"${c}{escaped(t)}" for c, t in field.subfields)
        )

    return line


def _yaz(field, _, label=""):
    if field.text is not None:
        return label + field.text if field.tag == "LDR" else f"{field.tag} {field.text}"
    return f"{field.tag} {_marks(field)}" + "".join(f" ${code} {text}" for code, text in field.subfields)


def _aleph(field, number):
    if field.text is not None:
        return f"{number:09} {field.tag}   L {field.text}"
    return f"{number:09} {field.tag}{_marks(field)} L " + "".join(f"$${c}{t}" for c, t in field.subfields)


def _marcedit(text):
    return text.replace("$", "{dollar}")


LAYOUTS = {
    "iso2709": _exchanged(str.encode, b"a"),
    "iso2709, undeclared": _exchanged(str.encode, b" "),
    "iso2709, MARC-8": _exchanged(in_marc8, b" "),
    "iso2709, Windows-1250": _exchanged(lambda text: text.encode("cp1250", "replace"), b" "),
    "iso2709, ISO 8859-2 called UTF-8": _exchanged(lambda text: text.encode("iso8859-2", "replace"), b"a"),
    "json of pymarc": _json(separators=(",", ":")),
    "json of yaz": _json(subfields_first=True, between="\n", indent=2, ensure_ascii=False),
    "json, a record a line": _json(between="\r\n", ensure_ascii=False),
    "json of Perl": _json(fields_first=True, indent="\t", separators=(",", " : ")),
    "xml": _xml(),
    "xml, indented with a prefix": _xml("marc:", "\r\n  ", "'"),
    "xml, ASCII": _xml(encoding="us-ascii"),
    "xml, Windows-1250": _xml(indent="\n\t", encoding="windows-1250"),
    "mrk of MarcEdit": _lines(_mrk(_marcedit), "utf-8-sig", "\r\n"),
    "mrk of pymarc": _lines(_mrk(str)),
    "mrk with mnemonics": _lines(_mrk(_mnemonics)),
    "mrk, Windows-1250": _lines(_mrk(_marcedit), "cp1250", "\r\n"),
    "line": _lines(lambda field, _: field),
    "line, UTF-16": _lines(lambda field, _: field, "utf-16", "\r\n"),
    "line of yaz": _lines(_yaz),
    "line, spaced": _lines(lambda field, _: _yaz(field, _, "LDR "), "cp1250"),
    "aleph": _lines(_aleph),
    "aleph, ISO 8859-2": _lines(_aleph, "iso8859-2"),
}
