"""What an OAI-PMH, SRU or Aleph X-Server reply says besides its records."""

import re

from logicmarc.marcio import faults
from logicmarc.marcio.faults import Fault, excerpt
from logicmarc.marcio.forms.marcxml.text import PREFIX, unescaped

_NOTICE = re.compile(
    rb"(?:<|&lt;)" + PREFIX + rb"(error|diagnostic|resumptionToken|nextRecordPosition)(\s[^<>&]*)?(?:>|&gt;)"
)
_EMPTY = re.compile(rb"<" + PREFIX + rb"(?:(ListRecords)[\s>/]|numberOfRecords(?:\s[^<>]*)?>\s*0\s*<)")
_TOTAL = re.compile(rb"numberOfRecords(?:\s[^<>]*)?>\s*(\d{1,12})")
_LONGEST_MESSAGE = 300


def notices(data: bytes, start: int, end: int) -> list[Fault]:
    """Those between two record tags."""
    found = (_notice(data, match, end) for match in _NOTICE.finditer(data, start, end))
    return [fault for fault in found if fault]


def in_place_of_a_record(data: bytes, start: int, end: int) -> Fault | None:
    said = [dict(f.message.values)["text"] for f in notices(data, start, end) if f.severity == "error"]
    return faults.SERVER_DIAGNOSTIC.fill(text="; ".join(map(str, said[:3]))) if said else None


def emptiness(data: bytes) -> list[Fault]:
    """For a reply that has no record and no notice."""
    empty = _EMPTY.search(data)
    return [faults.EMPTY_REPLY.fill(protocol="OAI-PMH" if empty[1] else "SRU")] if empty else []


def _notice(data: bytes, tag: re.Match[bytes], end: int) -> Fault | None:
    name, attributes = tag[1], tag[2] or b""
    rest = b"" if attributes.endswith(b"/") else data[tag.end() : min(tag.end() + 2000, end)]
    content = rest.decode(errors="replace")
    content = unescaped(content) if tag[0].startswith(b"&") else content
    text = content.partition("<")[0].strip()
    if name == b"resumptionToken":
        return faults.MORE_FOLLOWS.fill(protocol="OAI-PMH", text=_quoted(text)) if text else None
    if name == b"nextRecordPosition":
        total = _TOTAL.search(data, 0, 4096)
        follows = re.fullmatch("[0-9]{1,12}", text) and 0 < int(text) <= int(total[1] if total else text)
        return faults.MORE_FOLLOWS.fill(protocol="SRU", text=text) if follows else None
    if name == b"diagnostic":
        own = re.split(r"</[\w.:-]*diagnostic", content)[0]
        parts = dict(re.findall(r"<(?:[\w.-]+:)?(message|details|uri)\b[^<>]*>([^<]*)", own))
        said = (parts.get("message") or parts.get("uri") or text, parts.get("details", ""))
        return faults.SERVER_ERROR.fill(protocol="SRU", text=_quoted(*said))
    code = re.search(r"""code\s*=\s*["']([^"']*)""", attributes.decode(errors="replace"))
    if code and code[1] == "noRecordsMatch":
        return faults.EMPTY_REPLY.fill(protocol="OAI-PMH")
    if not code and text.startswith("There is no entry number"):  # X-Server was asked past its last record
        before = data[max(tag.start() - 200, 0) : tag.start()]
        return faults.EMPTY_REPLY.fill(protocol="Aleph") if before.rstrip().endswith(b"<present>") else None
    protocol = "OAI-PMH" if code else "Aleph"
    return faults.SERVER_ERROR.fill(protocol=protocol, text=_quoted(code[1] if code else "", text))


def _quoted(*parts: str) -> str:
    return excerpt(unescaped(": ".join(part.strip() for part in parts if part.strip())), _LONGEST_MESSAGE)
