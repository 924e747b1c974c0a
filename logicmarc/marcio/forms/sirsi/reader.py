"""Symphony's flat files: `.245. 10|aTitle`, with `*** DOCUMENT BOUNDARY ***` before each record."""

import re

from logicmarc.facts.field import Field
from logicmarc.marcio.decoding.decoder import decode
from logicmarc.marcio.draft import Draft
from logicmarc.marcio.forms.form import Form, Outline
from logicmarc.marcio.spelling import padded_008

_BOUNDARY = re.compile(rb"\*\*\* DOCUMENT BOUNDARY \*\*\*")
_HEADING = re.compile(r"\s*(?:\*\*\* DOCUMENT BOUNDARY \*\*\*|FORM=[\w-]*)\s*")
_LINE = re.compile(r"\s*\.(\d{3,4}|[A-Z][A-Z0-9_]+)\.(?: |$|(?=\|))(.*)")
_DELIMITER = re.compile(r"\|(?=[0-9A-Za-z?=])")
_CODES_IN_000 = 8
_UNBROKEN = 60  # a word so long was cut at the margin


def recognise(head: bytes) -> Form | None:
    return FORM if re.search(rb"(?m)^[ \t]*\.\d{3}\.[ \d#]{0,3}\|a", head[:4096]) else None


def outline(data: bytes) -> Outline:
    starts = [match.start() for match in _BOUNDARY.finditer(data)]
    if data[: starts[0] if starts else None].strip():
        starts.insert(0, 0)
    return Outline(starts, [*starts[1:], len(data)] if starts else [])


def read(raw: bytes, encoding: str) -> list[Draft]:
    draft = Draft()
    lines: list[tuple[int, str, list[str]]] = []
    for place, line in enumerate(decode(raw, encoding).split("\n")):
        if line[5:6] == "\xa0":  # copied from a web page
            line = line.replace("\xa0", " ")
        if match := _LINE.match(line):
            lines.append((place, match[1], [match[2]]))
        elif not line.strip() or (not lines and _HEADING.fullmatch(line)):
            continue
        elif (
            lines
            and not lines[-1][1].startswith("00")
            and not re.match(r"\W{0,2}\d{3}\W.{0,3}\||\*\*\*|FORM=", line)
        ):
            wrapped, line = lines[-1][2], line.lstrip()
            is_joined = line[0] == "|" or len(wrapped[-1].rpartition(" ")[2]) not in range(1, _UNBROKEN)
            wrapped.append(line if is_joined else " " + line)
        else:
            draft.report_line(line, place)
    for place, tag, texts in lines:
        text = "".join(texts)
        if tag.startswith("00"):
            text = re.sub(r"^ *\|a", "", text)
            text = _leader(text) if tag == "000" else padded_008(text) if tag == "008" else text
            draft.add(Field("LDR" if tag == "000" else tag, text), place)
        else:
            head, *parts = _DELIMITER.split(text)
            draft.add_delimited(tag, head if head.strip() else "  ", parts, place)
    draft.is_record = bool(lines) or bool(_BOUNDARY.match(raw))
    return [draft]


def _leader(codes: str) -> str:
    """Symphony keeps Leader/06, 07, 17, 18, 05 and 09 in this order, around two codes of its own."""
    if len(codes.rstrip()) > _CODES_IN_000:
        return codes
    kind, level, fullness, rules, _, status, _, coding = tuple(codes.ljust(_CODES_IN_000)[:_CODES_IN_000])
    return f"00000{status}{kind}{level} {coding}2200000{fullness}{rules} 4500"


FORM = Form("sirsi", outline, read, needs_leader=False, field_to_a_line=True)
