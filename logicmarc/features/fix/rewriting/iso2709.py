"""An ISO 2709 record with some fields replaced. pymarc would write every field anew, and only in UTF-8."""

from logicmarc.facts.field import BLANK, Field
from logicmarc.features.fix.rewriting.encodings import encoded
from logicmarc.features.fix.rewriting.stored import DAMAGED, HeldBackError, Part, Stored
from logicmarc.marcio.forms.iso2709.directory import LONGEST_FIELD, LONGEST_RECORD
from logicmarc.marcio.spelling import LEADER_LENGTH
from logicmarc.wording import Phrase

_TOO_LONG = Phrase("it would be too long for ISO 2709; choose another form with --to")
_FIELD_END, _RECORD_END = b"\x1e", b"\x1d"


def spliced(stored: Stored, parts: list[Part]) -> bytes:
    raw, (leader, *others) = stored.raw, parts
    if len(stored.draft.fields[0].text or "") != LEADER_LENGTH or leader.field.tag != "LDR":
        raise HeldBackError(DAMAGED)
    directory, body = bytearray(), bytearray()
    for field, index, changed, *_ in others:
        if changed or index is None:
            data = encoded(_text(field), stored.encoding)
        else:
            data = raw[stored.draft.places[index] :].partition(_FIELD_END)[0].removesuffix(_RECORD_END)
        if len(data) >= LONGEST_FIELD:
            raise HeldBackError(_TOO_LONG)
        directory += b"%s%04d%05d" % (field.tag.encode(), len(data) + 1, len(body))
        body += data + _FIELD_END
    base = LEADER_LENGTH + len(directory) + 1
    if base + len(body) >= LONGEST_RECORD:
        raise HeldBackError(_TOO_LONG)
    head = encoded(leader.field.text or "", "ascii") if leader.changed else raw[:LEADER_LENGTH]
    head = b"%05d%s%05d%s" % (base + len(body) + 1, head[5:12], base, head[17:])
    return head + directory + _FIELD_END + body + _RECORD_END


def _text(field: Field) -> str:
    if field.text is not None:
        return field.text
    marks = f"{field.ind1}{field.ind2}".replace(BLANK, " ")
    return marks + "".join(f"\x1f{code}{text}" for code, text in field.subfields)
