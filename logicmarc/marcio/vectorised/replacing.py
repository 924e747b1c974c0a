"""Stretches of a chunk that stand for other text: escapes, mnemonics and the bytes of other encodings.

There are few different ones, so Python says once what each means, and Arrow puts that in all its places.
"""

import re
import unicodedata
from collections.abc import Callable

import numpy as np
import pyarrow as pa

from logicmarc.facts.arrays import Numbers, offsets_of, to_arrow
from logicmarc.marcio.search import counter
from logicmarc.marcio.vectorised import texts
from logicmarc.marcio.vectorised.layout import Move, Records, unmoved

_REPORTED = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff]")


def replace(records: Records, starts: Numbers, ends: Numbers, meaning: Callable[[bytes], str | None]) -> Move:
    """The stretches are in order. One that means nothing, or a character that is reported, makes its record odd."""
    if not len(starts):
        return unmoved
    ends = np.minimum(ends, np.append(starts[1:], len(records.data)))
    kinds, spellings = texts.distinct(records.data, starts, ends)
    meant = [
        None if text is None or _REPORTED.search(text) else text.encode() for text in map(meaning, spellings)
    ]
    if None in meant:
        records.reject_at(starts[np.array([text is None for text in meant]).take(kinds)])
    new = [old if text is None else text for old, text in zip(spellings, meant, strict=True)]
    if new == spellings:
        return unmoved

    # The chunk's pieces and the meanings are the rows of one array.
    count, size = len(starts), len(records.data)
    bounds = np.zeros(2 * count + 2 + len(new), np.int32)
    bounds[1 : 2 * count : 2], bounds[2 : 2 * count + 1 : 2] = starts, ends
    bounds[2 * count + 1 :] = offsets_of(np.array(list(map(len, new)))) + size
    rows = np.arange(2 * count + 1, dtype=np.int32)
    rows[1::2] = kinds + (2 * count + 1)
    pieces = texts.binary(b"".join([records.data, *new]), bounds)
    result = texts.of_arrow(pieces.take(to_arrow(rows, pa.int32())))
    shifts = np.append(0, result.offsets[2::2] - ends)

    passed = counter(ends, size)

    def move(positions: Numbers) -> Numbers:
        moved: Numbers = positions + shifts.take(passed(positions + 1))
        return moved

    records.adopt(result.utf8.tobytes(), move)
    return move


def composed(text: str) -> str:
    """A plain letter joined with its accents, which spares its subfield a turn in Python.

    Other letters stay apart, since text that was encoded twice is looked for before it is made NFC.
    """
    return unicodedata.normalize("NFC", text) if text[:1].isascii() and text[:1].isalpha() else text
