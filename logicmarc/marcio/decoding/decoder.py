"""The encoding of each record in a chunk. Labels are often wrong, so enough bytes overrule them."""

import codecs
import re
from functools import cached_property

from logicmarc.errors import InputError
from logicmarc.marcio import faults
from logicmarc.marcio.decoding import marc8
from logicmarc.marcio.decoding.census import Census, utf8_counts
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
        self.census = Census(data, starts, ends)
        self._remarks: dict[Fault, int] = {}  # with the first record that gave cause
        self._index = 0  # of the record that is asked about
        self._first_guessed: dict[str, int] = {}
        self._best: dict[str | None, str | None] = {}  # for the chunk as a whole, by claim
        self._utf8_records = self._other_records = 0  # of those beyond ASCII
        self._most_bad_bytes = 0  # in one of the others

    @property
    def remarks(self) -> list[Fault]:
        """About the file as a whole, in the order of the records."""
        return sorted(self._remarks, key=self._remarks.__getitem__)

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
        good, bad = utf8_counts(raw) if index is None else self.census.not_utf8.get(index, (1, 0))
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
        best = self._best[claim]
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

    @cached_property
    def _own_scores(self) -> dict[int, dict[str, float]]:
        indexes = [index for index, (_, bad) in self.census.not_utf8.items() if bad >= _ENOUGH_BYTES]
        return dict(zip(indexes, scores(list(map(self.census.raw, indexes))), strict=True))

    def _guessed(self, encoding: str, claim: str | None) -> str:
        if encoding != claim and self._index < self._first_guessed.get(encoding, self._index + 1):
            self._first_guessed[encoding] = self._index
            self.remark(faults.GUESSED_ENCODING.fill(encoding=_NAMES[encoding]))
        return encoding

    def _survey(self) -> None:
        if self._best:
            return
        others = {index: counts for index, counts in self.census.not_utf8.items() if counts[0] <= counts[1]}
        self._other_records = len(others)
        self._utf8_records = int(self.census.beyond_ascii.sum()) - len(others)
        self._most_bad_bytes = max((bad + 2 * good for good, bad in others.values()), default=0)
        sample = bytearray()
        for index in others:
            if len(sample) >= _SAMPLE_BYTES:
                break
            sample += self.census.raw(index)
        (scored,) = scores([bytes(sample)])
        self._best = {claim: _best(scored, claim) for claim in (None, UTF8, MARC8)}


def _best(scored: dict[str, float], claim: str | None) -> str | None:
    best = max(scored, key=scored.__getitem__)
    if claim == MARC8:
        # The leader is overruled only by a clearly better reading.
        is_overruled = scored[best] >= max(scored[MARC8] + 0.05, _CONVINCING)
        if not is_overruled and scored[MARC8] >= _POSSIBLE:
            return MARC8
    return best if scored[best] >= PLAUSIBLE else None
