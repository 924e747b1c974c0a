"""A record as it lies in its file, and which of its fields are to stay as they are."""

from collections import Counter
from operator import itemgetter
from typing import NamedTuple

from logicmarc.facts.field import Field
from logicmarc.features.fix.revision import Revision
from logicmarc.features.fix.rewriting.spellings import respelt
from logicmarc.marcio.decoding.decoder import UTF8
from logicmarc.marcio.draft import Draft
from logicmarc.marcio.spelling import FIXED_TAGS
from logicmarc.wording import Phrase

DAMAGED = Phrase("it is damaged")
UNDECODABLE = Phrase("it has bytes that cannot be decoded")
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
    in_place: bool = True  # a changed text is to be replaced within its field's bytes, where it can be


class Part(NamedTuple):
    """One field of the fixed record."""

    field: Field  # in which unchanged text is spelt as it was, decomposed accents for one
    origin: int | None  # its index among the stored fields; None for a new one
    changed: bool
    plain: Field  # as rules see it
    was: Field | None = None  # as it was spelt, if it has kept its indicators


def parts_of(stored: Stored) -> list[Part]:
    """The reader puts the leader first, and here it goes back to its place, which may be after FMT."""
    spelt, before = stored.draft.fields, stored.revision.before
    if len(spelt) != len(before):
        raise HeldBackError(DAMAGED)
    order = sorted(range(len(spelt)), key=lambda index: spelt[index].tag != "LDR")
    now = stored.revision.now
    # Outside Unicode there is no choice of spelling.
    fields = respelt(before, now, spelt) if stored.encoding == UTF8 else stored.revision.fields
    parts = []
    for (plain, origin), field in zip(now, fields, strict=True):
        if origin is None:
            parts.append(Part(field, None, True, plain))
            continue
        old, own = before[origin], spelt[order[origin]]
        if field.tag in FIXED_TAGS and field.text and old.text and own.text:
            field = field._replace(text=_with_own_blanks(field.text, old.text, own.text))
        parts.append(
            Part(
                field,
                order[origin],
                plain != old,
                plain,
                own if (plain.ind1, plain.ind2) == (old.ind1, old.ind2) else None,
            )
        )
    if parts and parts[0].field.tag == "LDR":
        parts.insert(order[0], parts.pop(0))
    return parts


def _with_own_blanks(new: str, old: str, spelt: str) -> str:
    """A system may write a blank as ^, - or #. Each blank that stays keeps its sign, and a new one gets the usual."""
    if len(old) != len(spelt):
        return new
    signs = {place: sign for place, sign in enumerate(spelt) if old[place] == " "}
    usual = max(Counter(signs.values()).items(), key=itemgetter(1), default=" ")[0]
    return "".join(signs.get(place, usual) if code == " " else code for place, code in enumerate(new))
