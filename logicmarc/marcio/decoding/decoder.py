"""The encoding of each record in a chunk. Labels are often wrong, so enough bytes overrule them."""

import codecs
import re
from functools import cache, cached_property

import numpy as np
import pyarrow as pa

from logicmarc.errors import InputError
from logicmarc.marcio import faults
from logicmarc.marcio.decoding import marc8
from logicmarc.marcio.decoding.guess import PLAUSIBLE, scores
from logicmarc.marcio.faults import Fault
from logicmarc.wording import Phrase

UTF8 = "utf-8"
MARC8 = marc8.NAME
MARK_BAD_BYTES = "logicmarc-mark"  # an error handler that also works for UTF-16

_NAMES = {
    UTF8: "UTF-8",
    MARC8: "MARC-8",
    "cp1250": "Windows-1250",
    "cp1252": "Windows-1252",
    "iso8859-2": "ISO 8859-2",
}
_SCRIPT_ESCAPE = re.compile(rb"\x1b(?:\$[,)]?1|[(,)-][2-4NQS])")
_UNICODE_LEADER = re.compile(rb"[a-z]{2}[a-z #^\\-]{2}a22")
_FEW_BYTES = 3  # so many bad bytes are damage; more are another encoding
_ENOUGH_BYTES = 12  # to tell a record's encoding apart from that of its neighbours
_POSSIBLE, _CONVINCING = 0.45, 0.85  # scores
_SAMPLE_BYTES = 1 << 19
_AT_ONCE = 32  # records

codecs.register_error(MARK_BAD_BYTES, lambda error: (marc8.BAD, getattr(error, "end", 0)))


def canonical(name: str) -> str:
    """Python's name for an encoding that a user or a file has named."""
    if re.fullmatch(r"(?i)marc[-_ ]?8|ansel", name):
        return MARC8
    try:
        codec = codecs.lookup(name).name
        b"abcd".decode(codec, MARK_BAD_BYTES)  # refuses codecs such as base64 and idna
    except (LookupError, ValueError):
        codec = ""
    if not codec or "escape" in codec:
        raise InputError(
            Phrase("Unknown encoding “{name}”. Try utf-8, marc-8, windows-1250 or iso-8859-2.").fill(
                name=name
            )
        )
    return UTF8 if codec == "utf-8-sig" else codec


def decode(raw: bytes, encoding: str) -> str:
    """The text, with a lone surrogate for each bad byte."""
    return marc8.decode(raw) if encoding == MARC8 else raw.decode(encoding, MARK_BAD_BYTES)


def claim_of_leader(raw: bytes) -> str | None:
    """In a text form. A blank there says nothing, as text is never saved in MARC-8."""
    return UTF8 if _UNICODE_LEADER.search(raw, 0, 200) else None


