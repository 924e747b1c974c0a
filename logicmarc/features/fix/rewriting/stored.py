"""A record as it lies in its file, and which of its fields are to stay as they are."""

from typing import NamedTuple

from logicmarc.facts.field import Field
from logicmarc.features.fix.revision import Revision
from logicmarc.marcio.draft import Draft
from logicmarc.wording import Phrase

DAMAGED = Phrase("it is damaged")
NOT_HELD = Phrase("the file's form cannot hold the fixed record; choose another with --to")


class HeldBackError(Exception):
    """The record stays as it is."""

    def __init__(self, cause: Phrase) -> None:
        self.cause = cause


class Stored(NamedTuple):
    raw: bytes
    encoding: str  # for new text
    is_ascii_file: bool  # as far as it has been seen
    draft: Draft  # the fields as they are spelt
    revision: Revision


class Part(NamedTuple):
    """One field of the fixed record."""

    field: Field  # in which unchanged text is spelt as it was, decomposed accents for one
    origin: int | None  # its index among the stored fields; None for a new one
    changed: bool
    plain: Field  # as rules see it


def parts_of(stored: Stored) -> list[Part]:
    """The reader puts the leader first, and here it goes back to its place, which may be after FMT."""
    spelt, before = stored.draft.fields, stored.revision.before
    if len(spelt) != len(before):
        raise HeldBackError(DAMAGED)
    order = sorted(range(len(spelt)), key=lambda index: spelt[index].tag != "LDR")
    parts = []
    for field, origin in stored.revision.now:
        if origin is None:
            parts.append(Part(field, None, True, field))
            continue
        old, own = before[origin], spelt[order[origin]]
        spellings = dict(zip(old.subfields, own.subfields, strict=False))
        respelt = field._replace(
            text=own.text if field == old else field.text,
            subfields=tuple(spellings.get(subfield, subfield) for subfield in field.subfields),
        )
        parts.append(Part(respelt, order[origin], field != old, field))
    if parts and parts[0].field.tag == "LDR":
        parts.insert(order[0], parts.pop(0))
    return parts
