"""MARCXML, marcxchange and Aleph's `oai_marc`, alone or in an OAI-PMH, SRU or X-Server reply.

Records are found by their tags and parsed one by one, so that a broken one costs only itself. No parser ever
sees the document type, so no entity is expanded and nothing outside the file is read.
"""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from logicmarc.errors import InputError
from logicmarc.marcio import faults, limits
from logicmarc.marcio.decoding.decoder import UTF8, canonical
from logicmarc.marcio.draft import Draft
from logicmarc.marcio.faults import excerpt
from logicmarc.marcio.forms.form import Form, Outline
from logicmarc.marcio.forms.marcxml.text import unescaped

_PREFIX = rb"(?:[\w.-]{1,40}:)?"
_FIELD = re.compile(rb"(?:<|&lt;)" + _PREFIX + rb"(?:leader|controlfield|datafield|fixfield|varfield)[\s>/&]")
_RECORD_TAG = re.compile(rb"</?" + _PREFIX + rb"(record|oai_marc)(?:\s[^<>]{0,4000})?/?>")
_HEADER = re.compile(
    rb"<" + _PREFIX + rb"header(\s[^<>]*)?>\s*(?:<" + _PREFIX + rb"identifier(?:\s[^<>]*)?>([^<]*))?"
)
_ERROR = re.compile(rb"<" + _PREFIX + rb"(error|diagnostic)(\s[^<>]*)?>((?s:.){0,1000})")
_HIDDEN = {b"<!--": b"-->", b"<![CDATA[": b"]]>"}
_HIDING = re.compile(rb"<!(?:--|\[CDATA\[)")
_ENVELOPES = rb"collection|OAI-PMH|searchRetrieveResponse|present|find-doc"


def recognise(head: bytes) -> Form | None:
    if not head.lstrip().startswith(b"<") and not re.match(rb"[^<\x1e]{0,2000}<\?xml", head):
        return None
    root = re.search(rb"<([A-Za-z_][\w.:-]*)", _masked(head))
    if not root or root[1] == b"b":
        return None
    if not _FIELD.search(head) and not re.fullmatch(_PREFIX + b"(?:" + _ENVELOPES + b"|record)", root[1]):
        return None
    return Form(
        "marcxml",
        outline,
        read,
        partial(_claim, _declared(head)),
        scanner=True,
        boundary=boundary,
        missing_end=partial(_missing_end, root[1]),
    )


def _claim(declared: str, raw: bytes) -> str:
    return declared


