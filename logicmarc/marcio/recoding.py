"""The records of a chunk in UTF-8, from MARC-8 and from the encodings that have a byte for each character."""

from functools import cache, partial

import numpy as np

from logicmarc.facts.arrays import Numbers, ranges
from logicmarc.marcio.decoding import marc8
from logicmarc.marcio.decoding.census import Census
from logicmarc.marcio.decoding.decoder import MARC8, UTF8, Decoder, decode
from logicmarc.marcio.forms.form import Form
from logicmarc.marcio.search import rare
from logicmarc.marcio.spelling import LEADER_LENGTH
from logicmarc.marcio.vectorised.layout import Move, Records, ends_at
from logicmarc.marcio.vectorised.replacing import composed, replace

_ASCII = bytes(range(128))


def other_encodings(records: Records, form: Form, decoder: Decoder) -> dict[str, Numbers]:
    """The records in each encoding but UTF-8. Those that are in UTF-8 and have a bad byte become odd."""
    if decoder.chosen not in (None, UTF8):
        return {str(decoder.chosen): np.flatnonzero(~records.odd)}
    census = decoder.census
    is_bad = census.counts.bad > 0
    if decoder.chosen:
        records.odd |= is_bad
        return {}
    if form.unit == "byte":
        doubtful = ~_says_unicode(records)
    else:
        doubtful = np.full(len(records.odd), form.claim(b"") not in (None, UTF8))
    if doubtful.any():  # ASCII reads alike in all, but for the references of MARC-8
        doubtful &= census.beyond_ascii | census.holding(census.references)
    asked = np.flatnonzero((doubtful | is_bad) & ~records.odd)
    found: dict[str, Numbers] = {}
    for claim, indexes in _by_claim(records, form, census, asked).items():
        for encoding, own in decoder.encodings_of(indexes, claim).items():
            found[encoding] = np.sort(np.append(found.get(encoding, own[:0]), own))
    in_utf8 = found.pop(UTF8, asked[:0])
    records.odd[in_utf8[is_bad[in_utf8]]] = True
    return found


def _by_claim(records: Records, form: Form, census: Census, indexes: Numbers) -> dict[str | None, Numbers]:
    if form.unit == "byte":
        is_unicode = _says_unicode(records)[indexes]
        return {UTF8: indexes[is_unicode], MARC8: indexes[~is_unicode]}
    claims = [form.claim(census.raw(index)) for index in indexes.tolist()]
    return {claim: indexes[[own == claim for own in claims]] for claim in dict.fromkeys(claims)}


def _says_unicode(records: Records) -> Numbers:
    """As `iso2709.claim`, for each record."""
    found: Numbers = (records.at(records.starts, 9) == ord("a")) & (records.ends - records.starts > 9)
    return found


def recode(records: Records, form: Form, encodings: dict[str, Numbers], census: Census) -> list[Move]:
    moves: list[Move] = []

    def now(positions: Numbers, indexes: Numbers) -> Numbers:
        """Where those of the census's positions that lie in these records have got to."""
        firsts, counts = (column[indexes] for column in census.share_out(positions))
        found = positions.take(ranges(firsts, counts)) if counts.sum() < len(positions) else positions
        for move in moves:
            found = move(found)
        return found

    for encoding, indexes in encodings.items():
        high = now(census.high, indexes)
        if encoding == MARC8 and form.unit == "byte":
            records.odd[indexes] |= census.holding(rare(census.data, 0x7F))[indexes]
            moves.append(_replace_letters(records, high))
            moves.append(_replace_references(records, now(census.references, indexes)))
        elif encoding == MARC8:  # an accent may move across the signs of a text form
            records.reject_at(high)
            records.reject_at(now(census.references, indexes))
        elif _extends_ascii(encoding):
            # The first byte of a longer character is a bad one on its own.
            moves.append(replace(records, high, high + 1, partial(decode, encoding=encoding)))
        else:
            records.odd[indexes] = True
    return moves


@cache
def _extends_ascii(encoding: str) -> bool:
    return all(decode(bytes([byte]), encoding) == chr(byte) for byte in _ASCII)


def _replace_letters(records: Records, high: Numbers) -> Move:
    """Basic Latin and ANSEL. An escape to another set is a control character, which no scanner takes."""
    is_accent = _accents().take(records.at(high))
    goes_on = is_accent[:-1] & (high[1:] == high[:-1] + 1)
    firsts, lasts = np.ones(len(high), bool), np.ones(len(high), bool)
    firsts[1:] = lasts[:-1] = ~goes_on
    return replace(records, high[firsts], (high + 1 + is_accent)[lasts], _letter)


def _replace_references(records: Records, starts: Numbers) -> Move:
    in_leader = starts - records.starts[np.searchsorted(records.starts, starts, "right") - 1] < LEADER_LENGTH
    records.reject_at(starts[in_leader | (records.at(starts - 1) == 0x1F)])
    return replace(records, starts, ends_at(records, starts, b";", 10), _reference)


@cache
def _accents() -> Numbers:
    return np.array([character in marc8.accents() for character in marc8.table()])


def _letter(raw: bytes) -> str | None:
    """With the accents before it."""
    return None if _accents()[raw[-1]] or raw[-1] < 0x20 or raw[-1:] == b"&" else composed(marc8.decode(raw))


def _reference(raw: bytes) -> str | None:
    text = marc8.decode(raw)
    return text if len(text) == 1 < len(raw) else None
