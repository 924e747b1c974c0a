"""A record in one of the text forms with some fields replaced, each new one laid out like its neighbours."""

import json
import re
from collections import Counter
from collections.abc import Callable
from itertools import accumulate, pairwise
from xml.sax.saxutils import escape, quoteattr

from logicmarc.facts.field import BLANK, Field
from logicmarc.features.fix.rewriting.encodings import encoded, in_mnemonics
from logicmarc.features.fix.rewriting.stored import NOT_HELD, HeldBackError, Part, Stored
from logicmarc.marcio.decoding.decoder import MARC8, UTF8
from logicmarc.marcio.writing import encode_record

_Span = tuple[int, int]
_ELEMENT = re.compile(
    rb"<!--.*?-->|<(?P<prefix>[\w.-]+:|)(?P<name>leader|controlfield|datafield|fixfield|varfield)"
    rb"(?:(?:\s[^<>]*)?/>|[\s>].*?</(?P=prefix)(?P=name)\s*>)",
    re.DOTALL,
)
_JSON_FIELDS = re.compile(r'"fields"\s*:\s*\[\s*')
_JSON_LEADER = re.compile(rb'("leader"\s*:\s*)"[^"]*"')


def aleph(stored: Stored, parts: list[Part]) -> bytes:
    spans = _lines(stored)

    def line(part: Part) -> bytes:
        """With the system number and, in a changed field, the code of its script."""
        start, end = spans[part.origin or 0]
        old = stored.raw[start:end].lstrip()
        script = old[16:17] if part.origin is not None and re.match(rb".{15} [A-Za-z] ", old) else b"L"
        new = encoded(_written(part.plain, "aleph"), stored.encoding)
        return old[:9] + new[9:16] + script + new[17:]

    return _joined(stored.raw, spans, parts, line, b"\n")


def mrk(stored: Stored, parts: list[Part]) -> bytes:
    leader = stored.revision.before[0]
    is_marc8 = stored.is_ascii_file and leader.tag == "LDR" and (leader.text or "")[9:10] == " "

    def line(part: Part) -> bytes:
        text = _written(part.plain, "mrk")
        return in_mnemonics(text) if is_marc8 else encoded(text, stored.encoding)

    return _joined(stored.raw, _lines(stored), parts, line, b"\n")


def line_notation(stored: Stored, parts: list[Part]) -> bytes:
    is_spaced = re.search(rb"(?m)^\d{3} .. \$\w \S", stored.raw)  # as yaz-marcdump writes it

    def line(part: Part) -> bytes:
        field, text = part.plain, _written(part.plain, "line")
        if is_spaced and field.text is None:
            text = f"{field.tag} {''.join(_marks(field))}" + re.sub(r"\$(.)", r" $\1 ", text[7:])
        return encoded(text, stored.encoding)

    return _joined(stored.raw, _lines(stored), parts, line, b"\n")


def marcxml(stored: Stored, parts: list[Part]) -> bytes:
    elements = [match for match in _ELEMENT.finditer(stored.raw) if match["name"]]
    if not elements:
        raise HeldBackError(NOT_HELD)
    model = next((match for match in elements if b"subfield" in match[0]), elements[0])
    prefix = model["prefix"].decode()
    spaces = re.findall(rb">(\s*)<[^<>]*field", model[0]) or [b""]
    inner, outer = spaces[0].decode(), spaces[-1].decode()
    control, data, tag, mark, code = (
        ("fixfield", "varfield", "id", "i", "label")  # Aleph's oai_marc
        if model["name"] in (b"fixfield", b"varfield")
        else ("controlfield", "datafield", "tag", "ind", "code")
    )

    def element(name: str, content: str, **attributes: str) -> str:
        named = "".join(f" {key}={quoteattr(value)}" for key, value in attributes.items())
        return f"<{prefix}{name}{named}>{content}</{prefix}{name}>"

    def written(part: Part) -> bytes:
        field = part.field
        if field.text is None:
            subfields = (
                inner + element("subfield", escape(text), **{code: c}) for c, text in field.subfields
            )
            marks = {f"{mark}{n}": value for n, value in enumerate(_marks(field), 1)}
            text = element(data, "".join(subfields) + outer, **{tag: field.tag}, **marks)
        elif field.tag == "LDR" and control == "controlfield":
            text = element("leader", escape(field.text))
        else:
            text = element(control, escape(field.text), **{tag: field.tag})
        return text.encode("ascii" if stored.encoding == MARC8 else stored.encoding, "xmlcharrefreplace")

    return _joined(stored.raw, [match.span() for match in elements], parts, written, b"")


