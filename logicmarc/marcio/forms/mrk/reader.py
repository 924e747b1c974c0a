"""MarcEdit's and MARCMaker's text: `=245  10$aTitle`."""

import re

from logicmarc.facts.field import Field
from logicmarc.marcio import faults
from logicmarc.marcio.decoding.decoder import decode
from logicmarc.marcio.decoding.mnemonics import expand
from logicmarc.marcio.draft import Draft, is_control
from logicmarc.marcio.faults import excerpt
from logicmarc.marcio.forms.form import Form, Outline
from logicmarc.marcio.forms.paragraphs import paragraphs

_LEADER = re.compile(rb"(?m)^(?:=FMT.*\n)?[ \t]*=(?:LDR|000)")
_LINE = re.compile(r"\s*=(\S{3})(?: {1,2}|\t|$)(.*)")
_BROKEN_FIELD = re.compile(r"=|.{0,9}\d{3}\s.{0,3}\$")


def recognise(head: bytes) -> Form | None:
    return FORM if re.search(rb"(?m)^[ \t]*=(LDR|\d{3})[ \t\xc2]", head[:4096]) else None


def outline(data: bytes) -> Outline:
    return paragraphs(data, _LEADER)


def read(raw: bytes, encoding: str) -> list[Draft]:
    draft = Draft()
    lines: list[tuple[int, str, list[str]]] = []
    for place, line in enumerate(decode(raw, encoding).split("\n")):
        if line[4:5] == "\xa0":  # copied from a web page
            line = line.replace("\xa0", " ")
        if match := _LINE.match(line):
            lines.append((place, "LDR" if match[1] == "000" else match[1], [match[2]]))
        elif not line.strip() or line.startswith("#"):
            continue
        elif lines and not lines[-1][1].startswith(("00", "LDR")) and not _BROKEN_FIELD.match(line):
            wrapped = lines[-1][2]
            wrapped.append(line if wrapped[-1].endswith(" ") or line[0] in " $" else " " + line)
        else:
            draft.report(faults.STRAY_TEXT.fill(text=excerpt(line)), place)
    for place, tag, texts in lines:
        text = "".join(texts)
        if is_control(tag) and text[2:3] != "$":
            draft.add(Field(tag, expand(text.replace("\\", " "))), place)
        else:
            head, *parts = re.split(r"\$(?=[^\s$])", text)
            draft.add_delimited(tag, expand(head), [part[0] + expand(part[1:]) for part in parts], place)
    draft.is_record = bool(lines)
    return [draft]


FORM = Form("mrk", outline, read, field_to_a_line=True)
