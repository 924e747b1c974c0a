"""The records of a chunk in UTF-8, from MARC-8 and from the encodings that have a byte for each character."""

from collections import defaultdict
from functools import cache, partial

import numpy as np

from logicmarc.facts.arrays import Numbers
from logicmarc.marcio.decoding import marc8
from logicmarc.marcio.decoding.decoder import MARC8, UTF8, Decoder, decode
from logicmarc.marcio.forms.form import Form
from logicmarc.marcio.search import occurrences, places, rare
from logicmarc.marcio.spelling import LEADER_LENGTH
from logicmarc.marcio.vectorised.layout import Move, Records, ends_at
from logicmarc.marcio.vectorised.replacing import composed, replace

_ASCII = bytes(range(128))


def other_encodings(records: Records, form: Form, decoder: Decoder) -> dict[str, list[int]]:
    """The records in each encoding but UTF-8. Those that are in UTF-8 and have a bad byte become odd."""
    found: dict[str, list[int]] = defaultdict(list)
    if decoder.chosen not in (None, UTF8):
        return {str(decoder.chosen): np.flatnonzero(~records.odd).tolist()}
    if decoder.chosen:
        doubtful = np.zeros(len(records.odd), bool)
    elif form.unit == "byte":
        doubtful = records.at(records.starts, 9) != ord("a")
    else:
        doubtful = np.full(len(records.odd), form.claim(b"") not in (None, UTF8))
    not_utf8 = decoder.census.not_utf8
    if doubtful.any():  # ASCII reads alike in all, but for the references of MARC-8
        references = np.searchsorted(occurrences(records.data, b"&#x", 0), [records.starts, records.ends])
        doubtful &= decoder.census.beyond_ascii | (references[0] < references[1])
    doubtful[list(not_utf8)] = True
    for index in np.flatnonzero(doubtful & ~records.odd).tolist():
        raw = decoder.census.raw(index)
        found[decoder.encoding_of(raw, form.claim(raw), index)].append(index)
    records.odd[[index for index in found.pop(UTF8, ()) if index in not_utf8]] = True
    return found


def recode(records: Records, form: Form, encodings: dict[str, list[int]]) -> list[Move]:
    moves: list[Move] = []
    beyond = places(records.bytes, lambda block: block > 0x7F) if encodings else np.empty(0, np.int64)
    highs = [records.within(beyond, indexes) for indexes in encodings.values()]
    for (encoding, indexes), high in zip(encodings.items(), highs, strict=True):
        for move in moves:
            high = move(high)
        if encoding == MARC8 and form.unit == "byte":
            moves += _from_marc8(records, high, indexes)
        elif encoding == MARC8:  # an accent may move across the signs of a text form
            records.reject_at(high)
            records.reject_at(records.within(occurrences(records.data, b"&#x", 0), indexes))
        elif _extends_ascii(encoding):
            # The first byte of a longer character is a bad one on its own.
            moves.append(replace(records, high, high + 1, partial(decode, encoding=encoding)))
        else:
            records.odd[indexes] = True
    return moves


@cache
def _extends_ascii(encoding: str) -> bool:
    return all(decode(bytes([byte]), encoding) == chr(byte) for byte in _ASCII)


def _from_marc8(records: Records, high: Numbers, indexes: list[int]) -> list[Move]:
    """Basic Latin and ANSEL. An escape to another set is a control character, which no scanner takes."""
    records.reject_at(records.within(rare(records.data, 0x7F), indexes))
    is_accent = _accents().take(records.at(high))
    goes_on = is_accent[:-1] & (high[1:] == high[:-1] + 1)
    firsts, lasts = np.ones(len(high), bool), np.ones(len(high), bool)
    firsts[1:] = lasts[:-1] = ~goes_on
    letters = replace(records, high[firsts], (high + 1 + is_accent)[lasts], _letter)

    starts = records.within(occurrences(records.data, b"&#x", 0), indexes)
    in_leader = starts - records.starts[np.searchsorted(records.starts, starts, "right") - 1] < LEADER_LENGTH
    records.reject_at(starts[in_leader | (records.at(starts - 1) == 0x1F)])
    return [letters, replace(records, starts, ends_at(records, starts, b";", 10), _reference)]


@cache
def _accents() -> Numbers:
    return np.array([character in marc8.accents() for character in marc8.table()])


def _letter(raw: bytes) -> str | None:
    """With the accents before it."""
    return None if _accents()[raw[-1]] or raw[-1] < 0x20 or raw[-1:] == b"&" else composed(marc8.decode(raw))


def _reference(raw: bytes) -> str | None:
    text = marc8.decode(raw)
    return text if len(text) == 1 < len(raw) else None
