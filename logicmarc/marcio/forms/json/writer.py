"""Writes MARC-in-JSON, through pymarc."""

import json
from collections.abc import Sequence

from logicmarc.facts.field import Field
from logicmarc.marcio.forms.objects import as_pymarc
from logicmarc.marcio.forms.writer import Writer, forbid, leader_of


def encode(fields: Sequence[Field], ordinal: int) -> bytes:
    forbid(fields, "")
    members = as_pymarc(fields).as_dict() | {"leader": leader_of(fields)}
    if members["leader"] is None:
        del members["leader"]
    return json.dumps(members, ensure_ascii=False).encode()


WRITER = Writer("MARC-in-JSON", encode, b"[\n", b",\n", b"\n]\n")
