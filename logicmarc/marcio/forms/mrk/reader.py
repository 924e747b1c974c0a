"""MarcEdit's and MARCMaker's text: `=245  10$aTitle`."""

import re
from itertools import pairwise

from logicmarc.facts.field import Field
from logicmarc.marcio import faults
from logicmarc.marcio.decoding.decoder import claim_of_leader, decode
from logicmarc.marcio.decoding.mnemonics import expand
from logicmarc.marcio.draft import Draft, is_control
from logicmarc.marcio.faults import excerpt
from logicmarc.marcio.forms.form import Form, Outline
from logicmarc.marcio.forms.paragraphs import paragraphs
from logicmarc.marcio.forms.prices import is_price

_LEADER = re.compile(rb"(?m)^(?:=FMT.*\n)?[ \t]*=(?:LDR|000)")
_LINE = re.compile(r"\s*=(\S{3})(?: {1,2}|\t|$)(.*)")
_DELIMITER = re.compile(r"\$(?=[^\s$])")
_MAY_BE_A_PRICE = re.compile(r"\$\d++(?![\w(-])")
_BROKEN_FIELD = re.compile(r"=|.{0,9}\d{3}\s.{0,3}\$")


def recognise(head: bytes) -> Form | None:
    return FORM if re.search(rb"(?m)^[ \t]*=(LDR|\d{3})[ \t\xc2]", head[:4096]) else None


def outline(data: bytes) -> Outline:
    return paragraphs(data, _LEADER)


def read(raw: bytes, encoding: str) -> list[Draft]:
    draft = Draft()
    lines: list[tuple[int, str, list[str]]] = []
    whole = decode(raw, encoding)
    for place, line in enumerate(whole.split("\n")):
        if line[4:5] == "\xa0":  # copied from a web page
            line = line.replace("\xa0", " ")
        if match := _LINE.match(line):
            lines.append((place, "LDR" if match[1] == "000" else match[1], [match[2]]))
        elif not line.strip() or re.match(r"#(?!\d)", line):
            continue
        elif lines and not lines[-1][1].startswith(("00", "LDR")) and not _BROKEN_FIELD.match(line):
            wrapped = lines[-1][2]
            wrapped.append(line if wrapped[-1].endswith(" ") or line[0] in " $" else " " + line)
        else:
            draft.report_line(line, place)
    escapes = "{dollar}" in whole
    for place, tag, texts in lines:
        text = "".join(texts)
        if is_control(tag) and text[2:3] != "$":
            draft.add(Field(tag, expand(text.replace("\\", " "))), place)
        else:
            head, *parts = _DELIMITER.split(text)
            if not escapes and _MAY_BE_A_PRICE.search(text):
                parts = _with_prices(draft, tag, text, place)
            draft.add_delimited(tag, expand(head), [part[0] + expand(part[1:]) for part in parts], place)
    draft.is_record = bool(lines)
    return [draft]


def _with_prices(draft: Draft, tag: str, text: str, place: int) -> list[str]:
    """The subfields where a dollar sign may be bare, as in what pymarc prints."""
    starts: list[int] = []
    for sign in _DELIMITER.finditer(text):
        if starts and is_price(tag, text[starts[-1]], text, *sign.span()):
            quoted = excerpt(text[sign.start() : sign.end() + 20].split()[0])
            draft.report(faults.SIGN_AS_TEXT.fill(tag=tag, text=quoted), place)
        else:
            starts.append(sign.end())
    return [text[start : end - 1] for start, end in pairwise([*starts, len(text) + 1])]


FORM = Form("mrk", outline, read, claim_of_leader, scanner=True, field_to_a_line=True)
