"""Writes ISO 2709, through pymarc."""

from collections.abc import Sequence

import pymarc

from logicmarc.facts.field import Field
from logicmarc.marcio.draft import is_control
from logicmarc.marcio.forms.iso2709.directory import ENTRY_LENGTH, LONGEST_FIELD, LONGEST_RECORD
from logicmarc.marcio.forms.objects import as_pymarc
from logicmarc.marcio.forms.writer import WriteError, Writer, forbid, leader_of
from logicmarc.marcio.spelling import LEADER_LENGTH
from logicmarc.wording import Phrase


def encode(fields: Sequence[Field], ordinal: int) -> bytes:
    """The leader says how the bytes are laid out, and UTF-8. A record without one gets a blank leader."""
    forbid(fields, "\x1d-\x1f")
    record = as_pymarc(fields)
    if (leader := leader_of(fields)) is not None:
        if len(leader) != LEADER_LENGTH or not leader.isascii():
            raise WriteError(
                Phrase("its leader is not {leader_length} ASCII characters").fill(leader_length=LEADER_LENGTH)
            )
        record.leader = pymarc.Leader(f"{leader[:10]}22{leader[12:20]}4500")
    length = LEADER_LENGTH + 2
    for field in record.fields:
        size = len(field.as_marc("utf-8"))
        length += ENTRY_LENGTH + size
        if size > LONGEST_FIELD:
            raise WriteError(
                Phrase("field {tag} has {size:,} bytes, and the limit is {longest_field:,}").fill(
                    tag=field.tag, size=size, longest_field=LONGEST_FIELD
                )
            )
        if not field.subfields and field.control_field != is_control(field.tag):
            raise WriteError(
                Phrase("field {tag} would change between a control field and a data field").fill(
                    tag=field.tag
                )
            )
    if length > LONGEST_RECORD:
        raise WriteError(
            Phrase("it has {length:,} bytes, and the limit is {longest_record:,}").fill(
                length=length, longest_record=LONGEST_RECORD
            )
        )
    return record.as_marc()


WRITER = Writer("ISO 2709", encode)
