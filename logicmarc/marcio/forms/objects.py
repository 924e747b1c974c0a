"""Records as pymarc's objects, in both directions."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from logicmarc.facts.field import BLANK, Field
from logicmarc.marcio import faults
from logicmarc.marcio.decoding.decoder import MARC8, UTF8, Decoder, decode
from logicmarc.marcio.draft import Draft, is_control

if TYPE_CHECKING:
    import pymarc


def draft_of(record: "pymarc.Record | None", encoding: str | None) -> Draft:
    """None is what a permissive `MARCReader` gives for a record that it cannot read."""
    draft = Draft()
    if record is None:
        return draft.report(faults.NOT_FROM_PYMARC)
    leader = str(record.leader)
    found: list[str] = []

    def text(value: object) -> str:
        if not isinstance(value, bytes):
            return "" if value is None else str(value)
        if not found:  # the record was read with to_unicode=False
            values: list[object] = [value for field in record.fields for _, value in field.subfields]
            raw = b"\x1f".join(value for value in values if isinstance(value, bytes))
            decoder = Decoder(raw, [0], [len(raw)], encoding)
            found.append(decoder.encoding_of(raw, UTF8 if leader[9:10] == "a" else MARC8))
            draft.remarks += decoder.remarks
        return decode(value, found[0])

    draft.add(Field("LDR", leader))
    for field in record.fields:
        tag = str(field.tag)
        if field.control_field or (is_control(tag) and field.data is not None and not field.subfields):
            draft.add(Field(tag, text(field.data)))
        else:
            subfields = tuple((text(code), text(value)) for code, value in field.subfields)
            draft.add(Field(tag, None, text(field.indicator1), text(field.indicator2), subfields))
    return draft


def as_pymarc(fields: Sequence[Field]) -> "pymarc.Record":
    """Without the leader."""
    import pymarc

    record = pymarc.Record()
    for field in fields:
        if field.tag == "LDR":
            continue
        # pymarc tells the kind of a field by its tag, which is wrong for FMT and the like.
        if field.text is not None:
            made = pymarc.Field("001", data=field.text)
        else:
            marks = ((mark or " ").replace(BLANK, " ") for mark in (field.ind1, field.ind2))
            subfields = [pymarc.Subfield(*subfield) for subfield in field.subfields]
            made = pymarc.Field("999", pymarc.Indicators(*marks), subfields)
        made.tag = field.tag
        record.add_field(made)
    return record
