"""Writes MARCXML, through pymarc."""

from collections.abc import Sequence
from xml.etree import ElementTree

import pymarc

from logicmarc.facts.field import Field
from logicmarc.marcio.forms.objects import as_pymarc
from logicmarc.marcio.forms.writer import Writer, forbid, leader_of

_START = b'<?xml version="1.0" encoding="UTF-8"?>\n<collection xmlns="http://www.loc.gov/MARC21/slim">\n'


def encode(fields: Sequence[Field], ordinal: int) -> bytes:
    forbid(fields, "\x00-\x08\x0a-\x1f\ufffe\uffff")
    node = pymarc.record_to_xml_node(as_pymarc(fields))
    if (leader := leader_of(fields)) is None:
        del node[0]
    else:
        node[0].text = leader
    return ElementTree.tostring(node, encoding="unicode").encode() + b"\n"


WRITER = Writer("MARCXML", encode, _START, end=b"</collection>\n")
