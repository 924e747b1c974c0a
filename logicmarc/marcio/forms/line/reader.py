"""A field to a line, as the handbook, catalogues and `yaz-marcdump` show records: `245 10 $aTitle`."""

import re
from typing import NamedTuple

from logicmarc.facts.field import Field
from logicmarc.marcio import faults
from logicmarc.marcio.decoding.decoder import claim_of_leader, decode
from logicmarc.marcio.draft import Draft
from logicmarc.marcio.faults import excerpt
from logicmarc.marcio.forms.form import Form, Outline
from logicmarc.marcio.forms.line import notation
from logicmarc.marcio.forms.line.style import style_of
from logicmarc.marcio.forms.paragraphs import paragraphs
from logicmarc.marcio.spelling import CONTROL_TAGS, LEADER_LENGTH, padded_008

_LEADER = re.compile(rb"(?m)^(?:FMT.*\n)?[ \t]*(?:(?:LDR|LEADER|000)[ \t\xc2]|\d{5}[a-z].{14}4500)")
_NAMED_LEADER = re.compile(r"(?i)(?:LDR|LEADER|LAB|000):?(\s.*|\d{5}[a-z].*)")
BARE_LEADER = re.compile(r"[\d #^-]{5}[A-Za-z][^$|]{4}22[^$|]{11,12}|\d{5}[^$|]{15}4500")
_TAGGED = re.compile(r"(\d{3}|[A-Z][A-Z0-9]{2})(.*)")
_NO_TEXT = re.compile(r"#.*|[-|: ]+|`{3}\w*")  # a comment, or the rule or fence of a page
_WRAPPED_SIGNS = re.compile(r"#\w|[-|: ]{1,2}$")
_UNKNOWN_DELIMITER = re.compile(r"([*^#%@~\\_¶§†¤£▼▾►])a")
# What yaz-client prints around the records. Its diagnostics are not here, so that they are passed on.
_CLIENT = re.compile(
    r"Z>.*|(?:\[[^\]]*\])?Record type: \w+|Connecting\.\.\.OK\.|Connection accepted by v\d target\."
    r"|Sent \w+[Rr]equest(?: \(\d+\+\d+\))?\.|Received SearchResponse\.|Search was a success\."
    r"|(?:ID|Name|Version|Options|Elapsed|Records|Number of hits|records returned|SearchResult-1) *: .*"
    r"|nextResultSetPosition = \d+|See you later, alligator\."
)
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
        found = _line(0, _unmarked(line[:2000]), has_leader=False, is_oclc=True)
        if found is None or not (found.tag.isdigit() or found.tag == "LDR"):
            continue
        text = found.texts[0]
        if found.tag == "LDR" and re.search(r"[a-z]{3}.{0,2}22|4500|[\d-]{5}[a-z]{3}", text):
            return FORM
        if (
            notation.opening(text)
            or re.search(r"\s[‡ǂ][a-z0-9] ", text)
            or (found.tag in ("001", "008") and re.fullmatch(r"\s+(\S+\s*|\d{6}.*)", text))
        ):
            return FORM
    return None


def outline(data: bytes) -> Outline:
    return paragraphs(data, _LEADER)


def read(raw: bytes, encoding: str) -> list[Draft]:
    draft = Draft()
    lines: list[_Line] = []
    has_leader = is_yaz = False
    whole = decode(raw, encoding)
    is_oclc = "ǂ" in whole or "‡" in whole
    for place, text in enumerate(whole.split("\n")):
        text = _unmarked(text if "\x1f" in text else text.replace("\xa0", " "))
        bare = text.strip(notation.SPACES)
        last = lines[-1] if lines and not lines[-1].is_control else None
        is_indented = last is not None and _indent(text) > last.indent
        if not bare or (_NO_TEXT.fullmatch(bare) and not (is_indented and _WRAPPED_SIGNS.match(bare))):
            continue
        line = _line(place, text, has_leader, is_oclc)
        is_field = line is not None and (line.is_control or notation.opening(line.texts[0]))
        if last and not is_field and (is_indented or re.match(r"(\\?\$\$?|[‡ǂ|\x1f])\w", bare)):
            last.texts.append(bare)
        elif not is_field and _CLIENT.fullmatch(bare):
            continue
        elif line:
            lines.append(line)
            has_leader |= line.tag == "LDR"
            is_yaz |= line.tag == "LDR" and bool(BARE_LEADER.fullmatch(bare))
        else:
            draft.report_line(text, place)
    _add_fields(draft, lines, is_yaz)
    draft.is_record = bool(lines)
    return [draft]