class Decoder:
    def __init__(self, data: bytes, starts: list[int], ends: list[int], chosen: str | None = None) -> None:
        """The records of a chunk, which are looked at only if a guess is needed. `chosen` overrules all."""
        self.chosen = chosen
        self.unknown = False  # whether the encoding of the last record could not be told
        self._data, self._starts, self._ends = data, starts, ends
        self._remarks: dict[Fault, int] = {}  # with the first record that gave cause
        self._index = 0
        self._scores: dict[str, float] = {}
        self._utf8_records = self._other_records = 0  # of those beyond ASCII
        self._most_bad_bytes = 0  # in one of the others

    @property
    def remarks(self) -> list[Fault]:
        """About the file as a whole, in the order of the records."""
        return sorted(self._remarks, key=self._remarks.__getitem__)

    @cached_property
    def not_utf8(self) -> dict[int, tuple[int, int]]:
        """By index, the records with a byte that is bad in UTF-8, and their `_utf8_counts`."""
        found: dict[int, tuple[int, int]] = {}
        for first in range(0, len(self._starts), _AT_ONCE):
            last = min(first + _AT_ONCE, len(self._starts)) - 1
            if not _is_utf8(self._data, self._starts[first], self._ends[last]):
                raws = ((index, self._raw(index)) for index in range(first, last + 1))
                found |= {
                    i: counts for i, raw in raws if not raw.isascii() and (counts := _utf8_counts(raw))[1]
                }
        return found

    def encoding_of(self, raw: bytes, claim: str | None, index: int | None = None) -> str:
        """`claim` is what the leader or the XML declaration says. The record's `index` saves work."""
        self.unknown, self._index = False, index or 0
        if self.chosen:
            return self.chosen
        changes_script = b"\x1b" in raw and _SCRIPT_ESCAPE.search(raw)
        if raw.isascii():
            if changes_script and claim != MARC8:
                self._survey()
                return UTF8 if self._utf8_records else self._guessed(MARC8, claim)
            return MARC8 if claim == MARC8 and (b"\x1b" in raw or b"&#x" in raw) else UTF8
        good, bad = _utf8_counts(raw) if index is None else self.not_utf8.get(index, (1, 0))
        if claim not in (None, UTF8, MARC8):
            # A word such as “RŮŽE” in a code page is valid UTF-8 by chance, so the chunk decides.
            self._survey()
            is_utf8 = good > bad and self._utf8_records > self._other_records
            return self._guessed(UTF8, claim) if is_utf8 else claim
        if good > bad or (good == bad and claim != MARC8):
            return self._guessed(UTF8, claim or UTF8)
        if changes_script:
            return self._guessed(MARC8, claim)
        self._survey()
        if self._utf8_records and claim != MARC8 and bad <= _FEW_BYTES:
            return UTF8
        best = _best(self._scores, claim)
        if claim and self._most_bad_bytes <= 1:  # one byte never overrules a declaration
            if claim == MARC8 and best not in (None, MARC8) and marc8.BAD not in marc8.decode(raw):
                self.remark(faults.DOUBTFUL_ENCODING.fill(encoding=_NAMES[best]))
            return claim
        if bad >= _ENOUGH_BYTES:
            own = scores([raw])[0] if index is None else self._own_scores[index]
            if best is None or own[best] < PLAUSIBLE:
                best = _best(own, claim) or best
        if best:
            return self._guessed(best, claim)
        if bad > (_ENOUGH_BYTES if self._utf8_records else _FEW_BYTES):
            self.unknown = True
            self.remark(faults.UNKNOWN_ENCODING)
            return UTF8
        return claim or UTF8

    def remark(self, fault: Fault) -> None:
        self._remarks[fault] = min(self._remarks.get(fault, self._index), self._index)

    def _raw(self, index: int) -> bytes:
        return self._data[self._starts[index] : self._ends[index]]

    @cached_property
    def _own_scores(self) -> dict[int, dict[str, float]]:
        indexes = [index for index, (_, bad) in self.not_utf8.items() if bad >= _ENOUGH_BYTES]
        return dict(zip(indexes, scores(list(map(self._raw, indexes))), strict=True))

    def _guessed(self, encoding: str, claim: str | None) -> str:
        if encoding != claim:
            self.remark(_guess(encoding))
        return encoding

    def _survey(self) -> None:
        if self._scores:
            return
        others = {index: counts for index, counts in self.not_utf8.items() if counts[0] <= counts[1]}
        beyond_ascii = sum(not self._raw(index).isascii() for index in range(len(self._starts)))
        self._other_records, self._utf8_records = len(others), beyond_ascii - len(others)
        self._most_bad_bytes = max((bad + 2 * good for good, bad in others.values()), default=0)
        sample = bytearray()
        for index in others:
            if len(sample) >= _SAMPLE_BYTES:
                break
            sample += self._raw(index)
        (self._scores,) = scores([bytes(sample)])


@cache
def _guess(encoding: str) -> Fault:
    return faults.GUESSED_ENCODING.fill(encoding=_NAMES[encoding])


def _is_utf8(data: bytes, start: int, end: int) -> bool:
    buffers = [None, pa.py_buffer(np.array([start, end], np.int32)), pa.py_buffer(data)]
    try:
        pa.Array.from_buffers(pa.string(), 1, buffers).validate(full=True)
    except pa.ArrowInvalid:
        return False
    return True


def _best(scored: dict[str, float], claim: str | None) -> str | None:
    best = max(scored, key=scored.__getitem__)
    if claim == MARC8:
        # The leader is overruled only by a clearly better reading.
        is_overruled = scored[best] >= max(scored[MARC8] + 0.05, _CONVINCING)
        if not is_overruled and scored[MARC8] >= _POSSIBLE:
            return MARC8
    return best if scored[best] >= PLAUSIBLE else None


def _utf8_counts(raw: bytes) -> tuple[int, int]:
    """The characters beyond ASCII that are valid UTF-8, and the bytes that are not."""
    text = raw.decode(errors="ignore")
    return len(text) - len(text.encode("ascii", "ignore")), len(raw) - len(text.encode())
