"""One changed record in the form and encoding that it had, read back before it is trusted."""

from collections.abc import Callable, Sequence
from contextlib import suppress

from logicmarc.facts.field import Field
from logicmarc.features.fix.rewriting import iso2709, marcxml, texts
from logicmarc.features.fix.rewriting.stored import DAMAGED, NOT_HELD, HeldBackError, Part, Stored, parts_of
from logicmarc.marcio.draft import Draft
from logicmarc.marcio.forms.form import Form
from logicmarc.marcio.normalise import normalise
from logicmarc.marcio.writing import WriteError

_SPLICES: dict[str, Callable[[Stored, list[Part]], bytes]] = {
    "iso2709": iso2709.spliced,
    "marcxml": marcxml.spliced,
    "aleph": texts.aleph,
    "mrk": texts.mrk,
    "json": texts.marc_in_json,
    "line": texts.line_notation,
}


def rewritten(stored: Stored, form: Form) -> bytes:
    """Raises HeldBackError unless the result reads as the fixed record."""
    with suppress(HeldBackError):
        return _read_back(stored, form)
    return _read_back(stored._replace(in_place=False), form)


def _read_back(stored: Stored, form: Form) -> bytes:
    try:
        raw = _SPLICES[form.name](stored, parts_of(stored))
    except WriteError:
        raise HeldBackError(NOT_HELD) from None
    draft = form.drafts(raw, stored.encoding)[0]
    if _comparable(normalise(draft) or []) != _comparable(stored.revision.fields):
        raise HeldBackError(NOT_HELD)
    # What the reader passed over in a field, such as stray text, would go unseen with that field.
    if _damage(draft, form) < _damage(stored.draft, form):
        raise HeldBackError(DAMAGED)
    return raw


def _comparable(fields: Sequence[Field]) -> list[Field]:
    """Without the leader's two lengths."""
    return [
        field._replace(text=field.text[5:12] + field.text[17:])
        if field.tag == "LDR" and field.text
        else field
        for field in fields
    ]


def _damage(draft: Draft, form: Form) -> int:
    """Wrong lengths in ISO 2709 do not count, since they are rightly mended."""
    return sum(
        fault.severity != "note" and (form.unit == "line" or place in draft.places[1:])
        for fault, place in draft.faults
    )
