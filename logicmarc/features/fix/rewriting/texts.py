"""A record in a line form or in JSON with some fields replaced, each new one laid out like its neighbours."""

import json
import re
from collections.abc import Callable
from functools import partial
from itertools import accumulate, pairwise

from logicmarc.facts.field import Field
from logicmarc.features.fix.rewriting.encodings import encoded, in_mnemonics
from logicmarc.features.fix.rewriting.splicing import Span, joined, marks, with_new_texts
from logicmarc.features.fix.rewriting.stored import NOT_HELD, HeldBackError, Part, Stored
from logicmarc.marcio.decoding.decoder import UTF8
from logicmarc.marcio.writing import encode_record

_JSON_FIELDS = re.compile(r'"fields"\s*:\s*\[\s*')
_JSON_LEADER = re.compile(rb'("leader"\s*:\s*)"[^"]*"')


def aleph(stored: Stored, parts: list[Part]) -> bytes:
    spans = _lines(stored)

    def line(part: Part) -> bytes:
        """With the system number and, in a changed field, the code of its script."""
        start, end = spans[part.origin or 0]
        old = stored.raw[start:end].lstrip()
        script = old[16:17] if part.origin is not None and re.match(rb".{15} [A-Za-z] ", old) else b"L"
        lines = _written(_for_writer(part), stored, "aleph").split("\n")
        if part.field.text and part.origin is not None:  # Aleph has two ways to write a blank
            lines = [lines[0][:18] + part.field.text]
        new = (encoded(text, stored.encoding) for text in lines)
        return b"\n".join(old[:9] + text[9:16] + script + text[17:] for text in new)

    return _joined(stored.raw, spans, parts, line, b"\n")


def mrk(stored: Stored, parts: list[Part]) -> bytes:
    leader = stored.revision.before[0]
    is_marc8 = stored.is_ascii_file and leader.tag == "LDR" and (leader.text or "")[9:10] == " "

    def line(part: Part) -> bytes:
        text = _written(_for_writer(part), stored, "mrk")
        if part.field.tag == "LDR" and re.search(rb"(?m)^=(?:LDR|000).*\\", stored.raw):
            text = text[:6] + text[6:].replace(" ", "\\")
        return spell(text)

    def spell(text: str) -> bytes:
        return in_mnemonics(text) if is_marc8 else encoded(text, stored.encoding)

    return _joined(stored.raw, _lines(stored), parts, line, b"\n", spell if stored.in_place else None)


def line_notation(stored: Stored, parts: list[Part]) -> bytes:
    is_spaced = re.search(rb"(?m)^\d{3} .. \$\w \S", stored.raw)  # as yaz-marcdump writes it

    def line(part: Part) -> bytes:
        field = _for_writer(part)
        text = _written(field, stored, "line")
        if is_spaced and field.text is None:
            text = f"{field.tag} {''.join(marks(field))}" + re.sub(r"\$(.)", r" $\1 ", text[7:])
        return encoded(text, stored.encoding)

    spell = partial(encoded, encoding=stored.encoding) if stored.in_place else None
    return _joined(stored.raw, _lines(stored), parts, line, b"\n", spell)


def marc_in_json(stored: Stored, parts: list[Part]) -> bytes:
    raw = stored.raw
    spans = _json_fields(raw.decode("latin-1"))  # in which a character is a byte
    if not spans:
        raise HeldBackError(NOT_HELD)
    margins = re.findall(rb"\n([ \t]*)", raw[spans[-1][0] : spans[-1][1]])

    is_escaped = stored.encoding != UTF8 or (raw.isascii() and b"\\u" in raw)

    def spell(text: str) -> bytes:
        return json.dumps(text, ensure_ascii=is_escaped).encode()

    def written(part: Part) -> bytes:
        field = part.field
        ind1, ind2 = marks(field)
        data = {"ind1": ind1, "ind2": ind2, "subfields": [{code: text} for code, text in field.subfields]}
        if part.origin is not None and field.text is None:  # with its other members, in their order
            old = json.loads(raw[slice(*spans[part.origin])].decode(errors="replace"), strict=False)
            data = next((own | data for own in old.values() if isinstance(own, dict)), data)
        text = json.dumps(
            {field.tag: data if field.text is None else field.text},
            ensure_ascii=is_escaped,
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
    raw = _joined(raw, spans, listed, written, b",", spell if stored.in_place else None)
    if leader := next((part.field.text for part in parts if part.field.tag == "LDR" and part.changed), None):
        raw = _JSON_LEADER.sub(lambda match: match[1] + json.dumps(leader).encode(), raw, count=1)
    return raw


def json_object(raw: bytes) -> bytes:
    """Without what follows it in the file."""
    return raw[: json.JSONDecoder(strict=False).raw_decode(raw.decode("latin-1"))[1]]


def _json_fields(text: str) -> list[Span]:
    spans = []
    decoder, following = json.JSONDecoder(strict=False), _JSON_FIELDS.search(text)
    while following and text[following.end() : following.end() + 1] == "{":
        end = decoder.raw_decode(text, following.end())[1]
        spans.append((following.end(), end))
        following = re.compile(r"\s*,\s*").match(text, end)
    return spans


def _for_writer(part: Part) -> Field:
    """The writers spell the blanks of a control field themselves."""
    return part.field if part.field.text is None else part.plain


def _written(field: Field, stored: Stored, form: str) -> str:
    """The field's line or lines, cut from a record that the writer accepts whatever the field is."""
    first = stored.revision.now[0].field
    material = (first.text or "")[6:7] if first.tag == "LDR" else ""  # decides how hyphens in 008 are read
    leader = Field("LDR", f"00000n{material if material.isalpha() else 'a'}m a2200000 i 4500")
    record = [field] if field.tag == "LDR" else [leader, field]
    lines = encode_record([*record, Field("001", "1")], form).decode().rstrip("\n").split("\n")
    return "\n".join(lines[len(record) - 1 : -1])


def _lines(stored: Stored) -> list[Span]:
    """Each field's line, and those that it is wrapped onto."""
    lines = stored.raw.split(b"\n")
    starts = [0, *accumulate(len(line) + 1 for line in lines)]
    spans = []
    for first, following in pairwise([*stored.draft.places, len(lines)]):
        own = (n for n in range(first, following) if lines[n].strip()[:1] not in (b"", b"#"))
        spans.append((starts[first], starts[max(own, default=first) + 1] - 1))
    return spans


def _joined(
    raw: bytes,
    spans: list[Span],
    parts: list[Part],
    written: Callable[[Part], bytes],
    separator: bytes,
    spell: Callable[[str], bytes] | None = None,
) -> bytes:
    def new(part: Part) -> bytes:
        if spell and part.was and part.origin is not None and part.origin < len(spans):
            return with_new_texts(raw[slice(*spans[part.origin])], part.was, part.field, spell) or written(
                part
            )
        return written(part)

    return joined(
        raw, spans, [(part.origin, new(part) if part.changed else None) for part in parts], separator
    )
