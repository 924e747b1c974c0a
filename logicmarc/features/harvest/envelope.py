"""What a reply says around its records. It is found by patterns, as a parser would stumble on a damaged record."""

import re

from logicmarc.marcio.faults import excerpt
from logicmarc.marcio.forms.marcxml.text import PREFIX, unescaped

_ROOT = re.compile(rb"<" + PREFIX + rb"OAI-PMH[\s>]")
_END = re.compile(rb"</" + PREFIX + rb"ListRecords\s*>|<" + PREFIX + rb"(?:ListRecords\s*/>|error\s)")
_TOKEN = re.compile(
    rb"<!--.{0,4000}?-->|<"
    + PREFIX
    + rb"resumptionToken(\s[^<>]*?)?(?:/>|>(?:\s*<!\[CDATA\[(.*?)\]\]>|([^<]*)))",
    re.DOTALL,
)
_HEAD_BYTES, _TAIL_BYTES = 1 << 14, 1 << 16


def start_of_reply(data: bytes) -> int | None:
    """A server may print a warning before it. None where there is no reply."""
    root = _ROOT.search(data, 0, _HEAD_BYTES)
    if not root or re.search(rb"(?i)<html", data[: root.start()]):
        return None
    declaration = data.find(b"<?xml ", 0, root.start())
    return root.start() if declaration < 0 else declaration


def title_of(data: bytes) -> str:
    """Of what came in place of a reply."""
    title = re.search(rb"(?i)<title[^<>]{0,200}>([^<]+)", data[:_HEAD_BYTES])
    return excerpt((title[1] if title else data[:_HEAD_BYTES]).strip())


def is_whole(data: bytes) -> bool:
    """A list that is cut short has lost its token, and would pass for the last."""
    tail = data[-_TAIL_BYTES:]
    return bool(_END.search(tail) and re.search(rb"</" + PREFIX + rb"OAI-PMH\s*>", tail))


def token_of(data: bytes) -> tuple[str | None, int | None]:
    """The token for the next page, and the size of the whole list where that is said."""
    matches = _TOKEN.finditer(data, max(data.find(b"resumptionToken") - _HEAD_BYTES, 0))
    found = next((match for match in matches if not match[0].startswith(b"<!")), None)
    if found is None:
        return None, None
    size = re.search(rb"""completeListSize\s*=\s*["']([0-9]{1,12})["']""", found[1] or b"")
    text = (
        found[2].decode(errors="replace")
        if found[2]
        else unescaped((found[3] or b"").decode(errors="replace"))
    )
    return text.strip() or None, int(size[1]) if size else None