def _add_fields(draft: Draft, lines: list[_Line], is_yaz: bool) -> None:
    texts = [" ".join(line.texts) for line in lines]
    style = style_of([text for line, text in zip(lines, texts, strict=True) if not line.is_control], is_yaz)
    signs = set()
    for (place, tag, _, is_control, _), text in zip(lines, texts, strict=True):
        if is_control and not (tag in CONTROL_TAGS and re.search(r"\s[‡ǂ][a-z] ", text)):
            draft.add(Field(tag, _control_text(tag, text)), place)
            continue
        field, has_bare_text = notation.data_field(tag, text, style)
        draft.add(field, place)
        first = field.subfields[0][1] if has_bare_text else ""
        if sign := _UNKNOWN_DELIMITER.match(first):
            if sign[1] in signs or re.search(re.escape(sign[1]) + "[a-z]", first[2:]):
                draft.refuse(tag + text, place)
            signs.add(sign[1])
        if has_bare_text:
            draft.report(faults.NO_FIRST_CODE.fill(tag=tag, text=excerpt(first)), place)
        elif style.spaced and (typed := re.search(r"(?<=[:/;=,.] )\$[a-z]\w+|(?<=[:/;=,.])\$[a-z]\w+", text)):
            draft.report(faults.SIGN_AS_TEXT.fill(tag=tag, text=excerpt(typed[0])), place)


def _unmarked(text: str) -> str:
    """A line without the bold type and the table rules of the page that it was copied from."""
    if text[:1].isalnum():
        return text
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


def _line(place: int, text: str, has_leader: bool, is_oclc: bool) -> _Line | None:
    indent = _indent(text)
    if named := _NAMED_LEADER.fullmatch(text, indent):
        return _Line(place, "LDR", [named[1]], True, indent)
    if BARE_LEADER.fullmatch(text.rstrip()) or BARE_LEADER.fullmatch(text.strip()):
        return _Line(place, "LDR", [" " + text], True, indent)
    tagged = _TAGGED.fullmatch(text, indent)
    if not tagged:
        return None
    tag, rest = tagged.groups()
    apart = not rest or rest[0] in notation.SPACES
    if tag.startswith("00") and not re.match(r"\s*+[\d#]{0,2}\s*+[$\x1f]+[a-z]", rest):
        return _Line(place, tag, [rest], True, indent) if apart else None
    if notation.opening(rest) or (
        tag.isdigit() and (apart or re.match(r"[\d#_\\]{1,2}\s" + r"|\d\d" * is_oclc, rest))
    ):
        return _Line(place, tag, [rest], False, indent)
    if apart and (has_leader or tag in ("FMT", "SYS")):
        return _Line(place, tag, [rest], True, indent)
    return None


def control_line(text: str) -> str | None:
    """A line that is a control field wherever it stands, with one space between its tag and its own text."""
    line = _line(0, text, has_leader=False, is_oclc=False)
    if line is None or not line.is_control or line.tag != text[:3]:
        return None
    return f"{line.tag} {_control_text(line.tag, line.texts[0])}"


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
        return padded_008(bare)[:_LENGTH_OF_008] + bare[_LENGTH_OF_008:].rstrip()
    if tag == "006":
        return bare[:18] + bare[18:].rstrip()
    return bare if tag == "007" and len(bare.rstrip()) > 2 else bare.rstrip().replace("{dollar}", "$")


FORM = Form("line", outline, read, claim_of_leader, scanner=True, needs_leader=False, field_to_a_line=True)
