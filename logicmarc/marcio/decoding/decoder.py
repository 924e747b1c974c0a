"""The encoding of each record in a chunk. Labels are often wrong, so enough bytes overrule them."""

import codecs
import re
from collections.abc import Iterable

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
    def __init__(self, records: Iterable[bytes], chosen: str | None = None) -> None:
        """`records` are those of the chunk, read only if a guess is needed. `chosen` overrules all."""
        self.remarks: list[Fault] = []  # about the file as a whole
        self.unknown = False  # whether the encoding of the last record could not be told
        self._records = records
        self._chosen = chosen
        self._scores: dict[str, float] = {}
        self._utf8_records = self._other_records = 0  # of those beyond ASCII
        self._most_bad_bytes = 0  # in one of the others

    def encoding_of(self, raw: bytes, claim: str | None) -> str:
        """`claim` is what the leader or the XML declaration says."""
        self.unknown = False
        if self._chosen:
            return self._chosen
        changes_script = b"\x1b" in raw and _SCRIPT_ESCAPE.search(raw)
        if raw.isascii():
            if changes_script and claim != MARC8:
                self._survey()
                return UTF8 if self._utf8_records else self._guessed(MARC8, claim)
            return MARC8 if claim == MARC8 and (b"\x1b" in raw or b"&#x" in raw) else UTF8
        good, bad = _utf8_counts(raw)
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
            own = scores(raw)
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
        if fault not in self.remarks:
            self.remarks.append(fault)

    def _guessed(self, encoding: str, claim: str | None) -> str:
        if encoding != claim:
            self.remark(faults.GUESSED_ENCODING.fill(encoding=_NAMES[encoding]))
        return encoding

    def _survey(self) -> None:
        if self._scores:
            return
        sample = bytearray()
        for raw in self._records:
            if not raw.isascii():
                good, bad = _utf8_counts(raw)
                if good > bad:
                    self._utf8_records += 1
                    continue
                self._other_records += 1
                self._most_bad_bytes = max(self._most_bad_bytes, bad + 2 * good)
                if len(sample) < _SAMPLE_BYTES:
                    sample += raw
        self._scores = scores(bytes(sample))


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
