"""A field to a line, as the handbook, catalogues and `yaz-marcdump` show records: `245 10 $aTitle`."""

import re
from typing import NamedTuple

from logicmarc.facts.field import Field
from logicmarc.marcio import faults
from logicmarc.marcio.decoding.decoder import decode
from logicmarc.marcio.draft import Draft
from logicmarc.marcio.faults import excerpt
from logicmarc.marcio.forms.form import Form, Outline
from logicmarc.marcio.forms.line import notation
from logicmarc.marcio.forms.paragraphs import paragraphs
from logicmarc.marcio.spelling import LEADER_LENGTH

_LEADER = re.compile(rb"(?m)^(?:FMT.*\n)?[ \t]*(?:LDR|LEADER|000)[ \t\xc2]")
_NAMED_LEADER = re.compile(r"(?i)(?:LDR|LEADER|LAB|000):?(\s.*|\d{5}[a-z].*)")
_BARE_LEADER = re.compile(r"[\d #^-]{5}[A-Za-z][^$|]{4}22[^$|]{11,12}|\d{5}[^$|]{15}4500")
_TAGGED = re.compile(r"(\d{3}|[A-Z][A-Z0-9]{2})(.*)")
_LENGTH_OF_008 = 40


class _Line(NamedTuple):
    place: int
    tag: str
    texts: list[str]  # what follows the tag, and the lines that it is wrapped onto
    is_control: bool
    indent: int


def recognise(head: bytes) -> Form | None:
    """Prose may come first, but one of the first lines must be a field beyond doubt."""
    lines = (line for line in head.decode(errors="replace").split("\n") if line.strip() and line[0] != "#")
    for _, line in zip(range(200), lines, strict=False):
        found = _line(0, _unmarked(line[:2000]), has_leader=False)
        if found is None or not (found.tag.isdigit() or found.tag == "LDR"):
            continue
        text = found.texts[0]
        if found.tag == "LDR" and re.search(r"[a-z]{3}.{0,2}22|4500|[\d-]{5}[a-z]{3}", text):
            return FORM
        if notation.opening(text) or (
            found.tag in ("001", "008") and re.fullmatch(r"\s+(\S+\s*|\d{6}.*)", text)
        ):
            return FORM
    return None


def outline(data: bytes) -> Outline:
    return paragraphs(data, _LEADER)


def read(raw: bytes, encoding: str) -> list[Draft]:
    draft = Draft()
    lines: list[_Line] = []
    has_leader = False
    for place, text in enumerate(decode(raw, encoding).split("\n")):
        text = _unmarked(text if "\x1f" in text else text.replace("\xa0", " "))
        bare = text.strip(notation.SPACES)
        if not bare or bare.startswith("#") or re.fullmatch(r"[-|: ]+|`{3}\w*", bare):
            continue
        line = _line(place, text, has_leader)
        last = lines[-1] if lines and not lines[-1].is_control else None
        is_field = line is not None and (line.is_control or notation.opening(line.texts[0]))
        if (
            last
            and not is_field
            and (_indent(text) > last.indent or re.match(r"(\\?\$\$?|[‡ǂ|\x1f])\w", bare))
        ):
            last.texts.append(bare)
        elif line:
            lines.append(line)
            has_leader |= line.tag == "LDR"
        else:
            draft.report(faults.STRAY_TEXT.fill(text=excerpt(text)), place)
    in_columns = notation.in_columns(line.texts[0] for line in lines if not line.is_control)
    for line in lines:
        text = " ".join(line.texts)
        if line.is_control:
            draft.add(Field(line.tag, _control_text(line.tag, text)), line.place)
            continue
        field, has_bare_text = notation.data_field(line.tag, text, in_columns)
        draft.add(field, line.place)
        if has_bare_text:
            quoted = excerpt(field.subfields[0][1])
            draft.report(faults.NO_FIRST_CODE.fill(tag=line.tag, text=quoted), line.place)
    draft.is_record = bool(lines)
    return [draft]


def _unmarked(text: str) -> str:
    """A line without the bold type and the table rules of the page that it was copied from."""
    if re.match(r"\s*<b>", text):
        text = re.sub(r"</?b>", "", text)
    elif re.match(r"\s*\*\*", text):
        text = text.replace("**", "")
    if re.match(r"\s*\|\s*\w{3}\s*\|", text):
        text = text.strip().removeprefix("|").removesuffix("|")
        tag, _, rest = text.partition("|")
        return f"{tag.strip()} {rest.lstrip('| ')}" if tag.strip().startswith(("00", "LDR")) else text.strip()
    return text


def _indent(text: str) -> int:
    return len(text) - len(text.lstrip(notation.SPACES))


def _line(place: int, text: str, has_leader: bool) -> _Line | None:
    indent = _indent(text)
    if named := _NAMED_LEADER.fullmatch(text, indent):
        return _Line(place, "LDR", [named[1]], True, indent)
    if _BARE_LEADER.fullmatch(text.rstrip()) or _BARE_LEADER.fullmatch(text.strip()):
        return _Line(place, "LDR", [" " + text], True, indent)
    tagged = _TAGGED.fullmatch(text, indent)
    if not tagged:
        return None
    tag, rest = tagged.groups()
    apart = not rest or rest[0] in notation.SPACES
    if tag.startswith("00") and not re.match(r"\s*+[\d#]{0,2}\s*+[$\x1f]+[a-z]", rest):
        return _Line(place, tag, [rest], True, indent) if apart else None
    if notation.opening(rest) or (tag.isdigit() and (apart or re.match(r"[\d#_\\]{1,2}\s", rest))):
        return _Line(place, tag, [rest], False, indent)
    if apart and (has_leader or tag in ("FMT", "SYS")):
        return _Line(place, tag, [rest], True, indent)
    return None


def _control_text(tag: str, text: str) -> str:
    """Blanks at either end are layout, unless the field's fixed length shows them to be its own."""
    text = re.sub(r"^\s+(?:##|__|\\\\)(?=\s)", "", text.replace("\xa0", " ").rstrip("\t"))
    bare = text.lstrip()
    if tag == "LDR":
        kept = text.rstrip()[-LEADER_LENGTH:]
        return kept if len(bare.rstrip()) < len(kept) == LEADER_LENGTH and kept[5] != " " else bare
    if tag == "008":
        if not bare[:1].isdigit() and len(bare) < _LENGTH_OF_008 < len(text):
            return text[-_LENGTH_OF_008:]
        if re.fullmatch(r".{35}[a-z]{3}", bare):  # editors trim the two blanks after the language
            return bare.ljust(_LENGTH_OF_008)
        return bare[:_LENGTH_OF_008] + bare[_LENGTH_OF_008:].rstrip()
    if tag == "006":
        return bare[:18] + bare[18:].rstrip()
    return bare if tag == "007" and len(bare.rstrip()) > 2 else bare.rstrip().replace("{dollar}", "$")


FORM = Form("line", outline, read, needs_leader=False, field_to_a_line=True)
