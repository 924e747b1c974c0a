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
from logicmarc.marcio.forms.form import Form, Outline
from logicmarc.marcio.forms.marcxml import replies
from logicmarc.marcio.forms.marcxml.text import FOLD_MARKS, PREFIX, unescaped
from logicmarc.marcio.search import occurrences, spelt

_FIELD = re.compile(rb"(?:<|&lt;)" + PREFIX + rb"(?:leader|controlfield|datafield|fixfield|varfield)[\s>/&]")
_RECORD_TAG = re.compile(rb"</?" + PREFIX + rb"(record|oai_marc)(?:\s[^<>]{0,4000})?/?>")
_HEADER = re.compile(
    rb"<" + PREFIX + rb"header(\s[^<>]*)?>\s*(?:<" + PREFIX + rb"identifier(?:\s[^<>]*)?>([^<]*))?"
)
_SUBFIELD = re.compile(rb"<" + PREFIX + rb"subfield\s[^<>]*+>([^<]+)")
_FOLD = b"(?:%s)" % b"|".join(mark.encode() for mark in FOLD_MARKS)
# A browser's sentence, in any language, that the XML file has no style.
_BROWSER = re.compile(
    rb"\s*+(?:(?=.*XML)(?=.*(?i:st[iy]l|\xd1\x81\xd1\x82\xd0\xb8\xd0\xbb)).{1,500}+\s*+)?%s?\s*" % _FOLD
)
_CODED = re.compile(rb"<" + PREFIX + rb"""oai_marc\s[^<>]*\b(?:status|type|level)\s*=\s*["']\w["']""")
_HIDDEN = {b"<!--": b"-->", b"<![CDATA[": b"]]>"}
_HIDING = re.compile(rb"<!(?:--|\[CDATA\[)")
_SPELLINGS = 4
_ENVELOPES = rb"collection|OAI-PMH|searchRetrieveResponse|present|find-doc"


def recognise(head: bytes) -> Form | None:
    before = head[: max(head.find(b"<"), 0)]
    if before.strip() and (len(before) > 2000 or re.search(rb"(?m)\x1e|^\W?\d{3}|^\s*[\[{]", before)):
        return None
    root = re.search(rb"<([A-Za-z_][\w.:-]*)", _masked(head))
    if not root or root[1] == b"b":
        return None
    if not _FIELD.search(head) and not re.fullmatch(PREFIX + b"(?:" + _ENVELOPES + b"|record)", root[1]):
        return None
    is_copy = bool(
        (before.strip() and _BROWSER.fullmatch(before)) or re.search(rb"\n *%s\s*<[\w:]*record" % _FOLD, head)
    )
    return Form(
        "marcxml",
        outline,
        partial(read, is_copy=is_copy),
        partial(_claim, UTF8 if is_copy else _declared(head)),
        scanner=not is_copy,
        dialect=is_copy,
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


def read(raw: bytes, encoding: str, is_copy: bool = False) -> list[Draft]:
    from logicmarc.marcio.forms.marcxml.record import read_record

    return [read_record(raw, encoding, is_copy)]


def _missing_end(root: bytes, data: bytes) -> str | None:
    tail = _masked(data)[-4096:]
    name = re.escape(root)
    ends = rb"</(?:%s|%s(?:%s))\s*>[^<]*(?:<\?[^<]*)*$|<%s\b[^<>]*/>" % (name, PREFIX, _ENVELOPES, name)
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


def _record_tags(data: bytes, start: int = 0) -> list[tuple[int, int]]:
    """In no order. A file spells them in a few ways, and those that are spelt alike are taken at once."""
    tags = []
    for name in (b"record", b"oai_marc"):
        left, spellings = _occurrences(data, name, start), 0
        while left:
            found = left.pop()
            at = data.rfind(b"<", max(found - 43, 0), found)
            if at < 0 or not (tag := _RECORD_TAG.match(data, at)) or tag.start(1) != found:
                continue
            tags.append(tag.span())
            if (spellings := spellings + 1) <= _SPELLINGS and len(left) * len(tag[0]) < len(data):
                starts = np.array(left, np.int64) - (found - at)
                same = spelt(data, starts, tag[0])
                tags += zip(starts[same].tolist(), (starts[same] + len(tag[0])).tolist(), strict=True)
                left = (starts[~same] + (found - at)).tolist()
    return tags


def _occurrences(data: bytes, word: bytes, start: int) -> list[int]:
    seldom = max(word.find(b"_"), word.find(b"!"))
    found: list[int] = (occurrences(data[start:], word, seldom if seldom >= 0 else None) + start).tolist()
    return found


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
    coded = None  # the start tag of an `oai_marc` that has the leader in its attributes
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
            found.add(coded if coded is not None else start if opened or not first else first.start(), end)
            if oai_id:
                found.oai_ids[index] = oai_id
            if not opened:
                found.damage[index] = faults.NO_START_TAG
            elif not closes:
                found.damage[index] = faults.CUT_RECORD
            if not first and (diagnostic := replies.in_place_of_a_record(masked, start, end)):
                found.damage[index] = diagnostic
        elif gap := masked[start:end].strip():
            if len(gap) > 12:
                found.faults += [(len(found.starts), fault) for fault in replies.notices(masked, start, end)]
            if gap[0] != 0x3C or gap[-1] != 0x3E or b"subfield" in gap:
                found.strays += [(len(found.starts), *text) for text in _bare_texts(masked, start, end)]
        if first or closes:
            if deleted:
                found.deletions.append((len(found.starts), oai_id or ""))
            oai_id, deleted = None, False
        start, opened = following, not closes
        coded = end if following - end > 20 and _CODED.match(masked, end, following) else None
        if opened and following > end and masked[following - 2] == 0x2F:  # <record/>
            found.add(following, following)
            opened = False
    if not (found.starts or found.deletions or any(f.severity == "error" for _, f in found.faults)):
        found.faults += [(0, fault) for fault in replies.emptiness(masked) if (0, fault) not in found.faults]
    return found


def _bare_texts(masked: bytes, start: int, end: int) -> Iterator[tuple[int, bytes]]:
    """Text that touches a record from outside, or is a subfield. What an envelope's elements hold is theirs."""
    first = masked.find(b"<", start, end)
    last = masked.rfind(b">", start, end) + 1
    spans = (
        [(start, end)] if first < 0 else [(start, first), (last, end)] if last > first else [(start, first)]
    )
    spans += [match.span(1) for match in _SUBFIELD.finditer(masked, start, end)]
    for at, stop in spans:
        text = masked[at:stop].partition(b"<")[0].replace(b"]]>", b"")
        if text.strip() and not _BROWSER.fullmatch(text):
            yield stop - len(masked[at:stop].lstrip()), text