def marc_in_json(stored: Stored, parts: list[Part]) -> bytes:
    raw = stored.raw
    spans = _json_fields(raw.decode("latin-1"))  # in which a character is a byte
    if not spans:
        raise HeldBackError(NOT_HELD)
    margins = re.findall(rb"\n([ \t]*)", raw[spans[-1][0] : spans[-1][1]])

    def written(part: Part) -> bytes:
        field = part.field
        ind1, ind2 = _marks(field)
        data = {"ind1": ind1, "ind2": ind2, "subfields": [{code: text} for code, text in field.subfields]}
        text = json.dumps(
            {field.tag: data if field.text is None else field.text},
            ensure_ascii=stored.encoding != UTF8 or (stored.is_ascii_file and b"\\u" in raw),
            indent=margins[0][len(margins[-1]) :].decode() if margins else None,
            separators=None if margins or b'": ' in raw else (",", ":"),
        )
        return text.encode().replace(b"\n", b"\n" + (margins[-1] if margins else b""))

    # The leader is a member of its own, and no item of the list.
    tags = [field.tag for field in stored.draft.fields]
    items = [index for index, tag in enumerate(tags) if tag != "LDR"]
    listed = [
        part._replace(origin=None if part.origin is None else items.index(part.origin))
        for part in parts
        if part.field.tag != "LDR"
    ]
    raw = _joined(raw, spans, listed, written, b",")
    if leader := next((part.field.text for part in parts if part.field.tag == "LDR" and part.changed), None):
        raw = _JSON_LEADER.sub(lambda match: match[1] + json.dumps(leader).encode(), raw, count=1)
    return raw


def _json_fields(text: str) -> list[_Span]:
    spans = []
    decoder, following = json.JSONDecoder(strict=False), _JSON_FIELDS.search(text)
    while following and text[following.end() : following.end() + 1] == "{":
        end = decoder.raw_decode(text, following.end())[1]
        spans.append((following.end(), end))
        following = re.compile(r"\s*,\s*").match(text, end)
    return spans


def _marks(field: Field) -> list[str]:
    return [(mark or BLANK).replace(BLANK, " ") for mark in (field.ind1, field.ind2)]


def _written(field: Field, form: str) -> str:
    """The field's line, cut from a record that the writer accepts whatever the field is."""
    record = [field] if field.tag == "LDR" else [Field("LDR", "00000nam a2200000 i 4500"), field]
    return encode_record([*record, Field("001", "1")], form).decode().split("\n")[len(record) - 1]


def _lines(stored: Stored) -> list[_Span]:
    """Each field's line, and those that it is wrapped onto."""
    lines = stored.raw.split(b"\n")
    starts = [0, *accumulate(len(line) + 1 for line in lines)]
    spans = []
    for first, following in pairwise([*stored.draft.places, len(lines)]):
        own = (n for n in range(first, following) if lines[n].strip()[:1] not in (b"", b"#"))
        spans.append((starts[first], starts[max(own, default=first) + 1] - 1))
    return spans


def _joined(
    raw: bytes, spans: list[_Span], parts: list[Part], written: Callable[[Part], bytes], separator: bytes
) -> bytes:
    """What stands before a field stays with it, and a comment outlives its field."""
    if any((part.origin or 0) >= len(spans) for part in parts):
        raise HeldBackError(NOT_HELD)
    gaps = {index: raw[end:start] for index, ((_, end), (start, _)) in enumerate(pairwise(spans), 1)}
    plain = Counter(gap for gap in gaps.values() if not gap.strip(b" \t\n,"))
    separator = max(plain, key=plain.__getitem__, default=separator)
    pieces = [raw[: spans[0][0]]]
    for position, part in enumerate(parts):
        pieces.append(gaps.pop(part.origin or 0, separator) if position else b"")
        pieces.append(written(part) if part.changed else raw[slice(*spans[part.origin or 0])])
    pieces += [gap.rstrip() for gap in gaps.values() if gap not in plain]
    return b"".join([*pieces, raw[spans[-1][1] :]])