def _declared(head: bytes) -> str:
    declaration = re.match(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.:-]+)""", head)
    try:
        encoding = canonical(declaration[1].decode()) if declaration else UTF8
    except InputError:
        return UTF8
    # A declaration that could be read as ASCII is not in UTF-16, whatever it says.
    return UTF8 if encoding.startswith(("utf", "ascii")) else encoding


def read(raw: bytes, encoding: str) -> list[Draft]:
    from logicmarc.marcio.forms.marcxml.record import read_record

    return [read_record(raw, encoding)]


def _missing_end(root: bytes, data: bytes) -> str | None:
    tail = _masked(data)[-4096:]
    name = re.escape(root)
    ends = rb"</(?:%s|%s(?:%s))\s*>[^<]*(?:<\?[^<]*)*$|<%s\b[^<>]*/>" % (name, _PREFIX, _ENVELOPES, name)
    return None if re.search(ends, tail) or not tail.strip() else f"</{root.decode()}>"


def _masked(data: bytes) -> bytes:
    """The data with comments and CDATA sections blanked out, so that tags in them are not found."""
    parts = []
    position = 0
    unclosed = set()
    for at in _occurrences(data, b"<!", 0):
        if at < position or not (opener := _HIDING.match(data, at)):
            continue
        searched = opener.end()
        end = -1 if opener[0] in unclosed else data.find(_HIDDEN[opener[0]], searched)
        if end < 0:
            unclosed.add(opener[0])
            continue
        # SRU may send a whole record as text.
        is_record = opener[0] != b"<!--" and data[
            max(opener.start() - 40, 0) : opener.start()
        ].rstrip().endswith(b"recordData>")
        if not is_record:
            parts += [data[position : opener.start()], b" " * (end + 3 - opener.start())]
            position = end + 3
    return b"".join([*parts, data[position:]]) if parts else data


def _record_tags(data: bytes, start: int = 0) -> Iterator[tuple[int, int]]:
    for name in (b"record", b"oai_marc"):
        for found in _occurrences(data, name, start):
            at = data.rfind(b"<", max(found - 43, 0), found)
            if at >= 0 and (tag := _RECORD_TAG.match(data, at)) and tag.start(1) == found:
                yield at, tag.end()


def _occurrences(data: bytes, word: bytes, start: int) -> list[int]:
    """Where a word stands. On XML this is several times as fast as `bytes.find`."""
    values = np.frombuffer(data, np.uint8)[start:]
    last = len(word) - 1
    rare = max(word.find(b"_"), word.find(b"!"))
    if rare >= 0:
        found = np.flatnonzero(values[rare : max(len(values) - last + rare, 0)] == word[rare])
    else:
        both = values[:-last] == word[0]
        both &= values[last:] == word[last]
        found = np.flatnonzero(both)
    for place, byte in enumerate(word):
        found = found[values[found + place] == byte]
    places: list[int] = (found + start).tolist()
    return places


def boundary(data: bytes) -> int:
    """After the last end tag of a record, so that an OAI-PMH header stays with its record."""
    masked = _masked(data)
    unclosed = _occurrences(masked, b"<!", max(len(data) - limits.MEGABYTE, 0))
    limit = next((at for at in unclosed if _HIDING.match(masked, at)), len(data))
    for start in (max(limit - (1 << 16), 0), 0):
        ends = [end for at, end in _record_tags(masked, start) if masked[at + 1] == 0x2F and end <= limit]
        if ends:
            return max(ends)
    # Records without end tags must not pass for one large record.
    return max((at for at, _ in _record_tags(masked) if at < limit), default=0)


def outline(data: bytes) -> Outline:
    """A record is a stretch between two record tags that holds fields, so envelopes need no names."""
    masked = _masked(data)
    found = Outline()
    start, opened = 0, False
    oai_id, deleted = None, False
    for end, following in [*sorted(_record_tags(masked)), (len(data), len(data))]:
        closes = masked[end : end + 2] == b"</"
        first = _FIELD.search(masked, start, end)
        before = first.start() if first else end
        if before - start > 12 and (header := _HEADER.search(masked, start, before)):
            oai_id = unescaped((header[2] or b"").decode(errors="replace")).strip()
            deleted = b"deleted" in (header[1] or b"")
        if first or (opened and not deleted and (closes or end == len(data))):
            index = len(found.starts)
            found.add(start if opened or not first else first.start(), end)
            if oai_id:
                found.oai_ids[index] = oai_id
            if not opened:
                found.damage[index] = faults.NO_START_TAG
            elif not closes:
                found.damage[index] = faults.CUT_RECORD
        elif end - start > 12 and (error := _ERROR.search(masked, start, end)):
            found.faults.append((len(found.starts), _server_error(error)))
        if first or closes:
            if deleted:
                found.deletions.append((len(found.starts), oai_id or ""))
            oai_id, deleted = None, False
        start, opened = following, not closes
        if opened and following > end and masked[following - 2] == 0x2F:  # <record/>
            found.add(following, following)
            opened = False
    return found


def _server_error(error: re.Match[bytes]) -> faults.Fault:
    code = re.search(rb"""code\s*=\s*["']([^"']*)""", error[2] or b"")
    message = re.search(rb"message>([^<]*)", error[3]) if error[1] == b"diagnostic" else None
    text = message[1] if message else error[3].partition(b"<")[0]
    text = b": ".join(part for part in (code[1] if code else b"", text.strip()) if part)
    protocol = "SRU" if error[1] == b"diagnostic" else "OAI-PMH" if code else "Aleph"
    return faults.SERVER_ERROR.fill(protocol=protocol, text=excerpt(unescaped(text.decode(errors="replace"))))
