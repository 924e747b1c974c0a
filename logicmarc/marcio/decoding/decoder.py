"""The encoding of each record in a chunk. Labels are often wrong, so enough bytes overrule them."""

import codecs
import re
from functools import cached_property

import numpy as np

from logicmarc.errors import InputError
from logicmarc.facts.arrays import Numbers
from logicmarc.marcio import faults
from logicmarc.marcio.decoding import marc8
from logicmarc.marcio.decoding.census import Census, utf8_counts
from logicmarc.marcio.decoding.guess import CANDIDATES, PLAUSIBLE, named, score_table, scores
from logicmarc.marcio.faults import Fault
from logicmarc.marcio.search import rare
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
_FEW_RECORDS = 16  # are asked about faster than they are sorted into kinds
_WEAK_CLAIMS = (None, UTF8, MARC8)  # any other was declared on purpose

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
                return UTF8 if self._has_utf8 else self._guessed(MARC8, claim)
            return MARC8 if claim == MARC8 and (b"\x1b" in raw or b"&#x" in raw) else UTF8
        good, bad = utf8_counts(raw) if index is None else (row[index] for row in self.census.counts)
        is_utf8 = good > bad or not bad
        if claim not in _WEAK_CLAIMS:
            # A word such as “RŮŽE” in a code page is valid UTF-8 by chance, so the chunk decides.
            return self._guessed(UTF8, claim) if is_utf8 and self._is_mostly_utf8 else str(claim)
        if is_utf8 or (good == bad and claim != MARC8):
            return self._guessed(UTF8, claim or UTF8)
        if changes_script:
            return self._guessed(MARC8, claim)
        if claim != MARC8 and bad <= _FEW_BYTES and self._has_utf8:
            return UTF8
        best = self._best[claim]
        if claim and self._most_bad_bytes <= 1:  # one byte never overrules a declaration
            if claim == MARC8 and best not in (None, MARC8) and marc8.BAD not in marc8.decode(raw):
                self.remark(faults.DOUBTFUL_ENCODING.fill(encoding=_NAMES[best]))
            return claim
        if bad >= _ENOUGH_BYTES:
            own = scores(raw) if index is None else named(self._own_scores[index])
            if best is None or own[best] < PLAUSIBLE:
                best = _best(own, claim) or best
        if best:
            return self._guessed(best, claim)
        if bad > (_ENOUGH_BYTES if self._has_utf8 else _FEW_BYTES):
            self.unknown = True
            self.remark(faults.UNKNOWN_ENCODING)
            return UTF8
        return claim or UTF8

    def encodings_of(self, indexes: Numbers, claim: str | None) -> dict[str, Numbers]:
        """These records by their encoding. Only the first of each kind is looked at."""
        if not len(indexes):
            return {}
        kinds = indexes if len(indexes) <= _FEW_RECORDS else self._kinds(indexes, claim)
        _, firsts, rows = np.unique(kinds, return_index=True, return_inverse=True)
        names = [self.encoding_of(self.census.raw(i), claim, i) for i in indexes[firsts].tolist()]
        found = np.array(names).take(rows)
        return {name: indexes[found == name] for name in dict.fromkeys(names)}

    def _kinds(self, indexes: Numbers, claim: str | None) -> Numbers:
        """Records get the same number only if they agree in all that `encoding_of` would ask of them."""
        census = self.census
        good, bad = census.counts
        is_usual = census.beyond_ascii & (good == 0) & ~census.holding(rare(census.data, 0x1B))
        if claim in _WEAK_CLAIMS and bad[indexes].any():
            best = self._best[claim]
            fits = self._own_scores[:, CANDIDATES.index(best)] >= PLAUSIBLE if best else False
            is_usual &= (bad == 0) | ((self._most_bad_bytes > 1) & ((bad < _ENOUGH_BYTES) | fits))
        return np.where(is_usual[indexes], np.minimum(bad[indexes], _ENOUGH_BYTES + 1), -1 - indexes)

    def remark(self, fault: Fault) -> None:
        self._remarks[fault] = min(self._remarks.get(fault, self._index), self._index)

    def _guessed(self, encoding: str, claim: str | None) -> str:
        if encoding != claim and self._index < self._first_guessed.get(encoding, self._index + 1):
            self._first_guessed[encoding] = self._index
            self.remark(faults.GUESSED_ENCODING.fill(encoding=_NAMES[encoding]))
        return encoding

    @cached_property
    def _is_other(self) -> Numbers:
        """For each record, whether it speaks against UTF-8."""
        good, bad = self.census.counts
        found: Numbers = (bad > 0) & (good <= bad)
        return found

    @cached_property
    def _has_utf8(self) -> bool:
        return not all(self.census.raw(index).isascii() for index in np.flatnonzero(~self._is_other).tolist())

    @cached_property
    def _is_mostly_utf8(self) -> bool:
        return bool(self.census.beyond_ascii.sum() > 2 * self._is_other.sum())

    @cached_property
    def _most_bad_bytes(self) -> int:
        good, bad = self.census.counts
        return int((bad + 2 * good)[self._is_other].max(initial=0))

    @cached_property
    def _best(self) -> dict[str | None, str | None]:
        """For the chunk as a whole, by claim."""
        sample = bytearray()
        for index in np.flatnonzero(self._is_other).tolist():
            if len(sample) >= _SAMPLE_BYTES:
                break
            sample += self.census.raw(index)
        scored = scores(bytes(sample))
        return {claim: _best(scored, claim) for claim in _WEAK_CLAIMS}

    @cached_property
    def _own_scores(self) -> Numbers:
        """Of the records that have enough bad bytes to tell."""
        census = self.census
        firsts, counts = census.share_out(census.high)
        return score_table(census.values, census.high, firsts, counts * (census.counts.bad >= _ENOUGH_BYTES))


def _best(scored: dict[str, float], claim: str | None) -> str | None:
    best = max(scored, key=scored.__getitem__)
    if claim == MARC8:
        # The leader is overruled only by a clearly better reading.
        is_overruled = scored[best] >= max(scored[MARC8] + 0.05, _CONVINCING)
        if not is_overruled and scored[MARC8] >= _POSSIBLE:
            return MARC8
    return best if scored[best] >= PLAUSIBLE else None
