"""The replies of Alma's and VuFind's APIs, which hold MARCXML as text under `anies` and `fullRecord`."""

import json
import re
from functools import partial

from logicmarc.marcio import faults
from logicmarc.marcio.decoding.decoder import UTF8, decode
from logicmarc.marcio.draft import Draft
from logicmarc.marcio.forms.form import Form, Outline

_KEY = re.compile(rb'"(?:anies|full[Rr]ecord)"\s*:\s*')
_XML = re.compile(_KEY.pattern + rb'\[?\s*"(?:\s|\\n)*(?:<|\\u003[cC])')
_JSON = json.JSONDecoder(strict=False)


def recognise(head: bytes) -> Form | None:
    opener = head.lstrip()[:1]
    if opener not in (b"[", b"{") or not _XML.search(head):
        return None
    missing_end = partial(_missing_end, "]" if opener == b"[" else "}")
    return Form("xml_in_json", outline, read, _claim, missing_end=missing_end)


def _claim(raw: bytes) -> str:
    """JSON is in UTF-8, though Alma's XML declares UTF-16."""
    return UTF8


def _missing_end(bracket: str, data: bytes) -> str | None:
    return None if data.rstrip().endswith(bracket.encode()) else bracket


def outline(data: bytes) -> Outline:
    starts = [match.start() for match in _KEY.finditer(data)]
    return Outline(starts, [*starts[1:], len(data)] if starts else [])


def read(raw: bytes, encoding: str) -> list[Draft]:
    text = decode(raw, encoding).partition(":")[2].lstrip()
    try:
        value = _JSON.raw_decode(text)[0]
    except (ValueError, RecursionError) as error:
        return [Draft().report(faults.bad_json(error))]
    strings = value if isinstance(value, list) else [value]
    drafts = [draft for string in strings if isinstance(string, str) for draft in _drafts(string)]
    return drafts or [Draft().report(faults.NO_FIELDS)]


def _drafts(string: str) -> list[Draft]:
    """The string stands in one line of the file, which is the place of everything in it."""
    from logicmarc.marcio.forms.marcxml import reader

    xml = re.sub("[\ud800-\udfff]", "\udcff", string).encode(errors="surrogateescape")
    found = reader.outline(xml)
    drafts = []
    for index, (start, end) in enumerate(zip(found.starts, found.ends, strict=True)):
        (draft,) = reader.read(xml[start:end], UTF8)
        damage = [found.damage[index]] if index in found.damage else []
        damage += [
            faults.STRAY_TEXT.fill(text=faults.excerpt(text)) for *_, text in found.strays if not index
        ]
        draft.faults = [(fault, 0) for fault in (*(fault for fault, _ in draft.faults), *damage)]
        draft.places = [0] * len(draft.places)
        drafts.append(draft)
    return drafts or [Draft().report(faults.NO_FIELDS)]
