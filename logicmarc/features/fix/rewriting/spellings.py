"""Rules see composed letters (NFC). What is written goes back to the spelling that it came in."""

import unicodedata
from collections.abc import Iterable, Sequence

from logicmarc.facts.field import Field
from logicmarc.features.fix.edits import Placed
from logicmarc.marcio.spelling import nfc


def texts_of(field: Field) -> list[str]:
    return [text for _, text in field.subfields] if field.text is None else [field.text]


def _is_decomposed(texts: Iterable[str]) -> bool | None:
    """None where no letter shows it."""
    telling = [
        text for text in texts if not text.isascii() and nfc(text) != unicodedata.normalize("NFD", text)
    ]
    return all(unicodedata.is_normalized("NFD", text) for text in telling) if telling else None


def respelt(before: Sequence[Field], now: Sequence[Placed], stored: Sequence[Field]) -> list[Field]:
    """The fields of `now`, given those that `before` was normalised from.

    Text that was there is spelt as it was. Other text is decomposed if its field was, or else its record.
    """
    spellings: dict[tuple[str, str], list[str]] = {}
    for field in stored:
        for text in texts_of(field):
            spellings.setdefault((field.tag, nfc(text)), []).append(text)
    # Equal texts may be spelt in different ways, so they take their turns.
    turns = {key: iter(texts) for key, texts in spellings.items()}
    own = [
        [next(turns.get((field.tag, text), iter(())), text) for text in texts_of(field)] for field in before
    ]
    whole = _is_decomposed(text for texts in own for text in texts)
    fields = []
    for field, origin in now:
        if origin is not None and field == before[origin]:
            texts = own[origin]
        else:
            old = {} if origin is None else dict(zip(texts_of(before[origin]), own[origin], strict=True))
            decomposed = whole if (shown := _is_decomposed(old.values())) is None else shown
            new = (unicodedata.normalize("NFD", text) if decomposed else text for text in texts_of(field))
            texts = list(map(old.get, texts_of(field), new))
        subfields = tuple((code, text) for (code, _), text in zip(field.subfields, texts, strict=False))
        fields.append(field._replace(text=None if field.text is None else texts[0], subfields=subfields))
    return fields
