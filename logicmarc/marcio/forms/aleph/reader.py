"""Aleph sequential: `000000116 24510 L $$aTitle`, where the system number groups the lines."""

import re

from logicmarc.facts.field import Field
from logicmarc.marcio import faults
from logicmarc.marcio.decoding.decoder import claim_of_leader, decode
from logicmarc.marcio.draft import Draft, is_control
from logicmarc.marcio.faults import excerpt
from logicmarc.marcio.forms.form import Form, Outline
from logicmarc.marcio.spelling import BLANKS

# A line without a number stays with the record before it. A second leader starts a record.
_RECORD = re.compile(
    rb"(?m)^[ \t]*(\d{9}) (?:(?!LDR).*+(?:\n(?![ \t]*\d{9} ).*)*+(?:\n[ \t]*\1 |$))*+"
    rb"(?:LDR.*(?:\n(?:[ \t]*\1 (?!LDR|FMT.*\n\1 LDR)|(?![ \t]*\d{9} )).*)*+)?"
)
_LINE = re.compile(r"\s*\d{9} (...)(?:(..) [A-Za-z](?: |$)|(\S{0,2}) +[A-Z] )(.*)")
_DELIMITER = re.compile(r"\$\$(?=[!-#%-~])")
# Aleph splits a long field: $$9^ goes on with a new subfield, and $$9^^ with the same one. A caret at the
# end of the line before stands for the space at the cut.
_CONTINUED = re.compile(r"\$\$9\^(?:\^(?=\$\$(.))|(?=\$\$))")


def recognise(head: bytes) -> Form | None:
    return FORM if re.search(rb"(?m)^[ \t]*\d{9} \w{3}.{0,2} [A-Za-z] ", head[:4096]) else None


def outline(data: bytes) -> Outline:
    found = Outline()
    for match in _RECORD.finditer(data):
        if not found.starts and data[: match.start()].strip():
            found.add(0, match.start())
        found.add(*match.span())
    if not found.starts and data.strip():
        found.add(0, len(data))
    return found


def read(raw: bytes, encoding: str) -> list[Draft]:
    draft = Draft(is_record=raw.lstrip()[:9].isdigit())
    lines: list[tuple[int, str, str, list[str]]] = []
    code = ""  # of the last subfield
    for place, line in enumerate(decode(raw, encoding).split("\n")):
        if line[9:10] == "\xa0":  # copied from a web page
            line = line.replace("\xa0", " ")
        if match := _LINE.match(line):
            tag, marks, text = match[1], (match[2] or match[3] or "").ljust(2), match[4]
            if lines and lines[-1][1:3] == (tag, marks) and (cut := _CONTINUED.match(text)):
                texts = lines[-1][3]
                texts[-1] = texts[-1].removesuffix("^")
                is_same = cut[1] and cut[1] == code
                texts.append(" " + text[8:] if is_same else text[cut.end() :])
            else:
                lines.append((place, tag, marks, [text]))
            code = text.rpartition("$$")[2][:1]
        elif line.lstrip().startswith("$$") and lines:
            lines[-1][3].append(line.lstrip())
        elif line.strip():
            draft.report_line(line, place)
    for place, tag, marks, texts in lines:
        head, *parts = _DELIMITER.split("".join(texts))
        if is_control(tag) and (head or not parts):
            draft.add(Field(tag, "".join(texts)), place)
            if marks.strip(BLANKS):
                draft.report(faults.STRAY_TEXT.fill(text=excerpt(marks)), place)
        else:
            draft.add_delimited(tag, marks + head.strip(), parts, place)
    return [draft]


FORM = Form("aleph", outline, read, claim_of_leader, scanner=True, reach=1 << 15, field_to_a_line=True)
