"""The forms that pymarc writes: ISO 2709, MARCXML and MARC-in-JSON."""

import json
from collections.abc import Sequence
from xml.etree import ElementTree

import pymarc

from logicmarc.facts.field import BLANK, Field
from logicmarc.marcio.draft import is_control
from logicmarc.marcio.forms.directory import ENTRY_LENGTH, LONGEST_FIELD, LONGEST_RECORD
from logicmarc.marcio.spelling import LEADER_LENGTH
from logicmarc.marcio.writers.refusal import WriteError, forbid


def iso2709(fields: Sequence[Field]) -> bytes:
    """The leader gets the lengths and says UTF-8. A record without a leader gets a blank one."""
    forbid(fields, "\x1d-\x1f")
    record = _record(fields)
    if (leader := _leader(fields)) is not None:
        if len(leader) != LEADER_LENGTH or not leader.isascii():
            raise WriteError(f"its leader is not {LEADER_LENGTH} ASCII characters")
        record.leader = pymarc.Leader(leader)
    length = LEADER_LENGTH + 2
    for field in record.fields:
        size = len(field.as_marc("utf-8"))
        length += ENTRY_LENGTH + size
        if size > LONGEST_FIELD:
            raise WriteError(f"field {field.tag} has {size:,} bytes, and the limit is {LONGEST_FIELD:,}")
        if not field.subfields and field.control_field != is_control(field.tag):
            raise WriteError(f"field {field.tag} would change between a control field and a data field")
    if length > LONGEST_RECORD:
        raise WriteError(f"it has {length:,} bytes, and the limit is {LONGEST_RECORD:,}")
    return record.as_marc()


def marcxml(fields: Sequence[Field]) -> bytes:
    forbid(fields, "\x00-\x08\x0a-\x1f\ufffe\uffff")
    node = pymarc.record_to_xml_node(_record(fields))
    if (leader := _leader(fields)) is None:
        del node[0]
    else:
        node[0].text = leader
    return ElementTree.tostring(node, encoding="unicode").encode() + b"\n"


def marc_in_json(fields: Sequence[Field]) -> bytes:
    forbid(fields, "")
    members = _record(fields).as_dict() | {"leader": _leader(fields)}
    if members["leader"] is None:
        del members["leader"]
    return json.dumps(members, ensure_ascii=False).encode()


def _leader(fields: Sequence[Field]) -> str | None:
    return fields[0].text if fields[0].tag == "LDR" else None


def _record(fields: Sequence[Field]) -> pymarc.Record:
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
